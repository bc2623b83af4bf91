import type { LineRange } from "../../util/line-range";

/** Something that a file defines. Its range includes the comments and decorators above it. */
export interface Definition extends LineRange {
  /** Empty for a callback, such as the body of a test. */
  name: string;
  /** A container holds other definitions: a class, a namespace, a suite of tests, a section of a document. */
  kind: "function" | "container" | "data";
  /** The line that has the name. */
  line: number;
  /** A member is reached through an object or a type. A local is not visible outside its function or value. */
  scope: "file" | "member" | "local";
}

export interface Outline {
  /** In order of position, with an outer definition before those inside it. */
  definitions: Definition[];
  imports: LineRange[];
  /**
   * The lines in which white space may be content: strings of several lines, markup, and what did not parse. Absent
   * when there is no syntax tree to tell.
   */
  verbatim?: LineRange[];
}

const MAX_COMMENT_LINES = 25;
const COMMENT = /^\s*(?:\/\/|\/\*|\*(?:\s|\/|$)|#(?:\s|$)|--\s|;;|<!--)/;
const DECORATOR = /^\s*(?:@\w|#\[)/;

export function isCommentLine(line: string): boolean {
  return COMMENT.test(line);
}

/** The first line of the comments and decorators that stand directly above a line. */
export function startOfComments(lines: readonly string[], line: number): number {
  let start = line;
  const isAttached = (text = ""): boolean => COMMENT.test(text) || DECORATOR.test(text);
  while (line - start < MAX_COMMENT_LINES && isAttached(lines[start - 2])) start--;
  return start;
}

/** The definitions that contain a line, outermost first. */
export function enclosing(outline: Outline, line: number): Definition[] {
  return touchedBy(outline, { start: line, end: line });
}

/** The definitions that a range changes, in order. Lines that were removed between two definitions change neither. */
export function touchedBy(outline: Outline, { start, end }: LineRange): Definition[] {
  const near = pagesOf(outline).slice(pageOf(start), pageOf(Math.max(start, end)) + 1);
  const candidates = near.length === 1 ? (near[0] ?? []) : [...new Set(near.flat())];
  return candidates.filter((definition) => definition.start <= end && start <= definition.end);
}

const PAGE_LINES = 64;
const pageIndexes = new WeakMap<Outline, Definition[][]>();

/** The definitions on each page of a file, so that a look-up takes no longer in a long file. */
function pagesOf(outline: Outline): Definition[][] {
  const known = pageIndexes.get(outline);
  if (known) return known;
  const pages: Definition[][] = [];
  for (const definition of outline.definitions) {
    for (let page = pageOf(definition.start); page <= pageOf(definition.end); page++)
      (pages[page] ??= []).push(definition);
  }
  pageIndexes.set(outline, pages);
  return pages;
}

function pageOf(line: number): number {
  return Math.floor(Math.max(0, line) / PAGE_LINES);
}
