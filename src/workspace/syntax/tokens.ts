import type { Language } from "./languages";

const LINE_BREAK = "\n";

/**
 * All from a line's first quote or slash to its last is one token, which thus holds every string and regular
 * expression of the line, in any language. A run of operators is one token too, since `- -` is not `--`.
 */
const TOKEN =
  /[\w@$]{0,8}["'`/].*["'`/]\w*|\.?\d(?:[eEpP][+-]|[\w.])*|[\p{L}\p{M}\d_$@]+|[()[\]{},;]|[ \t]+|[-+*/%&|^~!?=<>.:]+|./gsu;
/** A comment or a directive ends with its line, and its spacing can matter: `//go:embed`, `#define A (b)`. */
const RUNS_TO_LINE_END = /\/\/|#|\\/;
const MAX_LINE_CHARACTERS = 1_000;

/**
 * Cuts lines into tokens, and leaves out the white space that the language ignores. So lines with the same tokens mean
 * the same, provided that they begin outside a literal. Where there is doubt, the space is kept.
 */
export function tokensIn(lines: readonly string[], ignores: Language["ignores"]): string[] {
  const tokens: string[] = [];
  let isContinued = false;
  for (const line of lines) {
    const isExact = isContinued || line.trimEnd().endsWith("\\") || line.length > MAX_LINE_CHARACTERS;
    isContinued = line.trimEnd().endsWith("\\");
    const text = isExact || !ignores.includes("margins") ? line : line.replace(/[ \t]+$/, "");
    if (text === "" && !isExact && ignores.includes("margins")) continue;

    const indentation = /^[ \t]*/.exec(text)?.[0] ?? "";
    const code = text.slice(indentation.length);
    const isRigid = isExact || RUNS_TO_LINE_END.test(code);
    if (isRigid && tokens.length > 0 && tokens.at(-1) !== LINE_BREAK) tokens.push(LINE_BREAK);
    if (indentation && (isExact || !ignores.includes("indentation"))) tokens.push(indentation);
    for (const token of code.length > MAX_LINE_CHARACTERS ? [code] : (code.match(TOKEN) ?? [])) {
      if (isRigid || !ignores.includes("gaps") || !/^[ \t]/.test(token)) tokens.push(token);
    }
    if (isRigid || !ignores.includes("line-breaks")) tokens.push(LINE_BREAK);
  }
  return tokens;
}
