import type { LineRange } from "../../util/line-range";

/** Saying that a gap is there takes as much room as showing this many lines. */
const MAX_FILLED_GAP = 2;

/** Sorts ranges, keeps them within a file, and joins those that overlap or nearly touch. */
export function mergeRanges(ranges: readonly LineRange[], lineCount: number): LineRange[] {
  const merged: LineRange[] = [];
  for (const range of ranges.toSorted((a, b) => a.start - b.start)) {
    const [start, end] = [Math.max(1, range.start), Math.min(lineCount, range.end)];
    const previous = merged.at(-1);
    if (start > end) continue;
    if (previous && start <= previous.end + 1 + MAX_FILLED_GAP) previous.end = Math.max(previous.end, end);
    else merged.push({ start, end });
  }
  return merged;
}

export function around({ start, end }: LineRange, margin: number): LineRange {
  return { start: start - margin, end: end + margin };
}

export function lengthOf({ start, end }: LineRange): number {
  return end - start + 1;
}

export function contains(ranges: readonly LineRange[], line: number): boolean {
  return ranges.some(({ start, end }) => start <= line && line <= end);
}

export function oneLine(line: number): LineRange {
  return { start: line, end: line };
}

export function* lineNumbers(ranges: readonly LineRange[]): Generator<number> {
  for (const { start, end } of ranges) for (let line = start; line <= end; line++) yield line;
}

/** The size of these lines in a prompt, where each follows its number. */
export function charactersIn(ranges: readonly LineRange[], lines: readonly string[]): number {
  let characters = 0;
  for (const line of lineNumbers(ranges)) characters += (lines[line - 1]?.length ?? 0) + `${line}| \n`.length;
  return characters;
}
