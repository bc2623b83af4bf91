import { isCommentLine } from "./definition";

/** One occurrence of a name in a line of code. */
export interface NameUse {
  name: string;
  isCall: boolean;
  /** Set when it follows `.`, `->` or `::`: the name before that, or "" if there is none. */
  qualifier: string | undefined;
}

const STRING_OR_COMMENT = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/\*.*?\*\/|\s(?:\/\/|# ).*/g;
const NAME = /((?<!\.)\??\.|->|::)?[$#]?([\p{L}_][\p{L}\d_$]*)(\s*\()?/gu;
const MAX_LINE_CHARACTERS = 500;

const KEYWORDS = new Set(
  `abstract and any as assert async await bool boolean break case catch char class const continue def default defer del
  do double elif else end enum except export extends false False final finally float fn for from func function go if impl
  implements import in instanceof int interface is lambda let local long match mut new nil None not null NULL number of or
  package pass private protected pub public raise range readonly return self sizeof static str string struct super switch
  then this throw throws true True try type typedef typeof undefined unsigned use using var void while with yield`.split(
    /\s+/,
  ),
);

/** The names in a line, outside its strings and comments. Keywords and single letters are left out. */
export function namesIn(line: string): NameUse[] {
  if (isCommentLine(line)) return [];
  const code = line
    .slice(0, MAX_LINE_CHARACTERS)
    // What a string interpolates is code.
    .replace(
      STRING_OR_COMMENT,
      (text) => ` ${/^["']/.test(text) ? (text.match(/\{[^{}]*\}/g)?.join(" ") ?? "") : ""} `,
    );
  const uses: NameUse[] = [];
  let previous = { name: "", end: 0 };
  for (const { 0: whole, 1: dot, 2: name = "", 3: call, index } of code.matchAll(NAME)) {
    const qualifier = dot && (previous.end === index ? previous.name : "");
    if (name.length > 1 && !KEYWORDS.has(name)) uses.push({ name, isCall: call !== undefined, qualifier });
    previous = { name: call ? "" : name, end: index + whole.length };
  }
  return uses;
}

/** A name of several words is unlikely to mean something else in another file. */
export function isDistinctive(name: string): boolean {
  return name.length >= 8 && /[a-z][A-Z]|[^_]_[^_]/.test(name);
}

/** A name's words in lower case, so that `retryDelay`, `RETRY_DELAY` and `retry-delay` are the same. */
export function wordsOf(name: string): string[] {
  return (
    name
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[\p{L}\d]+/gu) ?? []
  );
}

/** Matches a literal text where no letter, digit or underscore touches it. */
export function wholeWord(text: string, flags = ""): RegExp {
  const before = /^[\p{L}\d_]/u.test(text) ? String.raw`(?<![\p{L}\d_])` : "";
  const after = /[\p{L}\d_]$/u.test(text) ? String.raw`(?![\p{L}\d_])` : "";
  return new RegExp(before + text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&") + after, `u${flags}`);
}

/** A quick test that spares parsing the files that only use a name. */
export function looksDefinedIn(text: string, name: string): boolean {
  for (let at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
    const before = text.slice(Math.max(text.lastIndexOf("\n", at) + 1, at - 200), at);
    if (
      !/[=,"'.]|->|\b(?:return|import|await|new|if)\b|\([^)]*$/.test(
        before.replace(/<.*>|\b(?:function \w+|self|(?:module\.)?exports|\w+\.prototype)\.$/, ""),
      )
    )
      return true;
  }
  return false;
}
