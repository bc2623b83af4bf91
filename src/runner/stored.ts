import type { Run } from "../protocol/run/run";
import { synthesise, type Synthesis } from "../protocol/synthesis/synthesis";
import { readDismissals } from "../store/dismissals";
import type { OutputFolder } from "../store/folder";
import { listLatest, type ListedReview } from "../store/listing";
import { newestFirst } from "../store/runs";

// Reading stored reviews. `problems` names each file that could not be read.

export { type ListedReview, readDismissals, newestFirst };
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
): Promise<{ reviews: ListedReview[]; problems: string[] }> {
  const reviews: ListedReview[] = [];
  const problems: string[] = [];
  for (const folder of new Map(folders.map((one) => [one.locate(""), one])).values()) {
    const dismissed = await readDismissals(folder);
    const stored = await listLatest(folder, dismissed.dismissals);
    reviews.push(...stored.reviews);
    problems.push(...stored.problems, ...dismissed.problems);
  }
  return { reviews: reviews.sort(newestFirst), problems };
}
