import { citationsIn, type Citation } from "../citations/citation";
import type { Claim } from "../run/answers";
import type { LineRange } from "../../util/line-range";

/** A longer citation would touch everything, so only its beginning counts. */
const WIDEST_LINES = 60;

/** Whether a claim is cited at a place that one of `claims` names, or within `slack` lines of one. */
export function isAtPlaceOf(claim: Claim, claims: readonly Claim[], slack = 0): boolean {
  return citationsIn(claims).some((place) => touches(place, claim.citation, slack));
}

export function linesOf(citation: Citation): LineRange | null {
  const lines = citation.kind === "global" ? null : citation.lines;
  return lines && { start: lines.start, end: Math.min(lines.end, lines.start + WIDEST_LINES) };
}

function touches(one: Citation, other: Citation, slack: number): boolean {
  const [here, there] = [linesOf(one), linesOf(other)];
  if (!here || !there) return here === there && (one.file === other.file || !one.file || !other.file);
  return one.file === other.file && here.start <= there.end + slack && there.start <= here.end + slack;
}
