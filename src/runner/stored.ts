import type { Run } from "../protocol/run/run";
import { synthesise, type Synthesis } from "../protocol/synthesis/synthesis";
import { readDismissals } from "../store/dismissals";
import type { OutputFolder } from "../store/folder";
import { listLatestRuns, newestFirst } from "../store/runs";

// Reading stored reviews. `problems` names each file that could not be read.

export { readDismissals, newestFirst };
export { findLastFinished, findRun, listRuns } from "../store/runs";

/** A run's result, with the dismissals as they are now. */
export async function resultOf(
  run: Run,
  folder: OutputFolder,
): Promise<{ synthesis: Synthesis; problems: string[] }> {
  const { dismissals, problems } = await readDismissals(folder);
  return { synthesis: synthesise(run, dismissals), problems };
}

/** The latest review of each slug, newest first. */
export async function listReviews(
  folders: readonly OutputFolder[],
): Promise<{ reviews: Synthesis[]; problems: string[] }> {
  const reviews: Synthesis[] = [];
  const problems: string[] = [];
  for (const folder of new Map(folders.map((one) => [one.locate(""), one])).values()) {
    const [stored, dismissed] = [await listLatestRuns(folder), await readDismissals(folder)];
    reviews.push(...stored.runs.map((run) => synthesise(run, dismissed.dismissals)));
    problems.push(...stored.problems, ...dismissed.problems);
  }
  return { reviews: reviews.sort(newestFirst), problems };
}
