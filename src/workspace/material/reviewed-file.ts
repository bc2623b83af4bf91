import { rangesAfter } from "../../protocol/again/edit";
import type { ArtifactFile, Hunk, Summarised } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { type Definition, touchedBy } from "../syntax/definition";
import { namesIn } from "../syntax/names";
import { parseSource, type Source } from "./codebase";
import { licenceLength } from "./licence";
import { lineNumbers } from "./ranges";

/** A file under review. */
export interface ReviewedFile extends Source {
  file: ArtifactFile;
  /** The hunks that reviewers are to read. */
  hunks: Hunk[];
  /** Their added lines, or the selected or picked ones. Where lines were only removed, `end` is `start - 1`. */
  focus: LineRange[];
}

const MAX_OUTLINE_ENTRIES = 8;

export async function analyseFile(
  file: ArtifactFile,
  selection: LineRange | undefined,
): Promise<ReviewedFile> {
  const source = await parseSource(file);
  if (file.change) return withHunks({ ...source, file }, file.change.hunks);
  const whole = { start: licenceLength(file.path, source.lines) + 1, end: source.lines.length };
  return { ...source, file, hunks: [], focus: source.lines.length === 0 ? [] : [selection ?? whole] };
}

/** The file with these hunks out of its focus. */
export function without(reviewed: ReviewedFile, summarised: readonly Summarised[]): ReviewedFile {
  const skipped = new Set(summarised.map(({ at }) => at));
  const hunks = reviewed.hunks.filter(({ at }) => !skipped.has(at));
  return skipped.size === 0 ? reviewed : withHunks(reviewed, hunks);
}

/** The definitions that the lines in focus change. */
export function changedDefinitions({ outline, focus }: ReviewedFile): Definition[] {
  return [...new Set(focus.flatMap((range) => touchedBy(outline, range)))];
}

/** The functions and types of several lines that the shown lines name, and whose first line is not shown. */
export function outlineOfRest(
  { outline, lines }: ReviewedFile,
  shown: readonly LineRange[],
): NonNullable<ArtifactFile["outline"]> {
  const numbers = new Set(lineNumbers(shown));
  const words = new Set(
    [...numbers].flatMap((line) => namesIn(lines[line - 1] ?? "").map(({ name }) => name)),
  );
  return outline.definitions
    .filter(({ name, kind, scope }) => words.has(name) && kind !== "data" && scope !== "local")
    .filter(({ line, end }) => end > line && !numbers.has(line))
    .slice(0, MAX_OUTLINE_ENTRIES)
    .map(({ name, line, end }) => ({ name, start: line, end }));
}

function withHunks(file: Omit<ReviewedFile, "hunks" | "focus">, hunks: Hunk[]): ReviewedFile {
  return { ...file, hunks, focus: rangesAfter(hunks) };
}
