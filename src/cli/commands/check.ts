import { text } from "node:stream/consumers";
import { Option } from "commander";
import type { ChangesTarget } from "../../protocol/target";
import { planCheck, runCheck } from "../../runner/check";
import type { Project } from "../../runner/project";
import { InputError } from "../../util/input-error";
import { pushedTarget } from "../../workspace/git/branch-target";
import { EXIT } from "../exit";
import { projectOfChanges } from "../open-project";
import type { ReviewOptions } from "../options";
import { printResult } from "../output";
import { narrowed, resolveChanges } from "../resolve-target";
import { driveInTerminal, printOutcome, type Outcome } from "../running/run-in-terminal";
import { printStatus } from "../terminal";
import { reviewAndProve } from "./prove";
import {
  checkModeFlags,
  checkReviewFlags,
  confirmFile,
  liveConnection,
  printPreview,
  unlessEmpty,
} from "./review";

interface CheckOptions extends ReviewOptions {
  full?: boolean;
  prePush?: boolean;
}

export const checkOptions = (): Option[] => [
  new Option("--full", "review everything, and use no earlier review"),
  new Option("--pre-push", "in a pre-push hook, check each branch that is being pushed").conflicts([
    "changes",
    "staged",
    "commit",
  ]),
];

/** Brings the review of a branch up to date, and returns the exit code. */
export async function check(words: string[], options: CheckOptions): Promise<number> {
  checkReviewFlags(options);
  const project = await projectOfChanges(options);
  const { root } = project.workspace;
  if (!options.prePush) return checkTarget(project, await resolveChanges(root, words, options), options);

  if (process.stdin.isTTY)
    throw new InputError("--pre-push reads what git gives a pre-push hook. Use it only there.");
  let worst: number = EXIT.ok;
  for (const line of (await text(process.stdin)).split(/\r?\n/).filter(Boolean)) {
    const target = await pushedTarget(root, line, options.base);
    if (typeof target === "string") printStatus(target);
    else worst = Math.max(worst, await checkTarget(project, narrowed(target, root, words), options));
    if (worst === EXIT.interrupted) break;
  }
  return worst;
}

function checkTarget(project: Project, target: ChangesTarget, options: CheckOptions): Promise<number> {
  return unlessEmpty(options, async () => {
    const plan = await planCheck(project, target, { ...options, third: options.with }, confirmFile(options));
    if (plan.action === "full") checkModeFlags(plan.run.mode, options);
    if (options.dryRun) {
      printStatus(`${plan.run.slug}: ${plan.message}`);
      return (plan.action === "none" ? printResult : printPreview)(plan.run, project, options);
    }
    const review = (): Promise<Outcome> =>
      runCheck(plan, async ({ action, run, message }) => {
        printStatus(`${run.slug}: ${message}`);
        if (action === "none") return { run, maxCost: options.maxCost, isInterrupted: false };
        return driveInTerminal(run, project, liveConnection(run, options));
      });
    return options.prove
      ? reviewAndProve(plan.run, review, project, options)
      : printOutcome(await review(), project, options);
  });
}
