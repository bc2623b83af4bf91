import { counted, debateOn } from "../../protocol/rounds/debate";
import { findingsToVerify } from "../../protocol/rounds/verifier-input";
import { MODES } from "../../protocol/modes";
import { joinedFindings } from "../../protocol/rounds/join";
import { gateRulings } from "../../protocol/rounds/gates";
import { addObservations } from "../../protocol/rounds/observations";
import { SUBMIT_VERDICTS } from "../../protocol/rounds/submissions";
import { toClaim, type PartIndex } from "../../protocol/run/answers";
import { partOf } from "../../protocol/run/parts";
import type { Finding } from "../../protocol/run/run";
import type { Stance } from "../../protocol/vocabulary";
import { pace } from "../../util/pace";
import type { RunContext } from "../context";
import { debatedEntry, fullEntry, verifierTask } from "../prompts/tasks";
import { allSettled, runTasks } from "./round";
import type { StepResult } from "./step";
import { runTask } from "../task/task";

/** In each part, one fresh model tries to refute every finding that is more than a remark. */
export async function verify(context: RunContext): Promise<StepResult> {
  const findings = findingsToVerify(context.run);
  const assignments = [...new Set(findings.map(partOf))].map((part) => ({
    part,
    roles: ["verifier" as const],
  }));
  await runTasks(context, assignments, (_, part) =>
    verifyPart(
      context,
      part,
      findings.filter((finding) => partOf(finding) === part),
    ),
  );
  return allSettled(context) ? [] : undefined;
}

async function verifyPart(context: RunContext, part: PartIndex, items: readonly Finding[]): Promise<void> {
  const entries: string[] = [];
  for (const [index, finding] of items.entries()) entries.push(await entryFor(context, finding, index));
  const message = verifierTask(entries);
  const answer = await runTask(context, { role: "verifier", part, message, submitTool: SUBMIT_VERDICTS });
  if (!answer) return;

  const { verdicts, new_findings: observed, checks_run: checksRun = [] } = answer.value;
  const rulings = gateRulings(await context.checkCitations(verdicts), items);
  const claims = (await context.checkCitations(observed)).map((one) => ({
    ...toClaim("verifier", one, one.citation),
    part,
  }));
  // The rulings on other parts stay, and so do those of a review that this one continues.
  const { run } = context;
  const earlier = run.verification ?? { rulings: [], checksRun: [], required: [], lost: [] };
  const ids = items.map(({ id }) => id);
  const verification = {
    rulings: [...earlier.rulings.filter(({ finding }) => !ids.includes(finding)), ...rulings],
    checksRun: [...earlier.checksRun, ...checksRun],
    required: [...new Set([...earlier.required, ...ids])],
    claims: [...(run.verification?.claims ?? []), ...claims],
    lost: [...earlier.lost, ...answer.lost],
  };
  const findings = addObservations({ ...run, verification }, claims, context.sanitiser);
  context.emit({ type: "verified", part, verification, findings });
}

async function entryFor({ run, sanitiser }: RunContext, finding: Finding, index: number): Promise<string> {
  if (MODES[run.mode].reliesOnVerifier || run.again) return fullEntry(finding, index);
  const { responses } = debateOn(run, finding);
  // Show one piece of evidence for each side, since more would reveal the vote count.
  const best = async (stance: Stance, ...fallback: string[]): Promise<string | undefined> => {
    const given = counted(responses, stance).sort(
      (a, b) => Number(a.own) - Number(b.own) || b.evidence.length - a.evidence.length,
    );
    for (const text of [...given.map(({ evidence }) => evidence), ...fallback]) {
      await pace();
      const sanitised = sanitiser.evidence(text);
      if (sanitised.kept) return sanitised.text;
    }
    return undefined;
  };
  return debatedEntry(finding, index, {
    joined: joinedFindings(run, finding),
    pro: await best("AGREE", finding.claims[0].body),
    contra: await best("DISAGREE"),
  });
}
