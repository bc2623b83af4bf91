import { amendFinding, citedSources, type Amendment } from "../engine/amend-finding";
import type { Environment, RunContext } from "../engine/context";
import { runTask } from "../engine/task/task";
import { isFixTested, reproductionOf } from "../protocol/run/proof";
import type { Finding, Run } from "../protocol/run/run";
import { assess, type AssessedFinding } from "../protocol/synthesis/assess";
import { messageOf } from "../util/input-error";
import { maskSecrets } from "../workspace/privacy/secrets";
import { Checker } from "./check/checker";
import { openSandbox, type Sandbox } from "./open-sandbox";
import { Attempts } from "./task/attempts";
import { proofTools } from "./task/proof-tools";
import { proofPrefix, proofTask, SUBMIT_PROOF } from "./task/prompt";

export { assertSandboxInstalled } from "./sandbox/confine";

export interface ProofOrder {
  ids: readonly number[];
  /** The user's own command that runs the project's tests. */
  testCommand: string | undefined;
  /** Called before each finding's turn, and after it with the finding as it is then stored. */
  onStart?: (finding: AssessedFinding) => void;
  onEnd?: (finding: AssessedFinding, failure: Amendment["failure"]) => void;
}

export interface ProofResult extends Amendment {
  /** The ids of the findings that are still to be tried. */
  left: number[];
}

/**
 * Tries to prove findings of a finished review, one at a time, and stores each result as it comes. Load this module
 * with `import()`. It rejects with an InputError if the sandbox cannot be used or the review is busy.
 */
export async function proveFindings(
  given: Run,
  environment: Environment,
  order: ProofOrder,
): Promise<ProofResult> {
  const { signal, workspace } = environment;
  const result: ProofResult = { run: given, left: [...order.ids] };
  const sandbox = await openSandbox(workspace, given.snapshot, signal).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!sandbox) return { ...result, failure: { cause: "cancelled", message: "Proving was cancelled." } };
  try {
    const checker = new Checker(sandbox, order.testCommand, signal);
    for (const id of order.ids) {
      const finding = findingIn(result.run, id);
      if (!finding) continue;
      order.onStart?.(finding);
      const ended = await amendFinding(result.run, "prove", environment, (context) =>
        prove(context, id, { sandbox, checker, testCommand: order.testCommand }),
      );
      order.onEnd?.(findingIn(ended.run, id) ?? finding, ended.failure);
      result.run = ended.run;
      result.failure = ended.failure ?? result.failure;
      if (!ended.failure) result.left = result.left.filter((other) => other !== id);
      // One finding's task can fail by itself. Whatever halted it would halt the next too.
      if (ended.failure?.hasHalted) break;
    }
    return result;
  } finally {
    await sandbox.close();
  }
}

async function prove(
  context: RunContext,
  id: number,
  { sandbox, checker, testCommand }: { sandbox: Sandbox; checker: Checker; testCommand: string | undefined },
): Promise<Finding | undefined> {
  const finding = findingIn(context.run, id);
  const stored = context.run.findings.find((one) => one.id === id);
  if (!finding || !stored) return undefined;
  const attempts = new Attempts(finding, context.reader, checker);
  try {
    const scratch = await sandbox.copy();
    const answer = await runTask(context, {
      role: "verifier",
      prefix: proofPrefix(context.run, finding, await citedSources(context, finding)),
      message: proofTask(finding, sandbox, testCommand && (await maskSecrets(testCommand))),
      submitTool: SUBMIT_PROOF,
      tools: (reading, report) => proofTools(reading, scratch, report, context.signal),
      judge: (submitted, report) => attempts.judge(submitted, (doing) => report("running", doing)),
    }).finally(() => scratch.remove());
    // The tool loop judges only an answer that is wholly well formed.
    if (answer && !attempts.best) await attempts.judge(answer.value, () => undefined);
  } catch (error) {
    // What the requests so far have cost must still be stored.
    context.halt("failed", { cause: "error", message: messageOf(error) });
  }

  const { best } = attempts;
  // A task that was cut short has not failed to reproduce, and is tried again.
  if (!best || (context.halted && !best.reproduction?.testedFix)) return undefined;
  const isWorse = isFixTested(finding)
    ? !best.reproduction?.testedFix
    : reproductionOf(finding) && !best.reproduction;
  return isWorse ? stored : attempts.applyTo(stored);
}

function findingIn(run: Run, id: number): AssessedFinding | undefined {
  return assess(run, []).find((finding) => finding.id === id);
}
