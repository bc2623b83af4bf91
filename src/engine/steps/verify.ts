import { findingsToVerify } from "../../protocol/rounds/verifier-input";
import { gateRulings } from "../../protocol/rounds/gates";
import { addObservations } from "../../protocol/rounds/observations";
import { SUBMIT_VERDICTS } from "../../protocol/rounds/submissions";
import { toClaim, withFirstClaim, type Claim, type PartIndex } from "../../protocol/run/answers";
import { partOf } from "../../protocol/run/parts";
import type { Finding } from "../../protocol/run/run";
import type { RunContext } from "../context";
import { verifyEdits, withRuledFix } from "../fixes";
import { rulingTask } from "../prompts/verifier-task";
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
  const message = rulingTask(context.run, items);
  const answer = await runTask(context, { role: "verifier", part, message, submitTool: SUBMIT_VERDICTS });
  if (!answer) return;

  const { verdicts, new_findings: observed, checks_run: checksRun = [] } = answer.value;
  const rulings = gateRulings(await context.checkCitations(verdicts), items);
  const claims: Claim[] = [];
  for (const { edits = [], ...one } of await context.checkCitations(observed)) {
    const verifiedFix =
      edits.length > 0 ? await verifyEdits(edits, one.citation.file, context.reader) : undefined;
    claims.push({ ...toClaim("verifier", { ...one, replacement: null }, one.citation), part, verifiedFix });
  }
  const fixed = new Map<number, Claim>();
  for (const [index, { id, claims }] of items.entries()) {
    const { counted, verdict } = rulings.find(({ finding }) => finding === id) ?? {};
    const given = verdicts?.find((one) => one.item === index + 1 && one.verdict === verdict);
    if (given && counted && (verdict === "confirmed" || verdict === "demoted")) {
      fixed.set(id, await withRuledFix(claims[0], given, context.reader));
    }
  }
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
  const ruled = run.findings.map((finding) =>
    withFirstClaim(finding, (claim) => fixed.get(finding.id) ?? claim),
  );
  const findings = addObservations({ ...run, findings: ruled, verification }, claims, context.sanitiser);
  context.emit({ type: "verified", part, verification, findings });
}
