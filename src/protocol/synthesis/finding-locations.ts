import { citationsIn, type CheckedCitation, type Citation } from "../citations/citation";
import type { Claim } from "../run/answers";

/** Citations that are at most this many lines apart count as one place. */
const SAME_PLACE_LINES = 2;

/** Every checked place that a finding's claims name, each once, starting with the main one. */
export function locationsOf(main: Citation, claims: readonly Claim[]): CheckedCitation[] {
  const locations: CheckedCitation[] = [];
  for (const citation of [main, ...citationsIn(claims)]) {
    if (citation.kind === "checked" && !locations.some((known) => isSamePlace(known, citation))) {
      locations.push(citation);
    }
  }
  return locations;
}

function isSamePlace(a: CheckedCitation, b: CheckedCitation): boolean {
  const distance = Math.max(a.lines.start, b.lines.start) - Math.min(a.lines.end, b.lines.end);
  return a.file === b.file && distance <= SAME_PLACE_LINES;
}
