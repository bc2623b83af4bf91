import { canResume, isComplete } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { isTooLarge, type AgainPlan } from "./plan-again";

/** What Review Again needs from a front end that can ask the user. Each question rejects to stop. */
interface AgainFrontEnd<Outcome> {
  /** The user has asked for a full review already. */
  full?: boolean;
  log: (line: string) => void;
  prepare: (earlier: Run) => Promise<AgainPlan>;
  drive: (run: Run) => Promise<Outcome>;
  /** Asked when the plan has a reason to prefer a full review. */
  wantsFullReview: (reason: string, plan: AgainPlan) => Promise<boolean>;
  /** Asked when the edits do not fit in one request to the model, so that only a full review is left. */
  confirmFullReview: () => Promise<void>;
}

/** Reviews the edits since a finished review, or all of the work. With nothing to do, it gives the review that holds. */
export async function runAgain<Outcome extends { run: Run }>(
  stored: Run,
  { full, log, prepare, drive, wantsFullReview, confirmFullReview }: AgainFrontEnd<Outcome>,
): Promise<Outcome | { unchanged: Run }> {
  let earlier = stored;
  if (!full && needsFinishing(stored)) {
    log("The last review is missing answers, so it is finished first.");
    const outcome = await drive(stored);
    if (!isComplete(outcome.run)) return outcome;
    earlier = outcome.run;
  }
  const plan = await prepare(earlier);
  const reason = plan.fullReviewReason;
  if (full || (reason && (await wantsFullReview(reason, plan)))) return drive(plan.fullReview());
  if (!plan.run) return { unchanged: earlier };
  return drive(plan.run).catch(async (error: unknown) => {
    if (!isTooLarge(error)) throw error;
    await confirmFullReview();
    return drive(plan.fullReview());
  });
}

/** A review of the edits cannot make up for missing answers, so they are asked for first. */
export function needsFinishing(earlier: Run): boolean {
  return !earlier.replay && canResume(earlier);
}
