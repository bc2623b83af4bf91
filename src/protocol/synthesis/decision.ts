import { listed } from "../../util/wording";
import type { Reviewer } from "../roles";
import type { Seat } from "./seat-verdicts";

/** Who recommends which of a document's options. It does not affect the verdict. */
export interface Decision {
  /** Every option that a reviewer weighed or recommends, the most recommended first. */
  options: Option[];
  /** The option that more reviewers recommend than any other. Undefined in a tie. */
  leader: Option | undefined;
  /** How many reviewers answered. */
  voters: number;
}

export interface Option {
  name: string;
  recommendedBy: Reviewer[];
  views: { reviewer: Reviewer; view: string }[];
}

/** The number or letter before a name, as in "Option 2: Queue", "B. Queue" or "Alternative B". */
const LABEL =
  /^(?:(?:option|alternative|approach) (\d+|\p{L})(?![\p{L}\p{N}])|\(?(\d+|\p{L})(?:[.:)](?!\d)| [-–—] |$))/u;

export function decide(seats: readonly Seat[]): Decision {
  const known: (Option & { spellings: string[] })[] = [];
  const optionNamed = (name: string): Option => {
    let option = known.find(({ spellings }) => spellings.some((one) => isSameOption(one, name)));
    if (!option) known.push((option = { name, recommendedBy: [], views: [], spellings: [] }));
    option.spellings.push(name);
    return option;
  };
  for (const { reviewer, advice } of seats) {
    for (const { name, view } of advice?.options ?? []) optionNamed(name).views.push({ reviewer, view });
  }
  for (const { reviewer, recommendation } of seats) {
    if (recommendation?.option) optionNamed(recommendation.option).recommendedBy.push(reviewer);
  }

  const options = known
    .map(({ name, recommendedBy, views }) => ({ name, recommendedBy, views }))
    .sort((a, b) => b.recommendedBy.length - a.recommendedBy.length);
  const [most = 0, next = 0] = options.map(({ recommendedBy }) => recommendedBy.length);
  return {
    options,
    leader: most > next ? options[0] : undefined,
    voters: seats.filter(({ verdicts }) => verdicts.length > 0).length,
  };
}

/** `3 of 5 reviewers recommend "B", and 2 recommend "A".` Empty when nobody recommends anything. */
export function decisionSentence({ options, voters }: Decision): string {
  const [first, ...others] = options.flatMap(({ name, recommendedBy: { length } }) =>
    length > 0 ? { length, advice: `${length === 1 ? "recommends" : "recommend"} "${name}"` } : [],
  );
  if (!first) return "";
  const who = voters === 1 ? "The reviewer" : `${first.length} of ${voters} reviewers`;
  const rest = listed(others.map(({ length, advice }) => `${length} ${advice}`));
  return `${who} ${first.advice}${rest && `, while ${rest}`}.`;
}

/** The share of reviewers behind the most recommended option. It is 1 when there is nothing to choose. */
export function unanimityOf({ options, voters }: Decision): number {
  return (options[0]?.recommendedBy.length ?? 0) / voters || 1;
}

/**
 * Reviewers copy a name from a list or a heading, and some shorten it. Names that merely resemble each other stay
 * apart, since joining two options would show an agreement that is not there.
 */
export function isSameOption(a: string, b: string): boolean {
  const [one, other] = [partsOf(a), partsOf(b)];
  if (!one.label || !other.label) return one.title !== "" && one.title === other.title;
  const begins = (whole: string, start: string): boolean =>
    start === "" || `${whole} `.startsWith(`${start} `);
  return one.label === other.label && (begins(one.title, other.title) || begins(other.title, one.title));
}

function partsOf(name: string): { label: string | undefined; title: string } {
  const plain = name.toLowerCase().replace(/^[#\s]+|[*`"“”]/g, "");
  const [prefix = "", named, bare] = LABEL.exec(plain) ?? [];
  return {
    label: named ?? bare,
    title: (plain.slice(prefix.length).match(/[\p{L}\p{N}+#]+/gu) ?? []).join(" "),
  };
}
