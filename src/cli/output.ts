import { fstatSync } from "node:fs";
import { DEFAULT_MODE } from "../protocol/modes";
import type { Run } from "../protocol/run/run";
import { FORMATS } from "../report/formats/formats";
import type { Project } from "../runner/project";
import { resultOf } from "../runner/stored";
import { repositoryPrefix } from "../workspace/git/repository";
import type { NothingReviewed } from "../workspace/omissions";
import { printPatch } from "./commands/apply";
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
  for (const { id, severity, title, state, dismissal } of synthesis.findings) {
    if (dismissal)
      printStatus(
        `${state === "withdrawn" ? "Withdrawn earlier" : "Dismissed"}, so it does not count: #${id} ${severity} ${title}. Reason: ${dismissal.reason}`,
      );
  }
  const options = {
    prefix: await repositoryPrefix(workspace.root),
    width: textWidth(),
    showRemarks: remarks ?? false,
  };
  if (format === "patch") await printPatch(run, synthesis.findings, workspace, remarks);
  else await print(FORMATS[format].render(synthesis, options));
  return exitCodeOf(synthesis, failOn);
}

/** The terminal's width, also through a pager, or else COLUMNS. With neither, as in a file, lines stay whole. */
function textWidth(): number {
  const { stdout, stderr, env } = process;
  const terminal = [stdout, ...(fstatSync(stdout.fd).isFile() ? [] : [stderr])].find(({ isTTY }) => isTTY);
  // `columns` is 0 if the terminal does not know its size.
  const columns = terminal ? terminal.columns || MAX_WIDTH : Number(env.COLUMNS);
  return columns > 0 ? Math.min(columns, MAX_WIDTH) : Infinity;
}

/** Prints an empty result in the chosen format. The exit code is a failure if a file needed a review. */
export async function printNothingReviewed(
  { message, notReviewed, isIncomplete }: NothingReviewed,
  { format, mode = DEFAULT_MODE }: OutputOptions & Partial<Pick<Run, "mode">>,
): Promise<number> {
  printStatus(message);
  if (format !== "patch")
    await print(FORMATS[format].renderEmpty({ message, notReviewed, isIncomplete, mode }));
  return isIncomplete ? EXIT.noResult : EXIT.ok;
}
