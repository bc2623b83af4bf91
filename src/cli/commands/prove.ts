import { Option } from "commander";
import type { Run } from "../../protocol/run/run";
import { findFinding } from "../../runner/findings";
import type { Project } from "../../runner/project";
import { checkProvable, findingsToProve } from "../../runner/prove";
import { messageOf } from "../../util/input-error";
import { EXIT } from "../exit";
import { openRun } from "../open-project";
import { printResult } from "../output";
import { consentInTerminal, proveInTerminal, type ProveOptions } from "../running/prove-in-terminal";
import { proveHint } from "../running/resume-hint";
import { printOutcome, type Outcome } from "../running/run-in-terminal";
import { printStatus } from "../terminal";

const testCommand = (): Option =>
  new Option(
    "--test-command <command>",
    "the command that runs the project's tests, which a fix must not break",
  );

export const proveOptions = (): Option[] => [
  testCommand(),
  new Option("--yes", "run code in the sandbox without asking"),
];

export const reviewAndProveOptions = (): Option[] => [
  new Option("--prove", "then reproduce the findings and test their fixes, in a sandbox").conflicts("dryRun"),
  testCommand(),
];

/** Proves the findings with these ids, or else those that have not been tried, and prints the review. */
export async function prove(slug: string | undefined, ids: string[], options: ProveOptions): Promise<number> {
  const { run, project } = await openRun(slug, options);
  const named = await Promise.all(ids.map((id) => findFinding(run, project.folder, id)));
  const findings = ids.length > 0 ? named : await findingsToProve(run, project.folder);
  checkProvable(run, findings);
  if (findings.length === 0) {
    printStatus("No finding is left to prove. To try one again, give its id.");
    return printResult(run, project, options);
  }
  const consent = await consentInTerminal(run, options, findings.length);
  const proved = await proveInTerminal(run, project, findings, consent, options);
  const code = await printResult(proved.run, project, options);
  return proved.code ?? code;
}

/** Asks for consent before anything is paid for, runs a review, and proves its findings if it finishes. */
export async function reviewAndProve(
  given: Run,
  review: () => Promise<Outcome>,
  project: Project,
  options: ProveOptions,
): Promise<number> {
  const consent = await consentInTerminal(given, options);
  const outcome = await review();
  const { run, maxCost } = outcome;
  if (run.status !== "finished" || outcome.isInterrupted) {
    const code = await printOutcome(outcome, project, options);
    printStatus(proveHint(run, [], { ...options, maxCost }));
    return code;
  }
  const findings = await findingsToProve(run, project.folder);
  const proved = await proveInTerminal(run, project, findings, consent, { ...options, maxCost }).catch(
    (error: unknown) => {
      // The review is paid for, and is printed all the same.
      printStatus(`The findings could not be proved. ${messageOf(error)}`);
      return { run, code: EXIT.noResult };
    },
  );
  const code = await printOutcome({ ...outcome, run: proved.run }, project, options);
  return proved.code ?? code;
}
