import { DEFAULT_MODE } from "../protocol/modes";
import type { Run } from "../protocol/run/run";
import { FORMATS } from "../report/formats/formats";
import type { Project } from "../runner/project";
import { resultOf } from "../runner/stored";
import { repositoryPrefix } from "../workspace/git/repository";
import type { NothingReviewed } from "../workspace/omissions";
import { EXIT, exitCodeOf } from "./exit";
import type { OutputOptions } from "./options";
import { print, printStatus } from "./terminal";

const MAX_WIDTH = 110;

/** Prints a run in any state, and returns the exit code. */
export async function printResult(
  run: Run,
  { workspace, folder }: Project,
  { format, failOn, remarks }: OutputOptions,
): Promise<number> {
  const { synthesis, problems } = await resultOf(run, folder);
  for (const problem of problems) printStatus(problem);
  for (const { id, severity, title, dismissal } of synthesis.findings) {
    if (dismissal)
      printStatus(
        `Dismissed, so it does not count: #${id} ${severity} ${title}. Reason: ${dismissal.reason}`,
      );
  }
  // `columns` is 0 if the terminal does not know its size.
  const width = process.stdout.isTTY ? Math.min(process.stdout.columns || MAX_WIDTH, MAX_WIDTH) : Infinity;
  const prefix = await repositoryPrefix(workspace.root);
  await print(FORMATS[format].render(synthesis, { prefix, width, showRemarks: remarks ?? false }));
  return exitCodeOf(synthesis, failOn);
}

/** Prints an empty result in the chosen format. The exit code is a failure if a file needed a review. */
export async function printNothingReviewed(
  { message, notReviewed, isIncomplete }: NothingReviewed,
  { format, mode = DEFAULT_MODE }: OutputOptions & Partial<Pick<Run, "mode">>,
): Promise<number> {
  printStatus(message);
  await print(FORMATS[format].renderEmpty({ message, notReviewed, isIncomplete, mode }));
  return isIncomplete ? EXIT.noResult : EXIT.ok;
}
