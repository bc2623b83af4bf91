import type { LineRange } from "../../util/line-range";
import { mapRange, rangesAfter } from "../again/edit";
import type { Hunk } from "../snapshot";
import { findAnchor, textOf, type Anchor } from "./anchor";
import { findOccurrences } from "./match-lines";
import { hasLeftScope, scopeAt } from "./scope";

/** A line that has this share of another's words is a new version of it. */
const REWORDED = 2 / 3;

/** A cited file as it is now. `followFile` makes one. */
export interface FollowedFile {
  lines: readonly string[];
  /** The reviewed text, and the diff from it. A review keeps no text of a file that it only read. */
  since?: { reviewed: readonly string[]; hunks: readonly Hunk[] };
}

/**
 * The line at which the anchored text begins now, or undefined if it is gone. The diff decides. Text that has left
 * its place is followed only if there is no doubt which it is.
 */
export function followAnchor(anchor: Anchor, file: FollowedFile): number | undefined {
  const { above, lines } = textOf(anchor);
  if (lines.length === 0) return file.lines.length === 0 ? 1 : undefined;
  const span = spanOf(anchor, file);
  if (!file.since || !span) return findAnchor(anchor, file.lines);
  const { reviewed, hunks } = file.since;
  const scope = scopeAt(reviewed, anchor.line - above - 1);
  const places = findOccurrences(lines, file.lines);
  const only = (found: number[]): number | undefined =>
    found.length === 1 ? (found[0] ?? 0) + above : undefined;

  const inPlace = places.filter(
    (line) =>
      span.start <= line &&
      line + lines.length - 1 <= span.end &&
      !hasLeftScope(scope, scopeAt(file.lines, line - 1), file.lines),
  );
  if (inPlace.length > 0) return only(inPlace) ?? findAnchor(anchor, file.lines);

  const added = rangesAfter(hunks);
  const isCopy = (line: number): boolean => places.some((one) => one <= line && line < one + lines.length);
  const successors = file.lines
    .slice(span.start - 1, span.end)
    .filter((_, index) => !isCopy(span.start + index));
  if (successors.some((line) => lines.some((own) => isRewording(own, line)))) return undefined;
  const moved = places.filter((line) =>
    added.some(({ start, end }) => start < line + lines.length && line <= end),
  );
  if (findOccurrences(lines, reviewed).length === 1) return only(moved);
  return only(
    moved.filter((line) => scope.length > 0 && String(scopeAt(file.lines, line - 1)) === String(scope)),
  );
}

/** The anchored lines, or what took their place. Undefined when there is no diff from a text that had them. */
export function spanOf(anchor: Anchor, { since }: FollowedFile): LineRange | undefined {
  const { above, lines } = textOf(anchor);
  const range = { start: anchor.line - above, end: anchor.line - above + lines.length - 1 };
  const wasThere =
    since && findOccurrences(lines, since.reviewed.slice(range.start - 1, range.end)).length > 0;
  return wasThere ? mapRange(since.hunks, range) : undefined;
}

export function isRewording(was: string, is: string): boolean {
  const [words = [], others = []] = [was, is].map((line): string[] => line.match(/[\p{L}\p{N}_]+/gu) ?? []);
  return words.length > 0 && words.filter((word) => others.includes(word)).length >= words.length * REWORDED;
}
