import { isRewrite } from "../protocol/again/edit";
import { newAgainRun } from "../protocol/again/new-again";
import { assertFinished } from "../protocol/run/progress";
import { InputError } from "../util/input-error";
import { THIRD_REVIEWERS } from "../protocol/modes";
import { newRun } from "../protocol/run/new-run";
import type { Run } from "../protocol/run/run";
import { lastingGaps, resumableGaps } from "../protocol/synthesis/account";
import { compareWithReview, TOO_LARGE, type Compared } from "../workspace/again/compare";
import type { RetakeOptions } from "../workspace/again/retake";
import type { Workspace } from "../workspace/workspace";

export const NOTHING_CHANGED = "Nothing has changed since the last review, so nothing was sent.";
export const EDITS_TOO_LARGE =
  "The edits are too large for one request to this model, and only a full review is split into parts.";
export const REWRITTEN = "Much of the work has changed since the last review.";
const INCOMPLETE = "The last review is incomplete, and a review of the edits cannot make up for that.";
const RESUMABLE = `${INCOMPLETE} Resuming it first can.`;
export const REWRITE_WARNING =
  "Much of the work has changed since the last review, and only one reviewer read the edit. A full review is recommended.";

export interface AgainPlan {
  /** The run that reviews the edit. Undefined when nothing has changed. */
  run: Run | undefined;
  /** Set when the user should be offered a full review instead. It is a sentence that says why. */
  fullReviewReason: string | undefined;
  /** Makes a new review of the whole target as it is now, with the same mode, criteria and models. */
  fullReview: () => Run;
}

/** Works out what Review Again has to do for a finished review. It sends nothing and writes nothing. */
export async function planAgain(
  earlier: Run,
  workspace: Workspace,
  options?: RetakeOptions,
): Promise<AgainPlan> {
  if (earlier.replay) throw new InputError("The sample is a replay, so it cannot be reviewed again.");
  assertFinished(earlier);
  const comparison = await compareWithReview(workspace, earlier, options);
  const { current } = comparison;
  const run = newAgainRun(earlier, comparison);
  const rewritten = isRewritten(earlier, comparison);
  const incomplete = resumableGaps(earlier).length > 0 ? RESUMABLE : INCOMPLETE;
  return {
    run: run && rewritten ? { ...run, notices: [REWRITE_WARNING] } : run,
    fullReviewReason: lastingGaps(earlier).length > 0 ? incomplete : rewritten ? REWRITTEN : undefined,
    fullReview() {
      if (current.files.length === 0) throw new InputError(`${current.title}: nothing is left to review.`);
      const { slug, model, endpoint, provider, seats, reviewers } = earlier;
      const third = THIRD_REVIEWERS.find((role) => reviewers.includes(role));
      const snapshot = { ...current, parts: undefined };
      return { ...newRun(snapshot, { ...earlier, third }), slug, model, endpoint, provider, seats };
    },
  };
}

export function isRewritten(earlier: Run, { edit, snapshot }: Compared): boolean {
  return isRewrite(edit, earlier.snapshot) || snapshot.notReviewed.some(({ reason }) => reason === TOO_LARGE);
}

/** Only a run that has connected knows its model's window. It rejects before it sends or stores anything. */
export function isTooLarge(error: unknown): boolean {
  return error instanceof InputError && error.kind === "too-large";
}
