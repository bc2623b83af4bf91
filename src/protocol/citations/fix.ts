import { followAnchor, insertedAround, type Anchor } from "./anchor";
import type { AssessedFinding } from "../synthesis/assess";
import { areEqual, fitReplacement } from "./replacement";
import { MASK } from "../snapshot";
import type { LineRange } from "../../util/line-range";

export const FIX_REFUSALS = {
  "not-local": "This fix is not a local change. Use Copy as Prompt to hand it to an agent.",
  outdated: "The cited text is no longer what was reviewed. Review the file again to get a new fix.",
  applied: "This fix has already been applied.",
};

export type FixPlan = { lines: LineRange; replacement: string[] } | { refusal: keyof typeof FIX_REFUSALS };

/** How a finding's replacement applies to the file as it is now, or why it does not. */
export function planFix(
  finding: Pick<AssessedFinding, "citation" | "replacement">,
  file: readonly string[],
): FixPlan {
  const { citation, replacement } = finding;
  // A stored run can be edited, so check for the mask again.
  if (citation.kind !== "checked" || replacement === null || replacement.includes(MASK)) {
    return { refusal: "not-local" };
  }
  const { anchor } = citation;
  const start = followAnchor(anchor, file);
  if (start === undefined) return { refusal: "outdated" };

  const lines = { start, end: start + anchor.lines.length - 1 };
  const current = file.slice(start - 1, lines.end);
  const wanted = fitReplacement(replacement, citation, file, current);
  if (areEqual(wanted, current))
    return { refusal: areEqual(current, anchor.lines) ? "not-local" : "applied" };
  return hasAdditions(wanted, anchor, lines, file) ? { refusal: "applied" } : { lines, replacement: wanted };
}

/**
 * A fix that only adds lines leaves the cited text in place, so this looks for the added lines. They may have
 * been reformatted since, or separated from the cited text by another fix.
 */
function hasAdditions(
  wanted: readonly string[],
  anchor: Anchor,
  { start, end }: LineRange,
  file: readonly string[],
): boolean {
  const bare = (text: readonly string[]): string => text.join("").replace(/[\s"'`;,]/g, "");
  const { length } = anchor.lines;
  if (wanted.length <= length) return false;
  const { above, below } = insertedAround(anchor, file, start);
  if (above?.length === 0 && below?.length === 0) return false;
  const holds = (added: string[], inserted: string[] | undefined, adjacent: string[]): boolean =>
    bare(inserted ?? []).includes(bare(added)) || bare(adjacent) === bare(added);
  return wanted.slice(length - 1).some((_, first) => {
    const [head, tail] = [wanted.slice(0, first), wanted.slice(first + length)];
    return (
      bare(wanted.slice(first, first + length)) === bare(anchor.lines) &&
      holds(head, above, file.slice(Math.max(0, start - 1 - head.length), start - 1)) &&
      holds(tail, below, file.slice(end, end + tail.length))
    );
  });
}
