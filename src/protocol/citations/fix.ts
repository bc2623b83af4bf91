import { rangesAfter } from "../again/edit";
import type { Anchor } from "./anchor";
import { followAnchor, type FollowedFile } from "./follow";
import { addedComment, findOccurrences } from "./match-lines";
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
  file: FollowedFile,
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
  const cited = file.lines.slice(start - 1, lines.end);
  const comments = cited.map((line, index) => addedComment(anchor.lines[index] ?? "", line));
  const current = cited.map((line, index) =>
    line.slice(0, line.trimEnd().length - (comments[index] ?? "").length),
  );
  const wanted = fitReplacement(replacement, citation, file.lines, current);
  if (areEqual(wanted, cited) || areEqual(wanted, current)) {
    return { refusal: areEqual(wanted, anchor.lines) ? "not-local" : "applied" };
  }
  if (hasAdditions(wanted, anchor, lines, file)) return { refusal: "applied" };
  return { lines, replacement: withComments(wanted, current, comments) };
}

/** Keeps each comment that was typed on a cited line since: on that line if the fix has it, or else in its position. */
function withComments(
  wanted: readonly string[],
  cited: readonly string[],
  comments: readonly string[],
): string[] {
  const lines = [...wanted];
  for (const [index, comment] of comments.entries()) {
    const kept = wanted.findIndex((line) => line.trim() === cited[index]?.trim());
    const at = kept >= 0 ? kept : Math.min(index, wanted.length - 1);
    lines[at] = `${lines[at] ?? ""}${comment}`;
  }
  return lines;
}

/**
 * A fix that only adds lines leaves the cited text in place, so this looks for the added lines. They may have
 * been reformatted since, or separated from the cited text by another fix.
 */
function hasAdditions(
  wanted: readonly string[],
  anchor: Anchor,
  { start, end }: LineRange,
  { lines, since }: FollowedFile,
): boolean {
  const bare = (text: readonly string[]): string => text.join("").replace(/[\s"'`;,]/g, "");
  const inserted = (test: (range: LineRange) => boolean): string[] =>
    rangesAfter(since?.hunks.filter(({ removed }) => removed.length === 0) ?? [])
      .filter(test)
      .flatMap((range) => lines.slice(range.start - 1, range.end));
  const { length } = anchor.lines;
  const around = [...anchor.before, ...anchor.lines, ...anchor.after];
  const isUntouched = findOccurrences(around, lines).includes(start - anchor.before.length);
  const [above, below] = [inserted((one) => one.end === start - 1), inserted((one) => one.start === end + 1)];
  if (wanted.length <= length || (isUntouched && above.length + below.length === 0)) return false;
  const holds = (added: string[], beside: string[], adjacent: string[]): boolean =>
    bare(beside).includes(bare(added)) || bare(adjacent) === bare(added);
  return wanted.slice(length - 1).some((_, first) => {
    const [head, tail] = [wanted.slice(0, first), wanted.slice(first + length)];
    return (
      bare(wanted.slice(first, first + length)) === bare(anchor.lines) &&
      holds(head, above, lines.slice(Math.max(0, start - 1 - head.length), start - 1)) &&
      holds(tail, below, lines.slice(end, end + tail.length))
    );
  });
}
