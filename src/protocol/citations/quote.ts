import type { LineRange } from "../../util/line-range";

/** Lines as one string with their white space collapsed, and the offset at which each begins. */
export interface LineIndex {
  text: string;
  starts: number[];
}

interface Match {
  lines: LineRange;
  /** The quote is these lines from first character to last, with nothing elided. */
  whole: boolean;
}

const NUMBER_PREFIX = /^[ \t]{0,12}(?:\d+[ +~]?[|:\t]|-\|)/gm;
const DIFF_PREFIX = /^[+-]/gm;
/** What marks omitted text in a quote. A mask counts, because an answer can be masked where its file was not. */
const ELISION = /\[MASKED\]|\/\* ?(?:\.{3}|…) ?\*\/|\[(?:\.{3}|…)\]|(?:\/\/ ?|# ?|-- ?)?(?:\.{3}|…)/;
/** The most text that an ellipsis in a quote can stand for. */
const MAX_ELIDED_CHARACTERS = 8000;

export function indexLines(lines: readonly string[]): LineIndex {
  const starts: number[] = [];
  const parts: string[] = [];
  let length = 0;
  for (const line of lines) {
    starts.push(length);
    const folded = collapseSpaces(line);
    if (folded === "") continue;
    parts.push(folded);
    length += folded.length + 1;
  }
  return { text: [...parts, ""].join(" "), starts };
}

/** Finds the match nearest to `near`, ignoring line ends, indentation, copied prefixes and an elided middle. */
export function findQuote(index: LineIndex, quote: string, near: LineRange): Match | undefined {
  const readings = [...new Set([quote, quote.replace(NUMBER_PREFIX, ""), quote.replace(DIFF_PREFIX, "")])];
  // Three dots may be code, so every literal reading is tried before any is taken as elided.
  const attempts = [
    ...readings.map((reading) => ({ parts: [reading], literal: true })),
    ...readings
      .filter((text) => ELISION.test(text))
      .map((text) => ({ parts: text.split(ELISION), literal: false })),
  ];
  for (const { parts, literal } of attempts) {
    const match = nearestMatch(index, parts.map(collapseSpaces).filter(Boolean), near);
    if (match) return { lines: match.lines, whole: match.whole && literal };
  }
  return undefined;
}

export function collapseSpaces(text: string): string {
  // Single spaces are skipped, because replacing them would take most of the time on a large file.
  return text.trim().replace(/\s{2,}|[^\S ]/g, " ");
}

function nearestMatch(index: LineIndex, [first, ...rest]: string[], near: LineRange): Match | undefined {
  if (first === undefined) return undefined;
  const { text, starts } = index;
  let best: Match | undefined;
  let bestDistance = Infinity;
  for (let from = text.indexOf(first); from >= 0 && bestDistance > 0; from = text.indexOf(first, from + 1)) {
    const to = endOfParts(text, rest, from + first.length);
    if (to === undefined) continue;
    const lines = { start: lineAt(starts, from), end: lineAt(starts, to - 1) };
    const inside = near.start <= lines.start && lines.end <= near.end;
    const distance = inside ? 0 : Math.abs(lines.start - near.start) + 1;
    if (distance >= bestDistance) continue;
    bestDistance = distance;
    best = {
      lines,
      whole: starts[lines.start - 1] === from && (starts[lines.end] ?? text.length) === to + 1,
    };
  }
  return best;
}

function endOfParts(text: string, parts: readonly string[], from: number): number | undefined {
  let end = from;
  for (const part of parts) {
    const gap = text.slice(end, end + MAX_ELIDED_CHARACTERS + part.length).indexOf(part);
    if (gap < 0) return undefined;
    end += gap + part.length;
  }
  return end;
}

/**
 * The last line that begins at or before the offset. Blank lines are skipped, since they share the next line's
 * offset.
 */
function lineAt(starts: readonly number[], offset: number): number {
  let low = 0;
  let high = starts.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((starts[middle] ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}
