import { awaitsApproval, canContinue, canResume } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import type { Reviews } from "./reviews";

export const RUN_ACTIONS = ["approve", "cancel", "resume", "continue"] as const;
export type RunAction = (typeof RUN_ACTIONS)[number];

/** What can be done with a run now. The tree, the panel and the palette all offer the same. */
export function actionsOn(run: Run, reviews: Reviews): RunAction[] {
  if (reviews.active.has(run.id)) return ["cancel"];
  if (awaitsApproval(run)) return ["approve", "cancel"];
  if (canResume(run)) return ["resume"];
  return canContinue(run) ? ["continue"] : [];
}
