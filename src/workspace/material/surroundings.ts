import { cached } from "../../util/collections";
import type { LineRange } from "../../util/line-range";
import { type Definition, enclosing, isCommentLine, touchedBy } from "../syntax/definition";
import { isTestFile } from "../syntax/languages";
import { namesIn } from "../syntax/names";
import type { Source } from "./codebase";
import { licenceLength } from "./licence";
import { around, lengthOf, lineNumbers, mergeRanges, oneLine } from "./ranges";
import type { ReviewedFile } from "./reviewed-file";

/** How much unchanged code goes with the lines under review. */
interface Allowance {
  /** A definition is shown whole if it has no more unchanged lines than this, plus `perChangedLine` for each changed one. */
  whole: number;
  perChangedLine: number;
  /** Otherwise, the lines on each side of an edit. */
  margin: number;
}

/** From most to least. A review gets the first that fits its budget. */
export const ALLOWANCES = [
  { whole: 30, perChangedLine: 2, margin: 6 },
  { whole: 12, perChangedLine: 1, margin: 3 },
  { whole: 0, perChangedLine: 0.5, margin: 3 },
  { whole: 0, perChangedLine: 0, margin: 1 },
] as const satisfies Allowance[];

const [, FOR_TESTS] = ALLOWANCES;
const MAX_EARNED_LINES = 90;
/** A function with so many changed lines, which are such a share of it, cannot be followed in pieces. */
const REWRITTEN = { lines: 20, share: 0.25 };
const MAX_SIGNATURE_LINES = 8;
/** The blocks around a line are looked for this far above it. */
const MAX_BLOCK_LINES = 300;

/** The lines in focus, with the code around them and the imports that they use. */
export function linesToShow(reviewed: ReviewedFile, given: Allowance): LineRange[] {
  const { path, lines, outline, focus, hunks } = reviewed;
  const allowance = allowanceFor(reviewed, given);
  const changedLines = new Map<Definition, number>();
  for (const [index, range] of focus.entries()) {
    for (const definition of touchedBy(outline, range)) {
      const within = Math.min(range.end, definition.end) - Math.max(range.start, definition.start) + 1;
      const changed = Math.max(within, Math.min(hunks[index]?.removed.length ?? 0, lengthOf(definition)) / 2);
      changedLines.set(definition, (changedLines.get(definition) ?? 0) + changed);
    }
  }
  const isShownWhole = (definition: Definition): boolean => {
    const changed = changedLines.get(definition) ?? 0;
    const isRewritten = changed >= Math.max(REWRITTEN.lines, REWRITTEN.share * lengthOf(definition));
    if (isRewritten && definition.kind === "function" && allowance.perChangedLine > 0) return true;
    const earned = Math.min(MAX_EARNED_LINES, allowance.perChangedLine * changed);
    return lengthOf(definition) - changed <= allowance.whole + earned;
  };

  const context = focus.flatMap((range) => {
    const touched = touchedBy(outline, range);
    const whole = touched.filter((one) => one.kind !== "container" && isShownWhole(one));
    // Only the two ends of a range need context, since all that lies between them is shown.
    const ends = [range.start, range.end].flatMap((line) => {
      const outer = touched.filter(({ start, end }) => start <= line && line <= end);
      const inner = outer.find((one) => one.kind === "function" && whole.includes(one));
      if (inner) return outer.slice(0, outer.indexOf(inner)).map((one) => oneLine(one.line));
      return excerptAt(reviewed, line, allowance.margin);
    });
    // The line after a removal is always shown, because the removed lines are printed above it.
    return [range, oneLine(range.start), ...whole, ...ends];
  });
  const declarations = given.whole > 0 ? declarationsFor(reviewed) : [];
  const merged = mergeRanges([...context, ...twinsOf(reviewed), ...declarations], lines.length);

  // A licence stays in view only when the review is about it.
  const licence = licenceLength(path, lines);
  if (focus.some(({ start }) => start <= licence)) return merged;
  return merged
    .filter(({ end }) => end > licence)
    .map(({ start, end }) => ({ start: Math.max(start, licence + 1), end }));
}

