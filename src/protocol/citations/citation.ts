import * as z from "zod";
import { cached } from "../../util/collections";
import { Anchor, createAnchor } from "./anchor";
import { findQuote, indexLines, type LineIndex } from "./quote";
import { cellOf, isNotebook } from "../notebook";
import { baseText } from "../base-text";
import { LineRange } from "../../util/line-range";
import { splitLines, WorkspacePath, type ArtifactFile } from "../snapshot";

export const Citation = z.discriminatedUnion("kind", [
  /** About the artifact as a whole. For a response or a ruling, this means that it quoted nothing. */
  z.object({ kind: z.literal("global"), file: z.string() }),
  /** The quote is not in the file, so `file` and `lines` are only what the model claimed. */
  z.object({
    kind: z.literal("unvalidated"),
    file: z.string(),
    lines: LineRange.nullable(),
    quote: z.string(),
  }),
  z.object({
    kind: z.literal("checked"),
    file: WorkspacePath,
    lines: LineRange,
    quote: z.string(),
    /** The quote is the whole of the cited lines, so it is safe to replace them. */
    exact: z.boolean(),
    /** Holds the quoted lines, which may be fewer than those cited. */
    anchor: Anchor,
    /** Set in a notebook, where `lines` count in its reviewed text: the same lines in their cell and in the file. */
    cell: z.object({ number: z.int(), lines: LineRange, fileLines: LineRange }).optional(),
  }),
]);
export type Citation = z.infer<typeof Citation>;
export type CheckedCitation = Extract<Citation, { kind: "checked" }>;

/** The location and quote that a model gave. */
export interface Cited {
  file: string;
  line_start: number | null;
  line_end: number | null;
  quote: string;
}

/** A file made ready for checking many citations. */
export interface IndexedFile {
  path: string;
  lines: string[];
  fileLines: number[] | undefined;
  index: LineIndex;
  removed: { at: number; index: LineIndex }[];
  /** The file before the change, and the line of it at which each hunk begins. */
  base: () => { index: LineIndex; hunks: { at: number; baseLine: number }[] };
  /** Making an anchor reads the whole file, and many reviewers cite the same lines. */
  anchors: Map<string, Anchor>;
}

export function indexFile({
  path,
  text,
  change,
  fileLines,
}: Pick<ArtifactFile, "path" | "text" | "change" | "fileLines">): IndexedFile {
  const lines = splitLines(text);
  const removed = (change?.hunks ?? []).map(({ at, removed }) => ({ at, index: indexLines(removed) }));
  let known: ReturnType<IndexedFile["base"]> | undefined;
  const base: IndexedFile["base"] = () => {
    let shift = 0;
    const hunks = (change?.hunks ?? []).map((hunk) => {
      const baseLine = hunk.at + shift;
      shift += hunk.removed.length - hunk.added;
      return { at: hunk.at, baseLine };
    });
    return (known ??= { index: indexLines(change ? splitLines(baseText({ text, change })) : []), hunks });
  };
  return { path, lines, fileLines, index: indexLines(lines), removed, base, anchors: new Map() };
}

/** `file` is the cited file as the reviewer saw it, or undefined when there is no such file. */
export function checkCitation(cited: Cited, file: IndexedFile | undefined): Citation {
  const { quote, line_start: start, line_end: end } = cited;
  const path = file?.path ?? cited.file;
  const claimed = start === null ? null : { start, end: Math.max(start, end ?? start) };
  if (claimed === null && quote.trim() === "") return { kind: "global", file: path };
  // Text that a change removed may still occur elsewhere in the file, so the nearer of the two is meant.
  const distance = ({ lines }: CheckedCitation): number => Math.abs(lines.start - (start ?? lines.start));
  const [checked] = (file ? [onLines(file, quote, claimed), onRemovedLines(file, quote, start ?? 1)] : [])
    .filter((match) => match !== undefined)
    .sort((a, b) => distance(a) - distance(b));
  const found = checked ?? (file && onBaseSide(file, quote, claimed));
  return found && file ? withCell(found, file) : { kind: "unvalidated", file: path, lines: claimed, quote };
}

