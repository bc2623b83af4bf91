import { DEFAULT_MODE } from "../protocol/modes";
import type { Run } from "../protocol/run/run";
import { synthesise } from "../protocol/synthesis/synthesis";
import { FORMATS } from "../report/formats/formats";
import { readDismissals } from "../store/dismissals";
import { repositoryPrefix } from "../workspace/git/repository";
import type { NothingReviewed } from "../workspace/omissions";
import { EXIT, exitCodeOf } from "./exit";
import type { OutputOptions } from "./options";
import type { ReviewLocation } from "./open-location";
import { printStatus } from "./terminal";

const MAX_WIDTH = 110;

/** Prints a run in any state, and returns the exit code. */
export async function printResult(
  run: Run,
  location: ReviewLocation,
  { format, failOn, remarks }: OutputOptions,
): Promise<number> {
  const { dismissals, problems } = await readDismissals(location.folder);
  for (const problem of problems) printStatus(problem);
  const synthesis = synthesise(run, dismissals);
  // `columns` is 0 if the terminal does not know its size.
  const width = process.stdout.isTTY ? Math.min(process.stdout.columns || MAX_WIDTH, MAX_WIDTH) : Infinity;
  const prefix = await repositoryPrefix(location.workspace.root);
  process.stdout.write(FORMATS[format].render(synthesis, { prefix, width, showRemarks: remarks ?? false }));
  return exitCodeOf(synthesis, failOn);
}

/** Prints an empty result in the chosen format. The exit code is a failure if a file needed a review. */
export function printNothingReviewed(
  { message, notReviewed, isIncomplete }: NothingReviewed,
  { format, mode = DEFAULT_MODE }: OutputOptions & Partial<Pick<Run, "mode">>,
): number {
  printStatus(message);
  process.stdout.write(FORMATS[format].renderEmpty({ message, notReviewed, isIncomplete, mode }));
  return isIncomplete ? EXIT.noResult : EXIT.ok;
}
