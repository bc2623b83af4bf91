import { table } from "../table";

/** One line of the results. One with no target is there for context. */
export interface Figure {
  name: string;
  ours: string;
  baseline?: string;
  target?: { text: string; holds: boolean };
}

export const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
export const milliseconds = (ms: number): string => `${ms.toFixed(0)} ms`;
export const megabytes = (bytes: number, digits = 0): string => `${(bytes / 1e6).toFixed(digits)} MB`;
export const dollars = (usd: number): string => `$${usd.toFixed(3)}`;
export const count = (number: number): string => number.toLocaleString("en-US");

export function under(value: number, limit: number, format: (value: number) => string): Figure["target"] {
  return { text: `under ${format(limit)}`, holds: value < limit };
}

export function atMost(value: number, limit: number): Figure["target"] {
  return { text: `${limit} or less`, holds: value <= limit };
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;
}

export function section(heading: string, figures: readonly Figure[]): string {
  const rows = figures.map(({ name, ours, baseline = "", target }) => [
    `  ${name}`,
    ours,
    baseline,
    ...(target ? [target.text, target.holds ? "holds" : "MISSED"] : []),
  ]);
  return `\n${heading}\n${table([["", "MiroPRISM", "Baseline", "Target"], ...rows])}`;
}
