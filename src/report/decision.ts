import { locationOf } from "../protocol/citations/citation";
import { similarity } from "../protocol/citations/signature";
import { ROLE_NAMES, type Reviewer } from "../protocol/roles";
import type { Advice } from "../protocol/run/advice";
import { isSameOption, type Option } from "../protocol/synthesis/decision";
import type { Seat } from "../protocol/synthesis/seat-verdicts";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { listed } from "../util/wording";
import type { Passage } from "./passage";

// What the report on a document leads with. It is all empty for code.

const CHECK_HEADINGS = { false: "False", unknown: "Not confirmed", true: "True" } as const;
/** Two statements that are this similar, and have the same result in the same file, are shown as one. */
const SAME_STATEMENT = 0.5;

/** Who recommends what and why, the dissent, and what would settle it. */
export function decisionPassages({ decision, seats }: Synthesis): Passage[] {
  if (!decision) return [];
  const { options, leader, voters } = decision;
  const chosen = options.filter(({ recommendedBy }) => recommendedBy.length > 0);
  const behind = ({ recommendedBy }: Option): Seat[] =>
    seats.filter(({ reviewer }) => recommendedBy.includes(reviewer));
  const undecided = seats.filter(
    ({ verdicts, recommendation }) => verdicts.length > 0 && !recommendation?.option,
  );
  const side = (option: Option): string =>
    leader ? (option === leader ? "Recommended" : "Dissent") : "Split";
  return withEntries([
    ...chosen.map((option) => ({
      heading: `${side(option)}: ${option.name}${voters > 1 ? ` (${option.recommendedBy.length} of ${voters})` : ""}`,
      entries: said(behind(option), reasonOf),
    })),
    chosen.length > 0
      ? {
          heading: "No recommendation",
          entries: said(undecided, (seat) => reasonOf(seat) || "It gave none."),
        }
      : { heading: "Reasons", entries: said(undecided, reasonOf) },
    {
      heading: chosen.length > 1 ? "What would settle it" : "What would change this advice",
      // What would bring the dissenters round comes first.
      entries: said(
        [...chosen.toReversed().flatMap(behind), ...undecided],
        (seat) => seat.recommendation?.settledBy,
      ),
    },
  ]);
}

/** The grounds for the decision, in groups that a report folds away. */
export function decisionDetails({ decision, seats }: Synthesis): { title: string; passages: Passage[] }[] {
  const compared = (decision?.options ?? []).map(({ name, views }) => ({
    heading: name,
    entries: views.map(({ reviewer, view }) => ({ label: ROLE_NAMES[reviewer], text: view })),
  }));
  const answered = seats.map(({ reviewer, advice }) => ({
    heading: ROLE_NAMES[reviewer],
    entries: advice?.answers.some(({ answer }) => answer)
      ? advice.answers.map(({ question, answer }) => ({
          label: question,
          text: answer || "It gave no answer.",
        }))
      : [],
  }));
  return [
    { title: "The options, compared", passages: withEntries(compared) },
    { title: "The document's statements, checked against the code", passages: withEntries(checked(seats)) },
    { title: "Each reviewer's questions, answered", passages: withEntries(answered) },
  ].filter(({ passages }) => passages.length > 0);
}

function reasonOf({ advice, recommendation }: Seat): string {
  const { option = "", reason = "" } = recommendation ?? {};
  const first = advice?.recommendation.option;
  return first && !isSameOption(first, option)
    ? `${reason} Before the debate, it recommended "${first}".`
    : reason;
}

function checked(seats: readonly Seat[]): Passage[] {
  const distinct: (Advice["checks"][number] & { by: Set<Reviewer> })[] = [];
  for (const { reviewer, advice } of seats) {
    for (const check of advice?.checks ?? []) {
      const same = distinct.find(
        ({ result, citation, statement }) =>
          result === check.result &&
          citation.file === check.citation.file &&
          similarity(statement, check.statement) >= SAME_STATEMENT,
      );
      if (same) same.by.add(reviewer);
      else distinct.push({ ...check, by: new Set([reviewer]) });
    }
  }
  return Object.entries(CHECK_HEADINGS).map(([result, heading]) => ({
    heading,
    entries: distinct
      .filter((check) => check.result === result)
      .map(({ by, statement, citation }) => ({
        label: listed([...by].map((reviewer) => ROLE_NAMES[reviewer])),
        text: statement + (citation.kind === "checked" ? ` (${locationOf(citation)})` : ""),
      })),
  }));
}

function said(seats: readonly Seat[], wordsOf: (seat: Seat) => string | undefined): Passage["entries"] {
  return seats
    .map((seat) => ({ label: ROLE_NAMES[seat.reviewer], text: wordsOf(seat) ?? "" }))
    .filter(({ text }) => text);
}

function withEntries(passages: Passage[]): Passage[] {
  return passages.filter(({ entries }) => entries.length > 0);
}
