import { addresseeOf } from "../../src/sample/script";
import { startServer, type LoopbackServer, type ReceivedRequest } from "../loopback/server";

const FILES_PER_FINDING = 4;
const EVIDENCE =
  "Following each caller down to this line shows that no guard, wrapper or type makes its outcome harmless, in item";

interface Cited {
  file: string;
  line_start: number;
  line_end: number;
  quote: string;
}

/** A model that answers at once. Its reviewers each find one fault in every fourth file, and agree on it. */
export function startInstantModel(): Promise<LoopbackServer> {
  const quotes = new Map<string, Cited>();
  return startServer({ respond: (request) => ({ calls: [answerTo(request, quotes)] }) });
}

function answerTo(
  { body, task }: ReceivedRequest,
  quotes: Map<string, Cited>,
): { name: string; input: Record<string, unknown> } {
  const { role, round } = addresseeOf(task);
  const items = [...task.matchAll(/^(\d+)\. \w+ at \[(.+?):\d+\]/gm)].map(([, item = "", file = ""]) => ({
    ...{ item: Number(item), file, ...quotes.get(file) },
    ...{ evidence: `${EVIDENCE} ${item}.`, severity: "P2" },
  }));
  if (role === "clerk") {
    const files = [...new Set(items.map(({ file }) => file))];
    const members = files.map((path) => items.filter(({ file }) => file === path).map(({ item }) => item));
    const groups = members.map((numbers) => ({ members: numbers, type: "LOGIC_BUG", description: "" }));
    return { name: "submit_digest", input: { items: groups, split_points: [] } };
  }
  if (role === "verifier") {
    const verdicts = items.map((item) => ({ ...item, verdict: "confirmed" }));
    return { name: "submit_verdicts", input: { verdicts, new_findings: [], checks_run: [] } };
  }
  const verdict = "APPROVE WITH CONDITIONS";
  if (round > 1) {
    const responses = items.map((item) => ({ ...item, stance: "AGREE" }));
    return { name: "submit_responses", input: { verdict, responses, new_findings: [] } };
  }
  const [material] = body.messages[0]?.content ?? [];
  const findings = placesIn(material?.type === "text" ? material.text : "").map((cited) => {
    quotes.set(cited.file, cited);
    const summary = "A value that was never checked reaches the caller, which takes it for a valid one.";
    return {
      type: "LOGIC_BUG",
      severity: "P2",
      title: "Unchecked value",
      confidence: 0.9,
      summary,
      ...cited,
    };
  });
  return { name: "submit_review", input: { verdict, assessment: "", checks_run: [], findings } };
}

/** The first long line of every fourth file under review. */
function placesIn(material: string): Cited[] {
  const artifact = material.split(/^# /m).find((section) => section.startsWith("The artifact")) ?? "";
  return artifact
    .split(/^## /m)
    .slice(1)
    .flatMap((section, index) => {
      const file = /^"(.*?)"/.exec(section)?.[1];
      const [, line, quote] = /^(\d+)\+?\| (.*\w{4}.{20,})$/m.exec(section) ?? [];
      const isChosen = file && quote && index % FILES_PER_FINDING === 0;
      return isChosen ? { file, line_start: Number(line), line_end: Number(line), quote } : [];
    });
}
