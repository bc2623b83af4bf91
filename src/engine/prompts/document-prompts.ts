import type { Reviewer } from "../../protocol/roles";
import { BRIEFS } from "./briefs";

// What is added to the prompts when a document is under review. A review of code sends none of it.

/** Follows the system prompt, for every role. */
export const DOCUMENT_RULES = `# The artifact is a document
Its author has to decide whether to go ahead, and how. Judge what it says and proposes, and not its wording.
- The material may not hold the code that the document is about. Find that code with the tools. Take no statement about it on trust.
- Severity goes by what would happen if the document were followed as written. A false premise, a flaw or a missing step is P0 if the plan cannot work or does harm, P1 if it has to be settled before work starts, and P2 if it can be settled on the way.
- A weakness that the document admits, or one in an option that it rejects, is no finding unless the choice rests on misjudging it. Nor is a fault in today's code that the plan neither relies on nor worsens.
- A finding cites the passage at fault, and its body names the code that shows it. Its fix says what to decide or to change in the plan. Give new text for a passage only to correct a plain fact.`;

/** The fields of a first review that differ for a document. */
export function adviceFields(reviewer: Reviewer): string {
  const { assessment, questions } = BRIEFS[reviewer];
  return `- assessment: at most 80 words of plain sentences, on the course that you recommend: ${assessment}. Do not list your findings again.
- advice.answers: one for each of these questions, in this order and in full, at most 80 words each. Name the options that an answer is about, and give numbers and places in the code where you can.
${questions.map((question, index) => `  ${index + 1}. ${question}`).join("\n")}
- advice.checks: up to four statements that the document makes about the existing code, those on which most depends in your field. Put each in a few words, quote the line of code that decides it, and give the result. Without such a quote, the result is unknown. A false one that matters is a finding too.
- advice.options: each option for the document's main choice, in its order, with your view of it in at most 30 words. Copy each name from the heading of the option, or else from where it is first named, with its number or letter. If the document weighs one proposal against alternatives, name that one "As proposed". If it names no alternative, leave the list empty.
- advice.recommendation.option: the name of the one option that you would take, as in your list. If all are wrong, name your own in a few words. With an empty list, write "As proposed", "With changes" or "Do not proceed", or nothing if the document proposes nothing.
- advice.recommendation.reason: at most 50 words on why it beats the next best, and on what condition.
- advice.recommendation.settled_by: at most 30 words: the one fact, measurement or decision that would change your mind, and how to get it.`;
}

export const REVISION_FIELD = `- recommendation: leave its fields empty, unless an item that you agree with makes you take another option. Then name that option as the document does, and give the reason and what would change your mind, as before.`;
