import { splitLines } from "../snapshot";
import type { LineRange } from "../../util/line-range";
import type { AssessedFinding } from "../synthesis/assess";
import { followAnchor } from "./anchor";
import type { Citation } from "./citation";
import { planFix } from "./fix";

/** Where a finding is in a file that may have changed since it was reviewed. */
export type Place =
  | { state: "current" | "fixed"; lines: LineRange }
  /** Its text is gone, or it never had a checked place. */
  | { state: "outdated" | "unplaced"; lines?: undefined };

/** `file` is undefined when the file is gone. */
export function placeOf(
  finding: Pick<AssessedFinding, "citation" | "replacement">,
  file: readonly string[] | undefined,
): Place {
  const { citation, replacement } = finding;
  if (citation.kind !== "checked") return { state: "unplaced" };
  const lines = followCitation(citation, file);
  if (replacement === null || !file) return lines ? { state: "current", lines } : { state: "outdated" };
  if (lines) {
    const plan = planFix(finding, file);
    return { state: "refusal" in plan && plan.refusal === "applied" ? "fixed" : "current", lines };
  }

  // The replacement text may already have existed elsewhere, so it counts only next to the original's
  // neighbouring lines.
  const fixed = splitLines(replacement);
  const { line, before, after } = citation.anchor;
  for (const [above, below] of [
    [before.slice(-1), after.slice(0, 1)],
    [before.slice(-2), []],
    [[], after.slice(0, 2)],
  ] satisfies [string[], string[]][]) {
    if (above.length + below.length < Math.min(2, before.length + after.length)) continue;
    const top = followAnchor({ line, lines: [...above, ...fixed, ...below], before: [], after: [] }, file);
    if (top === undefined) continue;
    const start = top + above.length;
    return { state: "fixed", lines: { start, end: start + fixed.length - 1 } };
  }
  return { state: "outdated" };
}

/** The lines that hold a citation's quote now. For removed lines, that is the line where they were. */
export function followCitation(
  citation: Citation,
  file: readonly string[] | undefined,
): LineRange | undefined {
  if (citation.kind !== "checked") return undefined;
  const { anchor } = citation;
  const isOfDeletedFile = anchor.lines.length + anchor.before.length + anchor.after.length === 0;
  if (isOfDeletedFile) return { start: 1, end: 1 };
  const start = file && followAnchor(anchor, file);
  if (!file || start === undefined) return undefined;
  const within = (line: number): number => Math.max(1, Math.min(line, file.length));
  return { start: within(start), end: within(start + Math.max(0, anchor.lines.length - 1)) };
}
