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
export function enclosing({ definitions }: Outline, line: number): Definition[] {
  return definitions.filter(({ start, end }) => start <= line && line <= end);
}
