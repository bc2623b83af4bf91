import type { Span } from "../span";

/** Where a value is written, without its quotes. */
export interface Literal {
  span: Span;
  quoted: boolean;
}

/** A literal, and the name that it is given to. */
export interface Candidate extends Literal {
  name: string;
}

/** How far a value without quotes reaches. */
export const BARE = {
  /** To the end of the line, or on to the next after a backslash. */
  property: /(?:\\\n|.){1,8000}/y,
  /** To the end of the line or a comment. */
  setting: /(?![#;]\s)(?:(?!\s[#;]\s).){1,8000}/y,
  /** As the shell reads it. It stops before anything that would be run. */
  shellWord: /(?:\\.|\$\{.{0,200}?\}|(?!\$\()[^\s;&|<>()"'`]){1,8000}/y,
  /** Up to a space. */
  word: /\S{1,8000}/y,
  /** A word that ends its line or its statement. */
  lastWord: /\S{1,8000}?(?=;?[ \t]*$|;?[ \t]+#)/my,
  /** Up to the next part of a connection string. */
  field: /[^;"\n]{1,8000}/y,
  /** Up to the next parameter of a URL. */
  parameter: /[^\s&#"'`<>)\\]{1,8000}/y,
  /** An item of `{a: b, c: d}`. */
  item: /[^,{}[\]\n]{1,8000}/y,
  /** The text of an XML element. */
  element: /(?<=CDATA\[)[^]{1,8000}?(?=\]\]>)|[^<]{1,8000}(?=<\/)/y,
};

/** Each has the value as its `body`. */
const QUOTED = [
  /(?<quote>"""|''')(?<body>[^]{0,8000}?)\k<quote>/dy,
  /<<[-~]?(?<tag>[A-Z_]+)\n(?<body>[^]{0,8000}?)\n[ \t]*\k<tag>$/dmy,
  /\\"(?<body>.{0,8000}?)\\"/dy,
  /(?:[bruNE@]|\$(?='))?(?<quote>["'`])(?<body>(?:\\[^]|\k<quote>{2}|(?!\k<quote>)[^\\\n]){0,8000})\k<quote>/dy,
];

/** The value that begins at an offset. Without `bare`, it must be in quotes. */
export function literalAt(text: string, at: number, bare?: RegExp): Literal | undefined {
  const open = openQuote(text, at);
  // In `print("password: " + x + "!")`, the quote after the name ends a string and does not begin one.
  if (open && text[at] === open) return undefined;
  for (const pattern of QUOTED) {
    const match = matchAt(pattern, text, at);
    const span = match?.indices?.groups?.body;
    if (span) return { span, quoted: true };
  }
  const whole = (bare && matchAt(bare, text, at)?.[0]) ?? "";
  const [value = ""] = open ? whole.split(new RegExp(`\\\\?${open}|\\\\n`)) : [whole];
  return value.trim() ? { span: [at, at + value.trimEnd().length], quoted: false } : undefined;
}

/** The quote of the string that an offset is in, as far as its own line tells. */
function openQuote(text: string, at: number): string | undefined {
  const line = lineBefore(text, at);
  if (line.length >= MAX_LINE) return undefined;
  // What remains after the apostrophes and the whole strings is a quote that was not closed.
  return /["'`]/.exec(
    line.replace(/\\.|\b[a-z]{2,}'[a-z]|(["'`])(?:\\.|(?!\1)[^\\])*\1|(["'`]).*/gi, "$2"),
  )?.[0];
}

const MAX_LINE = 1_000;

export function lineBefore(text: string, at: number): string {
  const before = text.slice(Math.max(0, at - MAX_LINE), at);
  return before.slice(before.lastIndexOf("\n") + 1);
}

/** `pattern` must be sticky. */
export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}
