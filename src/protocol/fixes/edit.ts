import * as z from "zod";
import type { LineRange } from "../../util/line-range";
import { Anchor } from "../citations/anchor";
import type { Citation } from "../citations/citation";
import { fitReplacement } from "../citations/replacement";
import { MASK, WorkspacePath } from "../snapshot";
import { withoutRepeats } from "./repeats";

/** New text for some whole lines of one file. A fix is a list of edits that do not overlap. */
export const Edit = z.object({
  file: WorkspacePath,
  /** The lines to replace, as they were reviewed. An edit that creates its file has none. */
  anchor: Anchor,
  /** Empty to delete them. */
  lines: z.array(z.string()),
});
export type Edit = z.infer<typeof Edit>;

export function newFile(file: string, lines: string[]): Edit {
  return { file, anchor: { line: 1, lines: [], before: [], after: [] }, lines };
}

export function createsFile({ anchor }: Edit): boolean {
  return anchor.lines.length === 0;
}

/** The lines that an edit replaces, as they were numbered in the review. */
export function rangeOf({ anchor }: Edit): LineRange {
  return { start: anchor.line, end: anchor.line + anchor.lines.length - 1 };
}

export function filesOf(edits: readonly Edit[]): string[] {
  return [...new Set(edits.map(({ file }) => file))];
}

/** Writing a mask would overwrite a real credential. */
export function hasMask({ lines }: Edit): boolean {
  return lines.some((line) => line.includes(MASK));
}

export function changesNothing({ anchor, lines }: Edit): boolean {
  return lines.length === anchor.lines.length && lines.every((line, index) => line === anchor.lines[index]);
}

/** Whether two edits of one review replace the same line, or create the same file. */
export function overlap(a: Edit, b: Edit): boolean {
  const [one, other] = [rangeOf(a), rangeOf(b)];
  return a.file === b.file && (createsFile(a) || (one.start <= other.end && other.start <= one.end));
}

/** A reviewer's replacement for the lines that it cites, as a list of one edit or none. */
export function editsFor(citation: Citation, replacement: string | null): Edit[] {
  if (citation.kind !== "checked" || !citation.exact || replacement === null) return [];
  const { file, anchor } = citation;
  const fitted = fitReplacement(replacement, citation, [...anchor.before, ...anchor.lines, ...anchor.after]);
  const edit = { file, anchor, lines: withoutRepeats(fitted, anchor) };
  return createsFile(edit) || hasMask(edit) || changesNothing(edit) ? [] : [edit];
}

/** A fix as new text for the cited lines. Null unless it is one edit within them. */
export function replacementFor(citation: Citation, [edit, ...others]: readonly Edit[]): string | null {
  if (!edit || others.length > 0 || citation.kind !== "checked" || !citation.exact) return null;
  const { line, lines } = citation.anchor;
  const { start, end } = rangeOf(edit);
  if (edit.file !== citation.file || start < line || end >= line + lines.length) return null;
  const replacement = lines.toSpliced(start - line, end - start + 1, ...edit.lines).join("\n");
  return replacement.trim() === "" || replacement.includes(MASK) ? null : replacement;
}
