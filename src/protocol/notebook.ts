import { splitLines } from "./snapshot";
import type { LineRange } from "../util/line-range";

// A Jupyter notebook is reviewed as text: each cell's source below a marker line, with no outputs.
// Markers have no numbers, so that inserting a cell does not show as a change to every later one.

const MARKER = /^# %% (?:code|markdown|raw) cell$/;

export interface Cell {
  type: "code" | "markdown" | "raw";
  source: string;
}

export function isNotebook(path: string): boolean {
  return /\.ipynb$/i.test(path);
}

/** A cell's marker and then its lines. A notebook's text is these lines for each cell in turn. */
export function cellLines({ type, source }: Cell): string[] {
  const text = type === "code" ? source : source.replace(/;base64,[\w+/=]{100,}/g, ";base64,…");
  return [`# %% ${type} cell`, ...splitLines(text).map((line) => (MARKER.test(line) ? `${line} ` : line))];
}

/** The cell in which a range of a notebook's text begins, counted from 1, and the part of the range inside it. */
export function cellOf(
  text: readonly string[],
  range: LineRange,
): { number: number; lines: LineRange } | undefined {
  const markers = text.flatMap((line, index) => (MARKER.test(line) ? [index + 1] : []));
  const number = markers.findLastIndex((marker) => marker <= range.start) + 1;
  const [marker, next = text.length + 1] = [markers[number - 1], markers[number]];
  if (marker === undefined) return undefined;
  const within = (line: number): number => Math.max(1, Math.min(line, next - 1) - marker);
  return { number, lines: { start: within(range.start), end: within(range.end) } };
}
