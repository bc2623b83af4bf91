import { type ArtifactFile, splitLines } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { type Definition, type Outline } from "../syntax/definition";
import { namesIn } from "../syntax/names";
import { outlineOf } from "../syntax/outline";
import { licenceLength } from "./licence";
import { around, contains, lengthOf, lineNumbers, mergeRanges } from "./ranges";

/** A file under review, with its outline. */
export interface ReviewedFile {
  file: ArtifactFile;
  lines: string[];
  outline: Outline;
  /** The added, selected or picked lines. Where lines were only removed, the range is empty: `end` is `start - 1`. */
  focus: LineRange[];
}

const MARGIN_LINES = 3;
/** A type, a table or a section of a document that is longer than this is not shown whole. */
const MAX_DATA_LINES = 50;
const DATA_MARGIN_LINES = 15;
const LONG_FUNCTION_MARGIN_LINES = 30;
const MAX_OUTLINE_ENTRIES = 25;

export async function analyseFile(
  file: ArtifactFile,
  selection: LineRange | undefined,
): Promise<ReviewedFile> {
  const lines = splitLines(file.text);
  const isWhole = file.change ? file.change.status === "added" : !selection;
  const hunks = file.change?.hunks.map(({ at, added }) => ({ start: at, end: at + added - 1 }));
  const focus = isWhole ? withoutLicence(file.path, lines) : (hunks ?? (selection ? [selection] : []));
  const outline = focus.length === 0 ? { definitions: [], imports: [] } : await outlineOf(file);
  return { file, lines, outline, focus };
}

/**
 * The lines to show: those under review, the functions around them that have at most `maxFunctionLines`, and the
 * imports that they use.
 */
export function linesToShow(reviewed: ReviewedFile, maxFunctionLines: number): LineRange[] {
  const { lines, outline, focus } = reviewed;
  const shown = focus.flatMap((range) => [range, ...contextOf(range, reviewed, maxFunctionLines)]);
  const used = new Set(
    Array.from(lineNumbers(focus), (line) => namesIn(lines[line - 1] ?? "").map(({ name }) => name)).flat(),
  );
  const imports = outline.imports.filter((range) =>
    lines.slice(range.start - 1, range.end).some((line) => namesIn(line).some(({ name }) => used.has(name))),
  );
  const merged = mergeRanges([...shown, ...(maxFunctionLines > 0 ? imports : [])], lines.length);
  return trimLicence(merged, reviewed);
}

/** The named definitions that are not shown, but for one-line values. In a long file, these are the ones nearest to what is. */
export function outlineOfRest(
  { outline }: ReviewedFile,
  shown: LineRange[],
): NonNullable<ArtifactFile["outline"]> {
  const distance = ({ line }: Definition): number =>
    shown.reduce(
      (least, { start, end }) => Math.min(least, Math.abs(start - line), Math.abs(end - line)),
      Infinity,
    );
  return outline.definitions
    .filter(
      ({ name, scope, kind }) => name !== "" && scope !== "local" && (kind !== "data" || scope === "file"),
    )
    .filter(({ kind, line, end }) => (kind !== "data" || end > line) && !contains(shown, line))
    .map((definition) => ({ definition, distance: distance(definition) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MAX_OUTLINE_ENTRIES)
    .map(({ definition: { name, line, end } }) => ({ name, start: line, end }))
    .sort((a, b) => a.start - b.start);
}

/** The definitions that a range changes. Lines that were removed between two definitions change neither. */
export function touchedBy({ definitions }: Outline, { start, end }: LineRange): Definition[] {
  return definitions.filter((definition) => definition.start <= end && start <= definition.end);
}

/** Only the two ends of a range need context, since all that lies between them is shown. */
function contextOf(
  range: LineRange,
  { outline, lines }: ReviewedFile,
  maxFunctionLines: number,
): LineRange[] {
  const touched = touchedBy(outline, range);
  const isEmpty = range.end < range.start;
  // The line after a removal is always shown, because the removed lines are printed above it.
  const context: LineRange[] = isEmpty ? [{ start: range.end, end: range.start }] : [];
  for (const line of [range.start, range.end]) {
    const outer = touched.filter(({ start, end }) => start <= line && line <= end);
    const whole = outer.find((definition) => {
      const limit =
        definition.kind === "function" ? maxFunctionLines : Math.min(MAX_DATA_LINES, maxFunctionLines);
      const holdsFunctions =
        definition.kind === "container" &&
        touchedBy(outline, definition).some(({ kind }) => kind === "function");
      return lengthOf(definition) <= limit && !holdsFunctions;
    });
    const headers = (whole ? outer.slice(0, outer.indexOf(whole)) : outer).map(({ line }) => ({
      start: line,
      end: line,
    }));
    context.push(...headers);
    if (whole) context.push(whole);
    if (whole?.kind === "function" && headers.length === 0) continue;

    const point = { start: line, end: line };
    const isInLongFunction = outer.some(
      (definition) => definition.kind === "function" && lengthOf(definition) > maxFunctionLines,
    );
    if (isInLongFunction)
      context.push(
        around(point, Math.min(LONG_FUNCTION_MARGIN_LINES, Math.max(MARGIN_LINES, maxFunctionLines / 2))),
      );
    else if (!whole && lines[line - 1]?.trim() !== "") {
      const isData = outline.definitions.every(({ kind }) => kind === "data") && maxFunctionLines > 0;
      context.push(upToFunctions(around(point, isData ? DATA_MARGIN_LINES : MARGIN_LINES), line, outline));
    }
  }
  return context;
}

/** Shortens a margin so that it takes in no part of a neighbouring function. */
function upToFunctions(margin: LineRange, line: number, outline: Outline): LineRange {
  let { start, end } = margin;
  for (const neighbour of touchedBy(outline, margin).filter(({ kind }) => kind === "function")) {
    if (neighbour.end < line) start = Math.max(start, neighbour.end + 1);
    if (neighbour.start > line) end = Math.min(end, neighbour.start - 1);
  }
  return { start, end };
}

function withoutLicence(path: string, lines: readonly string[]): LineRange[] {
  return lines.length === 0 ? [] : [{ start: licenceLength(path, lines) + 1, end: lines.length }];
}

/** A licence stays in view only when the review is about it. */
function trimLicence(shown: LineRange[], { file, lines, focus }: ReviewedFile): LineRange[] {
  const length = licenceLength(file.path, lines);
  if (focus.some(({ start }) => start <= length)) return shown;
  return shown
    .filter(({ end }) => end > length)
    .map(({ start, end }) => ({ start: Math.max(start, length + 1), end }));
}
