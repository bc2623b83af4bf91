import { locationOf, type Citation } from "../protocol/citations/citation";
import type { Reply } from "../protocol/run/answers";
import type { AssessedFinding } from "../protocol/synthesis/assess";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { compareSeverity } from "../protocol/vocabulary";

// What happened to findings after their first review, as plain text: Review Again and replies.

const OUTCOME_NOTES: Record<Reply["outcome"], string> = {
  stands: "The finding stands.",
  withdrawn: "The finding is withdrawn.",
  "new-fix": "The finding stands, with a new fix.",
  answered: "This answer has no checked quote.",
  unproven: "Nothing was changed, because this answer lacks a checked quote or enough evidence.",
};

export function outcomeNote({ outcome }: Reply): string {
  return OUTCOME_NOTES[outcome];
}

/** The three lists that the report of Review Again opens with. Empty for any other review. */
export function againLists({ again }: Synthesis): [label: string, findings: AssessedFinding[]][] {
  if (!again) return [];
  const worstFirst = (findings: AssessedFinding[]): AssessedFinding[] =>
    findings.toSorted((a, b) => compareSeverity(a.severity, b.severity));
  return [
    ["Fixed", worstFirst(again.fixed)],
    ["Still open", worstFirst(again.stillOpen)],
    ["New", worstFirst(again.added)],
  ];
}

/** The verifier's evidence that a finding is fixed or still open. Empty if it was not asked. */
export function recheckNote({ fixed, stillOpen }: AssessedFinding): string {
  const recheck = fixed ?? stillOpen;
  return recheck ? withPlace(recheck.evidence, recheck.citation) : "";
}

/** One line for each reply, and one for each answer. */
export function replyLines({ replies = [] }: Pick<AssessedFinding, "replies">): string[] {
  return replies.flatMap((reply) => [`Reply: ${reply.text}`, `Verifier: ${answerOf(reply)}`]);
}

export function answerOf(reply: Reply): string {
  return `${withPlace(reply.answer, reply.citation)} ${outcomeNote(reply)}`;
}

function withPlace(text: string, citation: Citation): string {
  return citation.kind === "checked" ? `${text} (${locationOf(citation)})` : text;
}
