import { splitLines, type ArtifactFile, type Hunk, type Snapshot } from "../snapshot";
import type { LineRange } from "../../util/line-range";
import { collapseSpaces } from "../citations/quote";
import type { Run } from "../run/run";
import { estimateTokens } from "../usage";
import { sum } from "../../util/sum";

// An edit is what changed between two reviews of one target: a list of files, each with its hunks.

/** An edit with fewer lines than this never counts as a rewrite. */
const MIN_REWRITE_LINES = 60;
const REWRITE_TOKENS = 30_000;

type Changed = Pick<ArtifactFile, "text" | "change">;

/** Where a range is now, including what replaced its ends. If all of it was removed, `end` is below `start`. */
export function mapRange(hunks: readonly Hunk[], range: LineRange): LineRange {
  const [before, after] = [rangesBefore(hunks), rangesAfter(hunks)];
  const map = (side: keyof LineRange): number => {
    const index = before.findLastIndex(({ start }) => start <= range[side]);
    const [was, is] = [before[index], after[index]];
    if (!was || !is) return range[side];
    return range[side] <= was.end ? is[side] : range[side] + is.end - was.end;
  };
  return { start: map("start"), end: map("end") };
}

/** The lines that each hunk removed, numbered as in the earlier text. */
export function rangesBefore(hunks: readonly Hunk[]): LineRange[] {
  let shift = 0;
  return hunks.map(({ at, removed, added }) => {
    const start = at + shift;
    shift += removed.length - added;
    return { start, end: start + removed.length - 1 };
  });
}

/** The lines that each hunk added. */
export function rangesAfter(hunks: readonly Hunk[]): LineRange[] {
  return hunks.map(({ at, added }) => ({ start: at, end: at + added - 1 }));
}

/** Whether at most `lines` lines lie between two ranges. */
export function areNear(a: LineRange, b: LineRange, lines = 0): boolean {
  return Math.max(a.start, b.start) - Math.min(a.end, b.end) - 1 <= lines;
}

/** Whether a file's change added any of these lines. */
export function addsLines(file: Pick<ArtifactFile, "change"> | undefined, lines: LineRange): boolean {
  return rangesAfter(file?.change?.hunks ?? []).some(
    (added) => added.start <= added.end && areNear(added, lines, -1),
  );
}

/** Whether the lines that an edit added hold this text. */
export function addsText(edit: readonly Changed[], quote: string): boolean {
  return collapseSpaces(edit.flatMap(addedLines).join("\n")).includes(collapseSpaces(quote));
}

export function addedLines({ text, change }: Changed): string[] {
  const lines = splitLines(text);
  return (change?.hunks ?? []).flatMap(({ at, added }) => lines.slice(at - 1, at - 1 + added));
}

export function removedLines({ change }: Changed): string[] {
  return (change?.hunks ?? []).flatMap(({ removed }) => removed);
}

/** A whole file as a change that adds it. */
export function asAdded(file: ArtifactFile): ArtifactFile {
  const hunks = [{ at: 1, removed: [], added: splitLines(file.text).length }];
  return { ...file, change: { status: "added", hunks } };
}

/** Whether an edit changed so much of the reviewed work that a full review is the better choice. */
export function isRewrite(edit: readonly ArtifactFile[], earlier: Snapshot): boolean {
  const { selection, files } = earlier;
  const reviewed = selection ? selection.end - selection.start + 1 : sum(files.map(linesUnderReview));
  const edited = sum(edit.map(linesUnderReview));
  const text = [...edit.flatMap(addedLines), ...edit.flatMap(removedLines)].join("\n");
  return (
    (edited >= MIN_REWRITE_LINES && edited * 2 > reviewed) || estimateTokens(text.length) > REWRITE_TOKENS
  );
}

/** The snapshot as the models of a run see it. In Review Again, the change is the edit. */
export function snapshotWithEdit({ snapshot, again }: Pick<Run, "snapshot" | "again">): Snapshot {
  if (!again) return snapshot;
  const edited = new Set(again.edit.map(({ path }) => path));
  return { ...snapshot, files: [...again.edit, ...snapshot.files.filter(({ path }) => !edited.has(path))] };
}

function linesUnderReview({ text, change }: ArtifactFile): number {
  if (!change) return splitLines(text).length;
  return sum(change.hunks.map(({ added, removed }) => Math.max(added, removed.length)));
}
