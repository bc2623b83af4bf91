import { ROLE_NAMES } from "../protocol/roles";
import type { Seat } from "../protocol/synthesis/seat-verdicts";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { heldAsBlocking } from "./votes";
import { blocks, isBlocking } from "../protocol/vocabulary";
import { truncate } from "../util/unicode";
import { listed } from "../util/wording";
import type { Passage } from "./passage";
import { findingNumbers } from "./phrases";

// What each reviewer made of the artifact as a whole.

/** An assessment of the length that is asked for fits. A longer one is whole only among the assessments. */
const MAX_REASON = 600;

/**
 * Why each blocking vote was cast. Votes that the blocking findings explain share one entry. A REJECT, or a vote
 * that no such finding explains, comes with the reviewer's own words.
 */
export function blockingVotes({ seats, findings, again, verdict, decision }: Synthesis): Passage["entries"] {
  // These votes were cast before the edit, and only a REJECT still rests on them.
  const voters = again && verdict !== "REJECT" ? [] : seats.filter((seat) => blocks(seat.verdict));
  const held = ({ reviewer }: Seat): Synthesis["findings"] => heldAsBlocking(reviewer, findings);
  const groups = new Map<string, { seats: Seat[]; words: string }>();
  for (const seat of voters) {
    const isExplained = seat.verdict !== "REJECT" && held(seat).some(({ severity }) => isBlocking(severity));
    const words = isExplained ? "" : ownWords(seat, decision !== undefined);
    const key = JSON.stringify([seat.verdict, words]);
    groups.set(key, { seats: [...(groups.get(key)?.seats ?? []), seat], words });
  }
  return [...groups.values()].map(({ seats: group, words }) => {
    const grounds = [...new Set(group.flatMap(held))];
    const reference =
      grounds.length > 0 ? `See ${findingNumbers(grounds)}.` : "No standing finding backs this vote.";
    return {
      label: `${listed(group.map(({ reviewer }) => ROLE_NAMES[reviewer]))} (${group[0]?.verdict ?? ""})`,
      text: `${words} ${reference}`.trim(),
    };
  });
}

/** The report on a document has shown the assessments already. */
function ownWords({ assessment }: Seat, isShown: boolean): string {
  if (!assessment) return "No assessment was given.";
  if (isShown) return "The reasons are under Assessments.";
  return assessment.length > MAX_REASON
    ? `${truncate(assessment, MAX_REASON).replace(/\s+\S*$/, "")} …`
    : assessment;
}

/** Each reviewer's assessment from Round 1. */
export function assessments({ seats }: Synthesis): Passage["entries"] {
  return seats.flatMap(({ reviewer, verdict, assessment }) =>
    assessment ? { label: ROLE_NAMES[reviewer] + (verdict ? ` (${verdict})` : ""), text: assessment } : [],
  );
}
