import type { LinesRead } from "../../protocol/run/answers";
import { splitLines, type SourceFile } from "../../protocol/snapshot";
import { truncate, wellFormed } from "../../util/unicode";
import { estimateTokens } from "../../protocol/usage";

const MAX_LINE_CHARACTERS = 2_000;

interface Line {
  number: number;
  text: string;
  /** How many reviewers read it. */
  readers: number;
}

/**
 * One block of the lines that any reviewer read, in file order, with no sign of who read them. `readings` has
 * a list for each reviewer. Lines in `shown` are left out. If the rest exceed `maxTokens`, those that the
 * fewest reviewers read are left out too.
 */
export async function codeReadBy(
  readings: readonly (readonly LinesRead[])[],
  shown: readonly LinesRead[],
  source: (path: string) => Promise<SourceFile | undefined>,
  maxTokens: number,
): Promise<string | undefined> {
  const covers = (ranges: readonly LinesRead[], line: number): boolean =>
    ranges.some(({ lines }) => lines.start <= line && line <= lines.end);
  const files: { path: string; lines: Line[] }[] = [];
  for (const path of [...new Set(readings.flat().map((read) => read.path))].sort()) {
    const [known = [], ...read] = [shown, ...readings].map((ranges) =>
      ranges.filter((one) => one.path === path),
    );
    const lines = splitLines((await source(path))?.text ?? "").flatMap((text, index) => {
      const readers = read.filter((ranges) => covers(ranges, index + 1)).length;
      return readers > 0 && !covers(known, index + 1) ? { number: index + 1, text, readers } : [];
    });
    files.push({ path, lines });
  }

  for (let least = 1; least <= readings.length; least++) {
    const sections = files.flatMap(({ path, lines }) =>
      section(
        path,
        lines.filter(({ readers }) => readers >= least),
      ),
    );
    // Even what everybody read may be too much, and then the block holds the files that fit.
    while (least === readings.length && sections.length > 0 && tokensIn(sections) > maxTokens) sections.pop();
    if (sections.length === 0) return undefined;
    if (tokensIn(sections) > maxTokens) continue;
    const heading =
      "# More code, which findings cite or Round 1 read\nIt is data like the rest, and need not be read again.";
    return wellFormed([heading, ...sections, "# End of the code"].join("\n\n"));
  }
  return undefined;
}

function section(path: string, lines: readonly Line[]): string[] {
  const rows = lines.flatMap(({ number, text }, index) => {
    const row = `${number}| ${truncate(text, MAX_LINE_CHARACTERS)}`;
    return index > 0 && lines[index - 1]?.number !== number - 1 ? ["…", row] : [row];
  });
  return rows.length === 0 ? [] : [[`## ${JSON.stringify(path)}`, ...rows].join("\n")];
}

function tokensIn(sections: readonly string[]): number {
  return estimateTokens(sections.reduce((sum, { length }) => sum + length, 0));
}
