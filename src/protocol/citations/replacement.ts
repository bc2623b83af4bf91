import { splitLines } from "../snapshot";
import type { Anchor } from "./anchor";

const FENCE = /^\s*(?:`{3,}|~{3,}) ?[\w+#.-]*(?:[ :{][^`~]*)?\s*$/;
const INLINE_FENCE = /^\s*```([^`\n]+)```\s*$/;
const CODE_SPAN = /^\s*`([^`\n]+)`\s*$/;
const DIFF_FENCE = /[`~](?:diff|patch)\s*$/;
const DIFF_HEADER = /^(?:@@ |--- |\+\+\+ )/;
const SENTENCE = /^\p{Lu}[^{};="]*[.:]\s*$/u;
const LINE_NUMBER = /^\s*\d+[+~]?\|(?: |$)/;
const MARKDOWN = /\.(?:md|mdx|markdown)$/i;
const OPENS_BLOCK = /[:{([]\s*$/;

/**
 * The lines to write in place of the cited ones: the code alone, indented as the lines that it replaces.
 * `current` is the cited lines as they are in `file` now.
 */
export function fitReplacement(
  replacement: string,
  { file: path, anchor }: { file: string; anchor: Anchor },
  file: readonly string[],
  current: readonly string[] = anchor.lines,
): string[] {
  const code = withoutLineNumbers(withoutFence(replacement, anchor.lines, path), anchor.lines);
  if (lostAllIndents(code, current)) return code.map((line, index) => indentOf(current[index] ?? "") + line);
  return reindent(code, targetIndent(code, anchor, current), file);
}

/** Compares lines, ignoring trailing white space. */
export function areEqual(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((line, index) => line.trimEnd() === b[index]?.trimEnd());
}

/** In Markdown, a fence can be the content: the cited lines have one, or the fix adds one around them. */
function withoutFence(replacement: string, cited: readonly string[], path: string): string[] {
  const isMarkdown = MARKDOWN.test(path);
  const hasFence = cited.some(isFence);
  const given = splitLines(replacement.replace(INLINE_FENCE, "$1"));
  const lines = isMarkdown || hasFence ? given : withTidyFence(given, cited);
  const [first, last] = [lines.findIndex(isFilled), lines.findLastIndex(isFilled)];
  if (first === last || !FENCE.test(lines[first] ?? "") || !FENCE.test(lines[last] ?? "")) return lines;

  const inner = lines.slice(first + 1, last);
  const isContent = hasFence
    ? !FENCE.test(inner[0] ?? "") && FENCE.test(cited[0] ?? "")
    : isMarkdown && areEqual(unindented(inner), unindented(cited));
  if (isContent) return lines;
  return DIFF_FENCE.test(lines[first] ?? "") && !/\.(?:diff|patch)$/.test(path)
    ? applyDiff(inner, cited)
    : inner;
}

/** Closes a fence that was left open, drops the sentences around one, and unwraps a code span. */
function withTidyFence(lines: string[], cited: readonly string[]): string[] {
  const span = CODE_SPAN.exec(lines.join("\n"))?.[1];
  // Backticks that replace a string are a template literal.
  if (span !== undefined) return /^\s*["'`]/.test(cited[0] ?? "") || span.includes("${") ? lines : [span];

  const [open, close] = [lines.findIndex(isFence), lines.findLastIndex(isFence)];
  if (open < 0) return lines;
  if (open === close) {
    const isOpening = open === lines.findIndex(isFilled) && /^\s*`/.test(lines[open] ?? "");
    return isOpening ? [...splitLines(lines.join("\n").replace(/\s*`{3,}\s*$/, "")), "```"] : lines;
  }
  // A docstring can hold a fenced example, and then the replacement repeats some of the cited text.
  const isComment = (line: string): boolean =>
    SENTENCE.test(line) && !unindented(cited).includes(line.trim());
  const outside = [...lines.slice(0, open), ...lines.slice(close + 1)].filter(isFilled);
  const isOneBlock = lines.filter(isFence).length === 2;
  return isOneBlock && outside.every(isComment) ? lines.slice(open, close + 1) : lines;
}

