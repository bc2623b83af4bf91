import { hasDroppedOut } from "../run/events";
import type { Reviewer } from "../roles";
import type { Advice, Recommendation } from "../run/advice";
import type { Run } from "../run/run";
import { harshness, type ReviewerVerdict } from "../vocabulary";

/** One reviewer's part in a run. */
export interface Seat {
  reviewer: Reviewer;
  assessment: string;
  /** Set for a document: its advice in Round 1, and its latest recommendation. */
  advice?: Advice;
  recommendation?: Recommendation;
  /** One for each round that it answered. */
  verdicts: { round: number; verdict: ReviewerVerdict | null; drifted: boolean }[];
  /** The verdict that counts: its latest, unless that change was unsubstantiated. */
  verdict: ReviewerVerdict | null;
  /** Its verdict changed after Round 1, whether or not the change was supported. */
  changed: boolean;
  droppedOut: boolean;
}

/** In a review of several parts, a reviewer's verdict in a round is its harshest. */
export function seatOf(run: Run, reviewer: Reviewer): Seat {
  const reviews = run.reviews.filter((one) => one.reviewer === reviewer);
  const rebuttals = run.rebuttals.filter((one) => one.reviewer === reviewer);
  const answers = [
    ...reviews.map(({ verdict }) => ({ round: 1, verdict, drifted: false })),
    ...rebuttals.map(({ round, verdict, drifted }) => ({ round, verdict, drifted })),
  ].sort((a, b) => weight(b.verdict) - weight(a.verdict));
  const verdicts = [1, 2, 3].flatMap((round) => answers.find((answer) => answer.round === round) ?? []);
  const first = verdicts[0]?.verdict;
  // In a document of several parts, the part that has the options gives the advice.
  const advice = (reviews.find((one) => one.advice?.options.length) ?? reviews[0])?.advice;
  return {
    reviewer,
    advice,
    recommendation: rebuttals.findLast((one) => one.recommendation)?.recommendation ?? advice?.recommendation,
    assessment: reviews.find(({ verdict }) => verdict === first)?.assessment ?? "",
    verdicts,
    verdict: verdicts.findLast(({ verdict, drifted }) => verdict && !drifted)?.verdict ?? null,
    changed: verdicts.some(({ verdict }) => first && verdict && harshness(verdict) !== harshness(first)),
    droppedOut: run.tasks.some((task) => task.role === reviewer && hasDroppedOut(task)),
  };
}

function weight(verdict: ReviewerVerdict | null): number {
  return verdict ? harshness(verdict) : -1;
}
