import { MASK } from "../snapshot";

/** What a decoder writes for bytes that it cannot read. */
export const UNDECODED = "\uFFFD";

const COMMENT = /^(?:\s*(?:\/\/|\/\*.*\*\/$|<!--.*-->$)|\s+(?:#|--(?:\s|$)))/;

/** The number of each line of the file at which these lines begin. */
export function findOccurrences(lines: readonly string[], file: readonly string[]): number[] {
  const tests = lines.map(lineTest);
  const places: number[] = [];
  // This runs for each finding over each line, at every pause in typing, so the loop allocates nothing.
  for (let first = 0; first + tests.length <= file.length; first++) {
    let matched = 0;
    while (tests[matched]?.(file[first + matched])) matched++;
    if (matched === tests.length) places.push(first + 1);
  }
  return places;
}

/**
 * Whether a line is still the reviewed one. Its indentation may differ, it may have gained a comment, a mask stands
 * for whatever it hid, and the editor may have misread a code page.
 */
export function lineTest(reviewed: string): (current: string | undefined) => boolean {
  const [head = "", ...rest] = reviewed.trim().split(MASK);
  const ascii = (text: string): string => text.replace(/\P{ASCII}/gu, "").trim();
  return (current) => {
    if (current === undefined) return false;
    if (rest.length === 0 && current.includes(UNDECODED)) return ascii(current) === ascii(head);
    if (!current.includes(head)) return false;
    const text = current.slice(0, current.trimEnd().length - addedComment(reviewed, current).length).trim();
    if (rest.length === 0) return text === head;
    return (
      text.startsWith(head) && text.endsWith(rest.at(-1) ?? "") && rest.every((part) => text.includes(part))
    );
  };
}

/** The comment that was typed after the end of the reviewed line, if any. */
export function addedComment(reviewed: string, current: string): string {
  const ending = reviewed.trim().split(MASK).at(-1) ?? "";
  const from = reviewed.includes(MASK) ? current.lastIndexOf(ending) : current.indexOf(ending);
  const added = ending === "" || from < 0 ? "" : current.slice(from + ending.length).trimEnd();
  return COMMENT.test(added) ? added : "";
}