/** The new side of a diff. One that is not a diff of the cited lines leaves them as they are, which is no fix. */
function applyDiff(diff: readonly string[], cited: readonly string[]): string[] {
  const without = (sign: string): string[] =>
    diff.filter((line) => !DIFF_HEADER.test(line) && !line.startsWith(sign)).map((line) => line.slice(1));
  return areEqual(unindented(without("+")), unindented(cited)) ? without("-") : [...cited];
}

function isFence(line: string): boolean {
  return FENCE.test(line);
}

/** Prompts show code as `12| text`, and models sometimes copy the prefix. */
function withoutLineNumbers(lines: string[], cited: readonly string[]): string[] {
  const isNumbered = (text: readonly string[]): boolean => text.every((line) => LINE_NUMBER.test(line));
  return isNumbered(lines) && !isNumbered(cited) ? lines.map((line) => line.replace(LINE_NUMBER, "")) : lines;
}

/** Whether no line is indented, though the lines have the same block structure as those that they replace. */
function lostAllIndents(lines: readonly string[], replaced: readonly string[]): boolean {
  const shape = (text: readonly string[]): string =>
    text.map((line) => [isFilled(line), OPENS_BLOCK.test(line)]).join();
  return (
    lines.every((line) => indentOf(line) === "") &&
    replaced.filter(isFilled).every((line) => indentOf(line) !== "") &&
    shape(lines) === shape(replaced)
  );
}

/**
 * The indentation for the replacement's first line. Models get indentation wrong, so it is normally that of the
 * replaced line. The model's own is kept if the fix changes only indentation, or moves the line to an outer block.
 */
function targetIndent(replacement: readonly string[], anchor: Anchor, lines: readonly string[]): string {
  const [given = "", then = "", now = ""] = [replacement, anchor.lines, lines].map(([first = ""]) =>
    indentOf(first),
  );
  const isOnlyMoved =
    areEqual(unindented(replacement), unindented(anchor.lines)) && !/\t | \t/.test(given + then);
  const isMovedOut =
    then.startsWith(given) && anchor.before.some((line) => isFilled(line) && indentOf(line) === given);
  return given !== "" && (isOnlyMoved || isMovedOut) && (now === then || now === given) ? given : now;
}

/** Moves the replacement to the depth of the line that it replaces, in the file's own tabs or spaces. */
function reindent(replacement: readonly string[], target: string, file: readonly string[]): string[] {
  const lines = lostFirstIndent(replacement, target)
    ? replacement.with(0, target + (replacement[0] ?? ""))
    : replacement;
  const base = indentOf(lines.find(isFilled) ?? "");
  const theirs = unitOf(lines);
  const ours = unitOf(file);
  const convert = theirs !== undefined && ours !== undefined && (theirs === "\t") !== (ours === "\t");
  return lines.map((line) => {
    if (!isFilled(line)) return "";
    const own = indentOf(line);
    const depth = convert
      ? Math.round((own.length - base.length) / theirs.length) * ours.length
      : own.length - base.length;
    const indent =
      depth < 0 ? target.slice(0, depth) : target + (convert ? ours : own).slice(-1).repeat(depth);
    return indent + line.trimStart();
  });
}

/** Models often drop the indentation of the first line alone, and leave the others at their true depth. */
function lostFirstIndent([first = "", ...rest]: readonly string[], target: string): boolean {
  const indents = rest.filter(isFilled).map(indentOf);
  const opensBlock = OPENS_BLOCK.test(first) && indents[0] === target;
  return (
    indentOf(first) === "" &&
    indents.length > 0 &&
    indents.every((indent) => indent.startsWith(target)) &&
    !opensBlock
  );
}

function unindented(lines: readonly string[]): string[] {
  return lines.map((line) => line.trim());
}

function isFilled(line: string): boolean {
  return line.trim() !== "";
}

/** One level of indentation: a tab, or the smallest step between lines. */
function unitOf(lines: readonly string[]): string | undefined {
  const indents = lines.filter((line) => /^[ \t]+[^\s*]/.test(line)).map(indentOf);
  if (indents.length === 0) return undefined;
  if (indents.filter((indent) => indent.startsWith("\t")).length * 2 > indents.length) return "\t";
  const widths = [...new Set([0, ...indents.map(({ length }) => length)])].sort((a, b) => a - b);
  return " ".repeat(Math.min(...widths.slice(1).map((width, index) => width - (widths[index] ?? 0))));
}

function indentOf(line: string): string {
  return line.slice(0, line.length - line.trimStart().length);
}
