import { readdirSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { runEvaluation } from "../../scripts/eval/program";
import { startServer, type Answer, type ReceivedRequest } from "../../scripts/loopback/server";
import { ROOT } from "../../scripts/paths";
import { SPECIALISTS } from "../../src/protocol/roles";
import { addresseeOf, answerFor, type Script } from "../../src/sample/script";
import { runHere } from "../support/cli";
import { tempFolder } from "../support/folders";

const KEY = "made-up-key-for-the-loopback";
const NOTE = "A note that only the labels hold.";
const SOURCE = "def mean(values):\n    total = sum(values)\n    return total / len(values)\n";

const label = (line: number, quote: string) => ({ file: "mean.py", lines: [line, line], quote, note: NOTE });
const labels = (fields: object) => JSON.stringify({ labelled_by: "model", faults: [], ...fields });
const CASES = {
  "faulty/workspace/mean.py": SOURCE,
  "faulty/labels.json": labels({
    review: ["mean.py"],
    faults: [label(3, "len")],
    lookalikes: [label(2, "sum")],
  }),
  "sound/workspace/one.py": "ONE = 1\n",
  "sound/labels.json": labels({ review: ["one.py"] }),
};

function fault(line: number, summary: string, real: boolean): Script["faults"][number] {
  const cited = { file: "mean.py", line_start: line, line_end: line, quote: SOURCE.split("\n")[line - 1] };
  const evidence = `I traced line ${line} with an empty list and with a long one, and followed what each of them does through to the caller.`;
  const finding = {
    type: "LOGIC_BUG",
    severity: "P1",
    title: summary,
    summary,
    confidence: 0.9,
    criterion: "Works",
  };
  const response = { stance: real ? "AGREE" : "DISAGREE", evidence, ...cited };
  return {
    description: summary,
    claims: [{ by: ["da"], finding: { ...finding, ...cited } }],
    responses: Object.fromEntries(SPECIALISTS.map((role) => [role, response])),
    ruling: { verdict: real ? "confirmed" : "rejected", severity: "P1", evidence, ...cited },
  };
}

const FAULTS = [fault(3, "An empty list divides by zero.", true), fault(2, "Large totals overflow.", false)];

function scripted({ body, task }: ReceivedRequest): Answer {
  const faults = JSON.stringify(body).includes("one.py") ? [] : FAULTS;
  return { calls: [answerFor({ reviewers: {}, faults }, task)] };
}

async function runEval(respond: (request: ReceivedRequest) => Answer, args: string[], key = KEY) {
  const server = await startServer({ respond, key: KEY });
  onTestFinished(server.close);
  const words = ["--base-url", server.url, "--cases", tempFolder(CASES), ...args];
  const env = { ...process.env, ANTHROPIC_API_KEY: key };
  const { code, stdout, stderr } = await runHere(() => runEvaluation(words), { cwd: ROOT, env, input: "" });
  return { code, out: stdout.replace(/ +/g, " "), log: stderr, requests: server.requests };
}

test("it scores Round 1 alone beside the full protocol, tier by tier", async () => {
  const reports = tempFolder();
  const { code, out, log } = await runEval(scripted, ["--reports", reports]);
  const [quick, standard] = out.split("\nStandard, ");
  expect(log).toMatch(/^4 reviews: .*\$\d/);
  expect(quick).toContain("All standing 50% (1/2) 100% (1/1) 1 $");
  expect(standard).toContain("All standing 100% (1/1) 100% (1/1) 0 $");
  expect(standard).toContain("STANDARD: VERIFIED 100% (1/1)");
  expect(standard).toContain("REFUTED 0% (0/1) 0% (0/1) 1 -");
  expect(standard).toContain("Clean cases approved: 1 of 1.");
  expect(readdirSync(reports)).toHaveLength(4);
  expect(code).toBe(0);
});

test("reviewers cannot reach the labels", async () => {
  const calls = [
    { name: "list_files", input: {} },
    { name: "read_file", input: { path: "../labels.json" } },
    { name: "search", input: { text: "only the labels" } },
  ];
  const { requests } = await runEval(
    (request) =>
      request.turn === 0 && addresseeOf(request.task).round === 1 ? { calls } : scripted(request),
    ["--modes", "quick"],
  );
  const sent = JSON.stringify(requests.map(({ body }) => body.messages));
  expect(sent).toContain("No matches.");
  expect(sent).not.toContain(NOTE);
  expect(sent).not.toContain("faulty");
});

test("an incomplete review neither passes a clean case nor finds a fault", async () => {
  const { code, out } = await runEval(
    (request) =>
      addresseeOf(request.task).role === "security" ? { stopReason: "refusal" } : scripted(request),
    ["--modes", "quick"],
  );
  expect(out).toContain("Complete reviews: 0 of 2. Clean cases approved: 0 of 1.");
  expect(out).toContain("NOT COMPARABLE");
  expect(out).toContain("All standing - 0% (0/1)");
  expect(code).toBe(3);
});

test("a wrong key stops it at the first request", async () => {
  const { code, out, requests } = await runEval(scripted, [], "another-made-up-key");
  expect(requests).toHaveLength(1);
  expect(out).toContain("Clean cases approved: 0 of 1.");
  expect(code).toBe(3);
});

test("the cost limit holds for all the reviews together", async () => {
  const costly = (request: ReceivedRequest) => ({ ...scripted(request), thinkingTokens: 15_000 });
  const { code, out } = await runEval(costly, ["--modes", "quick", "--max-cost", "1"]);
  expect(out).toContain("Complete reviews: 1 of 2.");
  expect(code).toBe(3);
});

test.each([
  [["--max-cost", "0.01"], 2, "Nothing was sent"],
  [["--modes", "thorough"], 2, "Choose from"],
  [["--dry-run", "--cases", "eval/cases"], 0, "24 reviews"],
])("with %j it sends nothing", async (args, expected, message) => {
  const { code, log, requests } = await runEval(scripted, args);
  expect({ code, requests }).toEqual({ code: expected, requests: [] });
  expect(log).toContain(message);
});

test("a dry run needs no key", async () => {
  const needsKey = ["--seat", "verifier=openai:m", "--price", "m=1,5"];
  const { code, log } = await runEval(scripted, ["--dry-run", ...needsKey], "");
  expect([code, log]).toEqual([0, expect.stringMatching(/^4 reviews: .*\$\d/)]);
});
