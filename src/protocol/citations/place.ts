import { splitLines } from "../snapshot";
import type { LineRange } from "../../util/line-range";
import type { AssessedFinding } from "../synthesis/assess";
import { textOf } from "./anchor";
import type { Citation } from "./citation";
import { planFix } from "./fix";
import { followAnchor, spanOf, type FollowedFile } from "./follow";
import { findOccurrences } from "./match-lines";

/** Where a finding is in a file that may have changed since it was reviewed. */
export type Place =
  | { state: "current" | "fixed"; lines: LineRange }
  /** Its text is gone, or it never had a checked place. */
  | { state: "outdated" | "unplaced"; lines?: undefined };

/** `file` is undefined when the file is gone. */
export function placeOf(
  finding: Pick<AssessedFinding, "citation" | "replacement">,
  file: FollowedFile | undefined,
): Place {
  const { citation, replacement } = finding;
  if (citation.kind !== "checked") return { state: "unplaced" };
  const lines = followCitation(citation, file);
  if (replacement === null || !file) return lines ? { state: "current", lines } : { state: "outdated" };
  if (lines) {
    const plan = planFix(finding, file);
    return { state: "refusal" in plan && plan.refusal === "applied" ? "fixed" : "current", lines };
  }

  // The replacement's text may stand elsewhere too, so it counts only where the cited lines were.
  const fixed = splitLines(replacement);
  const { anchor } = citation;
  const span = spanOf(anchor, file);
  const start = findOccurrences(fixed, file.lines).find((line) =>
    span
      ? span.start <= span.end && line <= span.end && span.start < line + fixed.length
      : findOccurrences(
          [...anchor.before.slice(-1), ...fixed, ...anchor.after.slice(0, 1)],
          file.lines,
        ).includes(line - Math.min(1, anchor.before.length)),
  );
  return start ? { state: "fixed", lines: { start, end: start + fixed.length - 1 } } : { state: "outdated" };
}

/** The lines that hold a citation's quote now. For removed lines, that is the line where they were. */
export function followCitation(citation: Citation, file: FollowedFile | undefined): LineRange | undefined {
  if (citation.kind !== "checked") return undefined;
  const { anchor } = citation;
  const isOfDeletedFile = textOf(anchor).lines.length === 0;
  if (isOfDeletedFile) return { start: 1, end: 1 };
  const start = file && followAnchor(anchor, file);
  if (!file || start === undefined) return undefined;
  const within = (line: number): number => Math.max(1, Math.min(line, file.lines.length));
  return { start: within(start), end: within(start + Math.max(0, anchor.lines.length - 1)) };
}
