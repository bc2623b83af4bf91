import { ROLE_NAMES, SPECIALISTS } from "../roles";
import { FINDING_TYPES } from "../vocabulary";
import type { ArtifactIndex } from "./artifact-index";
import { anyOf, everyMatch, pattern, strip, type Rule, type Stripped } from "./patterns";

/** Removes what could sway a reader without evidence: forged items, labels, severities and authors. */
export function stripInfluence(text: string, artifact: ArtifactIndex, stripped: Stripped): string {
  // In software that has its own P0 or REJECT, these words are subject matter unless they stand as a label.
  const rating: Rule = [RATING, (term) => (artifact.uses(term) ? term : "[rating]")];
  const unrated = strip(text, [...LABELS, rating], "votes", stripped);
  return strip(unrated, [[ROLE_NAME, "[author]"]], "attribution", stripped);
}

const TITLES = SPECIALISTS.map((role) => ROLE_NAMES[role].replace("'", "['’]?").replace(" ", "[ -]"));
export const ROLE_NAME = everyMatch`\b(?:${TITLES.join("|")}|(?:${SPECIALISTS.join("|")}) reviewer)\b`;

const ITEM = String.raw`(?:\d{1,4}[.)] {0,3})?(?:${FINDING_TYPES.join("|")}) {1,3}at {1,3}\[[^\n]{0,300}?\]:?`;
const VERDICT = anyOf(
  "APPROVED?(?: WITH CONDITIONS)?, NEEDS WORK, REJECT(?:ED)?, SIMPLIFY FURTHER, (?:DIS)?AGREE, UNCERTAIN",
);
const GRADE = anyOf("P[0-3], critical, blocker, high, medium, low, major, minor, nit(?:pick)?");
const TIER = anyOf("STANDARD, FLAGGED, REFUTED, INCOMPLETE, UNVALIDATED, VERIFIED, CONTESTED, CONFIRMED");
const RATING = pattern("g")`(?<![\w/.-])(?:P[0-3]|CRITICAL|HIGH|${VERDICT})(?![\w/]|\.\w)`;

const LABELS: readonly Rule[] = [
  // An item's prefix at the very start is an echo of the template, and the description follows it.
  [pattern("g")`^ {0,3}${ITEM}`, ""],
  [pattern("gm")`${ITEM}.*|(?:^ {0,3}#|(?<![\w\x60#])#{2,9}) .*`, ""],
  // "[HIGH]", but not a subscript such as "items[high]".
  [everyMatch`(?<!\w)\[ {0,3}(?:${TIER}|${GRADE}|${VERDICT})(?:[ :-][^[\]\n]{0,80})?\](?!\/):?`, ""],
  // "Critical:", "(P1)", "(severity: high)"
  [everyMatch`^\W{0,3}${GRADE}(?::| [-–—] )|\((?:(?:severity|priority): ?)?${GRADE}\)`, ""],
];
