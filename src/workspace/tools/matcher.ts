import { wholeWord } from "../syntax/names";

/** Returns the column of the first match in a line, or -1. */
export type Matcher = (line: string) => number;

/** Alternatives, each of which is literal pieces that must follow one another in a line. */
type Pattern = string[][];

/**
 * Reads `a*b|c`. A model's regular expression could take any time to run, and this takes one pass for each alternative.
 * Out of habit models write `.*` and `\(`, so those are understood.
 */
export function parsePattern(text: string): Pattern {
  return text
    .split(/(?<!\\)\|/)
    .map((alternative) => alternative.split(/(?<!\\)\.?\*/).filter(Boolean))
    .map((pieces) => pieces.map((piece) => piece.replace(/\\(\W)/g, "$1")))
    .filter((pieces) => pieces.length > 0);
}

export function matcher(
  pattern: Pattern,
  options: { matchCase?: boolean | undefined; wholeWord?: boolean | undefined },
): Matcher {
  const normalise = options.matchCase ? (text: string): string => text : fold;
  const alternatives = pattern.map((pieces) =>
    pieces
      .map(normalise)
      .map((text) => ({ text, word: options.wholeWord ? wholeWord(text, "g") : undefined })),
  );
  return (given) => {
    const line = normalise(given);
    for (const pieces of alternatives) {
      let [first, next] = [-1, 0];
      const isMatch = pieces.every(({ text, word }) => {
        if (word) word.lastIndex = next;
        const at = word ? (word.exec(line)?.index ?? -1) : line.indexOf(text, next);
        [first, next] = [first < 0 ? at : first, at + text.length];
        return at >= 0;
      });
      if (isMatch) return first;
    }
    return -1;
  };
}

/** Lower case has two forms of the Greek sigma, chosen by its place in the word. This keeps one. */
export function fold(text: string): string {
  return text.toLowerCase().replaceAll("ς", "σ");
}