function withCell(citation: CheckedCitation, { path, lines, fileLines }: IndexedFile): CheckedCitation {
  const cell = isNotebook(path) ? cellOf(lines, citation.lines) : undefined;
  if (!cell) return citation;
  const [start = 1, end = 1] = [citation.lines.start, citation.lines.end].map(
    (line) => fileLines?.[line - 1],
  );
  return { ...citation, cell: { ...cell, fileLines: { start, end } } };
}

/** The cited lines as they are numbered in the file on disk. */
export function linesInFile({ cell, lines }: CheckedCitation): LineRange {
  return cell?.fileLines ?? lines;
}

/** "src/a.ts:3-5", or "plot.ipynb:cell 2:3-5". Only a checked citation is pinned to lines. */
export function locationOf(citation: Citation): string {
  if (citation.kind !== "checked") return citation.file || "the whole artifact";
  const { file, cell, lines } = citation;
  return cell ? `${file}:cell ${cell.number}:${formatLines(cell.lines)}` : `${file}:${formatLines(lines)}`;
}

/** Every place that these claims cite, each claim's own first. */
export function citationsIn(claims: readonly { citation: Citation; alsoAt?: Citation[] }[]): Citation[] {
  return claims.flatMap(({ citation, alsoAt = [] }) => [citation, ...alsoAt]);
}

export function formatLines({ start, end }: LineRange): string {
  return start === end ? `${start}` : `${start}-${end}`;
}

function onLines(file: IndexedFile, quote: string, claimed: LineRange | null): CheckedCitation | undefined {
  const match = findQuote(file.index, quote, claimed ?? { start: 1, end: 1 });
  if (!match) return undefined;
  const quoted = match.lines;
  const inPlace = claimed !== null && claimed.start <= quoted.start && quoted.end <= claimed.end;
  // Bare punctuation occurs everywhere, so it counts only on the cited lines.
  if (!inPlace && !hasWords(quote)) return undefined;
  const sameLength = claimed !== null && claimed.end - claimed.start === quoted.end - quoted.start;
  return {
    kind: "checked",
    file: file.path,
    lines: inPlace ? { start: claimed.start, end: Math.min(claimed.end, file.lines.length) } : quoted,
    quote,
    exact: match.whole && sameLength,
    anchor: anchorAt(file, quoted),
  };
}

function onRemovedLines(file: IndexedFile, quote: string, near: number): CheckedCitation | undefined {
  const [hunk] = file.removed
    .filter(({ index }) => findQuote(index, quote, { start: 1, end: 1 }))
    .sort((a, b) => Math.abs(a.at - near) - Math.abs(b.at - near));
  if (!hunk || (hunk.at !== near && !hasWords(quote))) return undefined;
  return atRemoval(file, quote, hunk.at);
}

/** A quote of the file before the change may span removed lines and lines that were kept. */
function onBaseSide(
  file: IndexedFile,
  quote: string,
  claimed: LineRange | null,
): CheckedCitation | undefined {
  const { index, hunks } = file.base();
  const match = hasWords(quote) ? findQuote(index, quote, claimed ?? { start: 1, end: 1 }) : undefined;
  const hunk = match && hunks.findLast(({ baseLine }) => baseLine <= match.lines.end);
  return hunk && atRemoval(file, quote, hunk.at);
}

function atRemoval(file: IndexedFile, quote: string, at: number): CheckedCitation {
  const line = Math.max(1, Math.min(at, file.lines.length));
  const anchor = anchorAt(file, { start: at, end: at - 1 });
  return { kind: "checked", file: file.path, lines: { start: line, end: line }, quote, exact: false, anchor };
}

function anchorAt({ lines, anchors }: IndexedFile, range: LineRange): Anchor {
  return cached(anchors, formatLines(range), () => createAnchor(lines, range));
}

function hasWords(quote: string): boolean {
  return /[\p{L}\p{N}]/u.test(quote);
}
