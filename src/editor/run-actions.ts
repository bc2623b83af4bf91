import { awaitsApproval, canContinue, canResume } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import type { Review, Reviews } from "./reviews";

export type RunAction = "approve" | "cancel" | "resume" | "continue";

/** What can be done with a run now. The tree, the panel and the palette all offer the same. */
export function actionsOn(run: Run, reviews: Reviews): RunAction[] {
  if (reviews.active.has(run.id)) return ["cancel"];
  if (awaitsApproval(run)) return ["approve", "cancel"];
  if (canResume(run)) return ["resume"];
  // A continuation keeps the seed of its Quick review.
  const continues = ({ run: other }: Review): boolean => other.seed === run.seed && other.id > run.id;
  return canContinue(run) && !reviews.all().some(continues) ? ["continue"] : [];
}
