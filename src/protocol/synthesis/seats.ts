import { hasDroppedOut } from "../run/events";
import type { Reviewer } from "../roles";
import type { Run } from "../run/run";
import { harshness, type ReviewerVerdict } from "../vocabulary";

/** One reviewer's part in a run. */
export interface Seat {
  reviewer: Reviewer;
  assessment: string;
  /** One for each round that it answered. */
  verdicts: { round: number; verdict: ReviewerVerdict | null; drifted: boolean }[];
  /** The verdict that counts: its latest, unless that change was unsubstantiated. */
  verdict: ReviewerVerdict | null;
  /** It stated another verdict than in Round 1, with support or without. */
  changed: boolean;
  droppedOut: boolean;
}

export function seatOf(run: Run, reviewer: Reviewer): Seat {
  const review = run.reviews.find((one) => one.reviewer === reviewer);
  const first = review?.verdict ?? null;
  const later = run.rebuttals
    .filter((one) => one.reviewer === reviewer)
    .map(({ round, verdict, drifted }) => ({ round, verdict, drifted }));
  const verdicts = review ? [{ round: 1, verdict: first, drifted: false }, ...later] : [];
  return {
    reviewer,
    assessment: review?.assessment ?? "",
    verdicts,
    verdict: verdicts.findLast(({ verdict, drifted }) => verdict && !drifted)?.verdict ?? null,
    changed: later.some(({ verdict }) => first && verdict && harshness(verdict) !== harshness(first)),
    droppedOut: run.tasks.some((task) => task.role === reviewer && hasDroppedOut(task)),
  };
}
