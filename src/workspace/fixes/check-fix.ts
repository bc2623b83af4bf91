import { createAnchor } from "../../protocol/citations/anchor";
import { findQuote, indexLines } from "../../protocol/citations/quote";
import { areEqual, fitReplacement } from "../../protocol/citations/replacement";
import {
  changesNothing,
  createsFile,
  filesOf,
  hasMask,
  newFile,
  overlap,
  rangeOf,
  type Edit,
} from "../../protocol/fixes/edit";
import { repeatedLine, withoutRepeats } from "../../protocol/fixes/repeats";
import { pathVariants } from "../../protocol/rounds/lenient";
import type { SubmittedEdit } from "../../protocol/rounds/submissions";
import { isWorkspacePath, splitLines } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { findFile } from "../files/find-file";
import type { Reader } from "../tools/reader";
import { countSyntaxErrors } from "./syntax-errors";

/** `problem` says, to a model or a user, why the edits are no fix. */
export type CheckedFix = { edits: Edit[]; problem?: undefined } | { edits?: undefined; problem: string };

/** Control characters, and those that reorder text. Nobody who reads the diff would see them. */
const HIDDEN = /(?!\t)[\p{Cc}\p{Bidi_Control}]/gu;

type Source = Pick<Reader, "source" | "isFree">;

/**
 * Turns the edits that a model submitted into a fix, after the edits in `kept`. It is all or nothing: each edit must
 * match its file, hold no mask and repeat no line around it, and no file may parse worse than it did.
 */
export async function checkFix(
  submitted: readonly SubmittedEdit[],
  reader: Source,
  kept: readonly Edit[] = [],
): Promise<CheckedFix> {
  const placed: Edit[] = [];
  for (const given of submitted) {
    const edit = await placeEdit(given, reader);
    if (typeof edit === "string") return { problem: edit };
    placed.push(edit);
  }
  const edits = [...kept.filter((one) => !placed.some((edit) => overlap(one, edit))), ...placed].filter(
    (edit) => !changesNothing(edit),
  );
  if (edits.length === 0) return { problem: "The edits change nothing." };
  for (const path of filesOf(edits)) {
    const inFile = edits.filter(({ file }) => file === path).sort((a, b) => a.anchor.line - b.anchor.line);
    const problem = await problemIn(path, (await reader.source(path))?.text ?? "", inFile);
    if (problem) return { problem };
  }
  return { edits };
}

async function placeEdit(given: SubmittedEdit, reader: Source): Promise<Edit | string> {
  if (given.old + given.new === "") return "An edit lacks its old or its new text.";
  const file = await findFile(reader, given.file);
  if (given.old.trim() === "") {
    const path = pathVariants(given.file).at(-1) ?? "";
    if (file) return `${file.path} exists, so an edit of it needs the old text.`;
    const isAllowed = isWorkspacePath(given.file.replace(/^\.\//, "")) && (await reader.isFree(path));
    return isAllowed ? newFile(path, splitLines(given.new)) : `${given.file} cannot be created.`;
  }
  if (!file) return `${given.file} cannot be read.`;

  const lines = splitLines(file.text);
  const range = findOld(given, lines);
  if (!range) return `The old text of an edit is not in ${file.path}, or not at one clear place.`;
  const anchor = createAnchor(lines, range);
  const replaced = anchor.lines.join("\n");
  const [head = "", tail, ...more] = replaced.split(given.old);
  if (!range.whole) {
    if (tail === undefined || more.length > 0) return `An edit of ${file.path} must give whole lines.`;
    return { file: file.path, anchor, lines: splitLines(head + given.new + tail) };
  }
  // A model that copied the old lines exactly has also indented the new ones as it means them.
  const isExact = areEqual(splitLines(given.old), anchor.lines);
  const text = isExact
    ? splitLines(given.new)
    : fitReplacement(given.new, { file: file.path, anchor }, lines);
  return { file: file.path, anchor, lines: given.new.trim() === "" ? [] : withoutRepeats(text, anchor) };
}

/** Text that stands in several places must be at the line that the edit names. */
function findOld(
  { old, line }: SubmittedEdit,
  lines: string[],
): (LineRange & { whole: boolean }) | undefined {
  const index = indexLines(lines);
  const [match, first, last] = [line ?? 1, 1, lines.length].map((start) =>
    findQuote(index, old, { start, end: start }),
  );
  if (!match) return undefined;
  const isClear = match.lines.start === line || first?.lines.start === last?.lines.start;
  if (!isClear) return undefined;
  // A quote is found without the blank lines at its ends, which an edit may mean to replace.
  const given = splitLines(old);
  const start = match.lines.start - given.findIndex((text) => text.trim() !== "");
  const end = start + given.length - 1;
  const isExact = start > 0 && areEqual(given, lines.slice(start - 1, end));
  return isExact ? { start, end, whole: true } : { ...match.lines, whole: match.whole };
}

/** `edits` are in the order of their lines. */
async function problemIn(path: string, text: string, edits: readonly Edit[]): Promise<string | undefined> {
  if (edits.some(hasMask)) return `An edit of ${path} would write a mask in place of a credential.`;
  const hidden = edits.flatMap(({ lines }) => lines.join("").match(HIDDEN) ?? []);
  if (hidden.some((one) => !text.includes(one)))
    return `An edit of ${path} holds a character that does not show.`;
  if (edits.some((edit, index) => edits.slice(0, index).some((other) => overlap(edit, other)))) {
    return `Two edits of ${path} overlap.`;
  }
  const fixed = splitLines(text);
  for (const { anchor, lines } of edits.toReversed())
    fixed.splice(anchor.line - 1, anchor.lines.length, ...lines);
  let shift = 0;
  for (const edit of edits) {
    const start = rangeOf(edit).start - 1 + shift;
    const around = { before: fixed.slice(0, start), after: fixed.slice(start + edit.lines.length) };
    const repeated = repeatedLine(edit.lines, { ...around, lines: edit.anchor.lines });
    if (repeated) return `An edit of ${path} repeats a line beside it: ${repeated.trim()}`;
    shift += edit.lines.length - edit.anchor.lines.length;
  }
  const was = edits.some(createsFile) ? 0 : await countSyntaxErrors(path, text);
  const is = await countSyntaxErrors(path, `${fixed.join("\n")}\n`);
  return was !== undefined && is !== undefined && is > was
    ? `The edits leave a syntax error in ${path}.`
    : undefined;
}
