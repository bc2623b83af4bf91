import { followAnchor } from "./anchor";
import type { Assessed } from "../synthesis/assess";
import { MASK, splitLines, type LineRange } from "../snapshot";

export type FixPlan = { lines: LineRange; replacement: string[] } | { refusal: string };

/** How a finding's replacement applies to the file as it is now, or why it does not. */
export function planFix(
  finding: Pick<Assessed, "citation" | "replacement">,
  file: readonly string[],
): FixPlan {
  const { citation, replacement } = finding;
  if (citation.kind !== "checked" || replacement === null || replacement.includes(MASK)) {
    return { refusal: "This fix is not a local change. Use Copy as Prompt to hand it to an agent." };
  }
  const start = followAnchor(citation.anchor, file);
  if (start === undefined) {
    return {
      refusal: "The cited text is no longer what was reviewed. Review the file again for a fresh fix.",
    };
  }
  const lines = { start, end: start + citation.anchor.lines.length - 1 };
  const wanted = reindent(splitLines(replacement), indentOf(file[start - 1] ?? ""), file);
  return isApplied(wanted, lines, file)
    ? { refusal: "This fix has already been applied." }
    : { lines, replacement: wanted };
}

/** A fix that only adds lines leaves the cited text in place, so that text alone cannot tell. */
function isApplied(wanted: readonly string[], { start, end }: LineRange, file: readonly string[]): boolean {
  // With no line added, the indentation may be the whole of the fix.
  if (wanted.length === end - start + 1) {
    return wanted.every((line, offset) => file[start - 1 + offset]?.trimEnd() === line.trimEnd());
  }
  for (let first = end - wanted.length; first < start; first++) {
    if (wanted.every((line, offset) => file[first + offset]?.trim() === line.trim())) return true;
  }
  return false;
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
  const opensBlock = /[:{([]$/.test(first.trimEnd()) && indents[0] === target;
  return (
    indentOf(first) === "" &&
    indents.length > 0 &&
    indents.every((indent) => indent.startsWith(target)) &&
    !opensBlock
  );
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
