import { isDocument } from "../../files/file-kinds";
import { isDataFile, isTestFile } from "../../syntax/languages";
import { namesIn, type NameUse } from "../../syntax/names";
import { around, lineNumbers } from "../ranges";
import type { ReviewedFile } from "../reviewed-file";
import { blockHeads } from "../surroundings";

/** A name in the reviewed code, with how much it matters to the review, from 0 to 1. */
export interface UsedName extends NameUse {
  weight: number;
  /** Whether a changed line gives it a value, or did. */
  isAssigned: boolean;
  /** Whether it only labels the case that a change is in. */
  isLabel: boolean;
  from: ReviewedFile;
}

const NEARBY_LINES = 2;
const WEIGHT = {
  /** The change brings the name in, or takes it out. */
  oneSide: 1,
  /** Its line was edited or moved, and it stayed. */
  bothSides: 0.5,
  /** The change is in the case that it labels. */
  label: 0.8,
  nearby: 0.25,
  inATest: 0.3,
};

/** The names on the lines in focus, on the removed lines, and just around them. */
export function usedNames(from: ReviewedFile): UsedName[] {
  const { path, lines, outline, focus, hunks } = from;
  if (isDocument(path) || isDataFile(path)) return [];
  const imports = new Set(lineNumbers(outline.imports));
  const textOf = (numbers: Iterable<number>): string[] =>
    [...numbers].filter((line) => !imports.has(line)).map((line) => lines[line - 1] ?? "");
  const added = usesIn(textOf(lineNumbers(focus)));
  const removed = usesIn(hunks.flatMap((hunk) => hunk.removed));
  const nearby = usesIn(textOf(lineNumbers(focus.map((range) => around(range, NEARBY_LINES)))));
  const heads = hunks.flatMap(({ at }) => blockHeads(lines, at, 0));
  const cases = usesIn(textOf(lineNumbers(heads)).filter((text) => /^\s*(?:case|when)\b/.test(text)));

  return Array.from(new Map([...nearby, ...cases, ...removed, ...added]), ([name, use]) => {
    const sides = [added.get(name), removed.get(name)].filter((side) => side !== undefined);
    const unchanged = cases.has(name) ? WEIGHT.label : WEIGHT.nearby;
    const weight = [unchanged, WEIGHT.oneSide, WEIGHT.bothSides][sides.length] ?? 0;
    const isAssigned = sides.some((side) => side.isAssigned);
    const isLabel = sides.length === 0 && cases.has(name);
    return { ...use, isAssigned, isLabel, weight: weight * (isTestFile(path) ? WEIGHT.inATest : 1), from };
  });
}

/** Each name once, in the use that says most of what it is. */
function usesIn(lines: readonly string[]): Map<string, NameUse & { isAssigned: boolean }> {
  const uses = new Map<string, NameUse & { isAssigned: boolean }>();
  for (const line of lines) {
    const assigned = /(?<![\w$])([\w$]+) ?(?:[-+|&]?=(?![=>])|\+\+|--)/.exec(line.slice(0, 200))?.[1];
    for (const use of namesIn(line)) {
      const known = uses.get(use.name);
      const best = known && (known.isCall || known.qualifier !== undefined) ? known : use;
      uses.set(use.name, { ...best, isAssigned: known?.isAssigned === true || assigned === use.name });
    }
  }
  return uses;
}
