import {
  addedLines,
  areNear,
  asAdded,
  rangesAfter,
  rangesBefore,
  removedLines,
} from "../../protocol/again/edit";
import { baseText } from "../../protocol/base-text";
import { splitLines, type ArtifactFile, type Hunk } from "../../protocol/snapshot";
import { unmatched } from "../../util/collections";
import { around, mergeRanges } from "../material/ranges";

/** How many lines are shown on each side of an edit. */
const CONTEXT_LINES = 20;

type Change = NonNullable<ArtifactFile["change"]>;

/**
 * What models have yet to read of a file, or undefined if there is nothing. `old` is the file as they last read it,
 * and `difference` all that has changed since.
 */
export function unreadPart(
  file: ArtifactFile,
  old: ArtifactFile | undefined,
  difference: Change | undefined,
  isOfChanges: boolean,
): ArtifactFile | undefined {
  let change = old ? difference : (file.change ?? asAdded(file).change);
  if (old && isOfChanges && baseText(old) !== baseText(file)) {
    const own = change && { ...change, hunks: ownHunks(change.hunks, old, file) };
    // A file that was moved without git counts as added, though it has only the lines that it had.
    const isMoved = old.path !== file.path && file.change?.status === "added";
    change = isMoved || isAccountedFor(file, [old, { ...file, change: own }]) ? own : file.change;
  }
  if (!change?.hunks.length) return undefined;
  const context = rangesAfter(change.hunks).map((range) => around(range, CONTEXT_LINES));
  return {
    ...file,
    change,
    shown: mergeRanges(context, splitLines(file.text).length),
    summarised: undefined,
  };
}

/**
 * On a new base, a file also has other people's edits. This keeps the hunks that touch the user's change, in its
 * earlier or its current form, as the resolution of a conflict does.
 */
function ownHunks(hunks: readonly Hunk[], old: ArtifactFile, file: ArtifactFile): Hunk[] {
  const sides = [
    { edited: rangesBefore(hunks), changed: rangesAfter(old.change?.hunks ?? []) },
    { edited: rangesAfter(hunks), changed: rangesAfter(file.change?.hunks ?? []) },
  ];
  return hunks.filter((_, index) =>
    sides.some(({ edited, changed }) => {
      const range = edited[index];
      return range && changed.some((other) => areNear(range, other));
    }),
  );
}

/**
 * Whether each line that the change adds or removes is in one of the changes that models read. A new base can bring
 * lines into the change although nobody edited them, as when a merge drops the other side's work.
 */
function isAccountedFor(file: ArtifactFile, read: readonly ArtifactFile[]): boolean {
  return [addedLines, removedLines].every((linesOf) =>
    unmatched(linesOf(file), read.flatMap(linesOf)).every((line) => line.trim() === ""),
  );
}
