import { diffArrays } from "diff";
import { createsFile, overlap, type Edit } from "../protocol/fixes/edit";
import type { AssessedFinding } from "../protocol/synthesis/assess";

/**
 * A fix as the lines of a unified diff, without their common indentation. Each edit has a heading with its place,
 * unless the fix lies within the cited lines. Empty when there is nothing to apply.
 */
export function fixDiff({ edits, replacement }: Pick<AssessedFinding, "edits" | "replacement">): string[] {
  return edits.flatMap((edit) => [...(replacement === null ? [headingOf(edit)] : []), ...diffOf(edit)]);
}

function headingOf(edit: Edit): string {
  return createsFile(edit) ? `@@ ${edit.file}, a new file` : `@@ ${edit.file}:${edit.anchor.line}`;
}

function diffOf({ anchor, lines }: Edit): string[] {
  const indents = [...anchor.lines, ...lines]
    .map((line) => line.search(/\S/))
    .filter((indent) => indent >= 0);
  const indent = Math.min(...indents);
  return diffArrays(anchor.lines, lines).flatMap(({ added, removed, value }) =>
    value.map((line) => `${added ? "+" : removed ? "-" : " "} ${line.slice(indent)}`.trimEnd()),
  );
}

/** Says so when a finding's edits replace lines that those of an earlier one replace too. Otherwise empty. */
export function overlapNote({ edits }: AssessedFinding, earlier: readonly AssessedFinding[]): string {
  const other = earlier.find((one) => one.edits.some((edit) => edits.some((own) => overlap(edit, own))));
  return other ? `Its fix overlaps that of "${other.title}", so apply that first and review again.` : "";
}
