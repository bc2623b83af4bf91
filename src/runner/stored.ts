import type { Run } from "../protocol/run/run";
import { branchOf } from "../protocol/stored-target";
import { synthesise, type Synthesis } from "../protocol/synthesis/synthesis";
import { readDismissals } from "../store/dismissals";
import type { OutputFolder } from "../store/folder";
import { listLatest, type ListedReview } from "../store/listing";
import { currentRun, newestFirst } from "../store/runs";
import { thisBranch } from "../workspace/git/repository";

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

/** The latest review of this branch, or of none that is known. It is what a command acts on if it is given no slug. */
export async function latestOnBranch(
  folder: OutputFolder,
  fits: (run: Run) => boolean = () => true,
): Promise<Run | undefined> {
  const branch = await thisBranch(folder.root);
  for (const { slug } of (await listReviews([folder])).reviews) {
    const run = await currentRun(folder, slug);
    if (run && (branchOf(run.snapshot) ?? branch) === branch && fits(run)) return run;
  }
  return undefined;
}
