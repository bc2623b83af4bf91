import { ROLE_NAMES } from "../protocol/roles";
import type { Seat } from "../protocol/synthesis/seat-verdicts";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { blocks, heldAsBlocking } from "./votes";
import { isBlocking } from "../protocol/vocabulary";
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
  const explained = voters.filter(
    (seat) => seat.verdict === "NEEDS WORK" && held(seat).some(({ severity }) => isBlocking(severity)),
  );
  const entry = (group: Seat[], words: string): Passage["entries"][number] => {
    const grounds = [...new Set(group.flatMap(held))];
    return {
      label: `${listed(group.map(({ reviewer }) => ROLE_NAMES[reviewer]))} (${group[0]?.verdict ?? ""})`,
      text: `${words} ${grounds.length > 0 ? `See ${findingNumbers(grounds)}.` : "No standing finding backs this vote."}`.trim(),
    };
  };
  const ownWords = ({ assessment }: Seat): string =>
    decision ? "Its assessment is above." : shortened(assessment);
  return [
    ...voters
      .filter((seat) => !explained.includes(seat))
      .map((seat) => entry([seat], seat.assessment ? ownWords(seat) : "It wrote no assessment.")),
    ...(explained.length > 0 ? [entry(explained, "")] : []),
  ];
}

function shortened(text: string): string {
  return text.length > MAX_REASON ? `${truncate(text, MAX_REASON).replace(/\s+\S*$/, "")} …` : text;
}

/** Each reviewer's assessment from Round 1. */
export function assessments({ seats }: Synthesis): Passage["entries"] {
  return seats.flatMap(({ reviewer, verdict, assessment }) =>
    assessment ? { label: ROLE_NAMES[reviewer] + (verdict ? ` (${verdict})` : ""), text: assessment } : [],
  );
}
