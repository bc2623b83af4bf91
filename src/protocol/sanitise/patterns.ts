import { foldLookalikes } from "./characters";

/** How much of each kind was removed. Credentials count as code; labels and severities as votes. */
export interface Stripped {
  code: number;
  excerpts: number;
  urls: number;
  structured: number;
  attribution: number;
  votes: number;
}

/** A global pattern, and what takes the place of each match. A function may return the match to spare it. */
export type Rule = readonly [pattern: RegExp, replacement: string | ((match: string) => string)];

/** Applies rules in turn and counts what they change. They match the text as it looks, not as it is encoded. */
export function strip(
  text: string,
  rules: readonly Rule[],
  kind: keyof Stripped,
  stripped: Stripped,
): string {
  let folded = foldLookalikes(text);
  for (const [pattern, replacement] of rules) {
    let result = "";
    let end = 0;
    for (const { 0: match, index } of folded.matchAll(pattern)) {
      const substitute = typeof replacement === "string" ? replacement : replacement(match);
      if (substitute === match) continue;
      stripped[kind]++;
      result += text.slice(end, index) + substitute;
      end = index + match.length;
    }
    if (end === 0) continue;
    text = result + text.slice(end);
    folded = foldLookalikes(text);
  }
  return text;
}

export function nothingStripped(): Stripped {
  return { code: 0, excerpts: 0, urls: 0, structured: 0, attribution: 0, votes: 0 };
}

/** Patterns that ignore case: one for every match, and one for the first. */
export const everyMatch = pattern("gi");
export const firstMatch = pattern("i");

/** A template tag that composes a regular expression. A line break and the indentation after it are layout. */
export function pattern(flags: string): (source: TemplateStringsArray, ...parts: string[]) => RegExp {
  return (source, ...parts) => new RegExp(String.raw(source, ...parts).replace(/\n */g, ""), flags);
}

/** Turns a comma-separated list of alternatives into a group. */
export function anyOf(list: string): string {
  return `(?:${list.trim().split(/,\s+/).join("|")})`;
}
