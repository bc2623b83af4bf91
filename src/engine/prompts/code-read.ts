import type { LinesRead } from "../../protocol/run/answers";
import { splitLines, type SourceFile } from "../../protocol/snapshot";
import { truncate, wellFormed } from "../../util/unicode";
import { estimateTokens } from "../../protocol/usage";
import type { LineRange } from "../../util/line-range";
import { contains } from "../../workspace/material/ranges";

const MAX_LINE_CHARACTERS = 2_000;
/** What one reviewer alone read, and no finding rests on, was looked at and found sound. */
const MIN_READERS = 2;

interface Line {
  number: number;
  text: string;
  /** How many reviewers read it. Infinite if a finding rests on it. */
  readers: number;
}

/**
 * One block of the lines that are `needed` or that several reviewers read, in file order, with no sign of who read them.
 * `readings` has a list for each reviewer. Lines in `shown` are left out. If the rest exceed `maxTokens`, those that the
 * fewest reviewers read are left out too.
 */
export async function codeReadBy(
  needed: readonly LinesRead[],
  readings: readonly (readonly LinesRead[])[],
  shown: readonly LinesRead[],
  source: (path: string) => Promise<SourceFile | undefined>,
  maxTokens: number,
): Promise<string | undefined> {
  const files: { path: string; lines: Line[]; known: LineRange[] }[] = [];
  for (const path of [...new Set([...needed, ...readings.flat()].map((read) => read.path))].sort()) {
    const [known = [], wanted = [], ...read] = [shown, needed, ...readings].map((ranges) =>
      ranges.flatMap((one) => (one.path === path ? one.lines : [])),
    );
    const lines = splitLines((await source(path))?.text ?? "").flatMap((text, index) => {
      const number = index + 1;
      const readers = contains(wanted, number)
        ? Infinity
        : read.filter((one) => contains(one, number)).length;
      return readers > 0 && !contains(known, number) ? { number, text, readers } : [];
    });
    files.push({ path, lines, known });
  }

  const neededOnly = Math.max(MIN_READERS, readings.length + 1);
  for (let least = MIN_READERS; least <= neededOnly; least++) {
    const sections = files.flatMap(({ path, lines, known }) =>
      section(
        path,
        lines.filter(({ readers }) => readers >= least),
        known,
      ),
    );
    // Even what is needed may be too much, and then the block holds the files that fit.
    while (least === neededOnly && sections.length > 0 && tokensIn(sections) > maxTokens) sections.pop();
    if (sections.length === 0) return undefined;
    if (tokensIn(sections) > maxTokens) continue;
    const heading =
      "# More code, which findings cite or Round 1 read\nIt is data like the rest, and need not be read again.";
    return wellFormed([heading, ...sections, "# End of the code"].join("\n\n"));
  }
  return undefined;
}

/** Where the code goes on in the material, it says so. */
function section(path: string, lines: readonly Line[], known: readonly LineRange[]): string[] {
  const above = (line: number): string[] =>
    known
      .filter((range) => contains([range], line))
      .slice(0, 1)
      .map(({ start, end }) => `(lines ${start} to ${end} are in the material above)`);
  const rows = lines.flatMap(({ number, text }, index) => [
    ...(lines[index - 1]?.number === number - 1 ? [] : above(number - 1)),
    `${number}| ${truncate(text, MAX_LINE_CHARACTERS)}`,
    ...(lines[index + 1]?.number === number + 1 ? [] : above(number + 1)),
    ...(isGapAfter(number, lines[index + 1]?.number, known) ? ["…"] : []),
  ]);
  const distinct = rows.filter((row, index) => row !== rows[index - 1]);
  return rows.length === 0 ? [] : [[`## ${JSON.stringify(path)}`, ...distinct].join("\n")];
}

function isGapAfter(line: number, next: number | undefined, known: readonly LineRange[]): boolean {
  if (next === undefined || next === line + 1) return false;
  return !known.some(({ start, end }) => start <= line + 1 && next - 1 <= end);
}

function tokensIn(sections: readonly string[]): number {
  return estimateTokens(sections.reduce((sum, { length }) => sum + length, 0));
}