function allowanceFor({ path, file }: ReviewedFile, given: Allowance): Allowance {
  // A selection has no removed lines to say what it is about, so it gets more of its surroundings.
  if (!file.change) return { ...given, whole: 6 * given.whole, margin: Math.floor(2.5 * given.margin) };
  return isTestFile(path) && given.whole > FOR_TESTS.whole ? FOR_TESTS : given;
}

/** A line with a margin, under the heads of the definitions and the blocks that it is in. */
export function excerptAt({ outline, lines }: Source, line: number, margin: number): LineRange[] {
  const outer = enclosing(outline, line);
  const inner = outer.findLast(isFunction);
  let { start, end } = around(oneLine(line), margin);
  if (inner) [start, end] = [Math.max(start, inner.line), Math.min(end, inner.end)];
  // Between functions, the margin takes in no part of one.
  for (const neighbour of inner ? [] : touchedBy(outline, { start, end }).filter(isFunction)) {
    if (neighbour.end < line) start = Math.max(start, neighbour.end + 1);
    if (neighbour.start > line) end = Math.min(end, neighbour.start - 1);
  }
  const heads = outer.map((definition) => oneLine(definition.line));
  return [{ start, end }, ...heads, ...(inner ? blockHeads(lines, line, inner.line) : [])];
}

/** The lines above `line` that open the blocks that it is in, such as an `if` or a `case`. */
export function blockHeads(lines: readonly string[], line: number, top: number): LineRange[] {
  const heads: LineRange[] = [];
  let depth = Infinity;
  for (let number = line; number > Math.max(top, line - MAX_BLOCK_LINES); number--) {
    const text = lines[number - 1] ?? "";
    const indent = text.search(/\S/);
    if (indent <= 0 || indent >= depth || isCommentLine(text) || text.trim() === "{") continue;
    heads.push(oneLine(number));
    depth = indent;
  }
  return heads;
}

/** Where the names in focus come from: their imports, or their first mention in the function, which declares them. */
function declarationsFor({ lines, outline, focus }: ReviewedFile): LineRange[] {
  const namesAt = (line: number): string[] =>
    namesIn(lines[line - 1] ?? "").flatMap(({ name, qualifier }) => (qualifier === undefined ? name : []));
  const used = new Map<Definition | undefined, Set<string>>();
  for (const line of lineNumbers(focus)) {
    const owner = enclosing(outline, line).find(isFunction);
    const names = cached(used, owner, () => new Set());
    for (const name of namesAt(line)) names.add(name);
  }

  const all = new Set([...used.values()].flatMap((names) => [...names]));
  const found = outline.imports.filter((range) =>
    [...lineNumbers([range])].some((line) => namesAt(line).some((name) => all.has(name))),
  );
  for (const [owner, names] of used) {
    if (!owner) continue;
    const body = lines.slice(owner.line - 1, owner.line - 1 + MAX_SIGNATURE_LINES);
    found.push({
      start: owner.line,
      end:
        owner.line +
        Math.max(
          0,
          body.findIndex((text) => text.includes(")")),
        ),
    });
    for (let line = owner.line; line <= owner.end && names.size > 0; line++) {
      const uses = namesIn(lines[line - 1] ?? "").filter(({ qualifier }) => qualifier === undefined);
      const first = uses.filter(({ name }) => names.delete(name));
      if (first.some(({ name, isCall }) => !isCall && /^\p{Ll}/u.test(name))) found.push(oneLine(line));
    }
  }
  return found;
}

/** Where the head of a definition is edited: the heads of its other versions, such as a stub for another platform. */
function twinsOf({ outline, focus, hunks }: ReviewedFile): LineRange[] {
  const edited = new Set(hunks.length > 0 ? lineNumbers(focus) : []);
  const global = outline.definitions.filter(({ name, scope }) => name !== "" && scope === "file");
  const names = new Set(global.filter(({ line }) => edited.has(line)).map(({ name }) => name));
  return global
    .filter(({ name }) => names.has(name))
    .map(({ line, end }) => ({ start: line, end: Math.min(end, line + 1) }));
}

function isFunction({ kind }: Definition): boolean {
  return kind === "function";
}
