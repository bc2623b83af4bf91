import * as z from "zod";
import type { Claim } from "../run/answers";
import { collapseSpaces } from "./quote";

/** What is needed to recognise a finding in a later review, where its line numbers and wording will differ. */
export const FindingSignature = z.object({
  file: z.string(),
  title: z.string(),
  /** One for each claim. It has a `file` only if it cites another file than the finding does. */
  wordings: z.array(
    z.object({
      type: z.string().nullable(),
      text: z.string(),
      quote: z.string(),
      file: z.string().optional(),
    }),
  ),
});
export type FindingSignature = z.infer<typeof FindingSignature>;

// Different faults can share a line, and one fault can be given different types, so the wording decides.
const SIMILAR_WITH_SAME_TYPE = 0.3;
const SIMILAR = 0.45;
const SIMILAR_WITHOUT_QUOTES = 0.6;

/** Two texts with a lower `similarity` are about different things. */
export const RELATED = 0.15;

const COMMON_WORDS = new Set(
  "and any are but can each every for from has have into its not only than that the then this was when which with".split(
    " ",
  ),
);

export function signatureOf(claims: readonly [Claim, ...Claim[]]): FindingSignature {
  return {
    file: claims[0].citation.file,
    title: claims[0].title,
    wordings: claims.flatMap(({ type, title, summary, citation, citedBefore = [] }) =>
      [{ file: citation.file, quote: citation.kind === "global" ? "" : citation.quote }, ...citedBefore].map(
        ({ file, quote }) => ({
          type,
          text: `${title} ${summary}`,
          quote,
          ...(file === claims[0].citation.file ? {} : { file }),
        }),
      ),
    ),
  };
}

/** The same file, some of the same quoted text, and a similar description. */
export function isSameFault(a: FindingSignature, b: FindingSignature): boolean {
  return matchScore(a, b) > 0;
}

/** How alike the closest wordings of one fault are, up to 1. It is 0 for two different faults. */
export function matchScore(
  a: FindingSignature,
  b: FindingSignature,
  isSameFile = (one: string, other: string): boolean => one === other,
): number {
  const scores = a.wordings.flatMap((one) =>
    b.wordings.map((other) => {
      if (!isSameFile(one.file ?? a.file, other.file ?? b.file)) return 0;
      const isQuoted = one.quote !== "" || other.quote !== "";
      if (isQuoted && !shareText(one.quote, other.quote)) return 0;
      const needed = one.type === other.type ? SIMILAR_WITH_SAME_TYPE : SIMILAR;
      const score = similarity(one.text, other.text);
      return score >= (isQuoted ? needed : SIMILAR_WITHOUT_QUOTES) ? score : 0;
    }),
  );
  return Math.max(0, ...scores);
}

/** The share of word stems that two texts have in common, from 0 to 1. */
export function similarity(a: string, b: string): number {
  return overlap(stemsOf(a), stemsOf(b));
}

/** The `count` items whose text is most similar to any of `texts`. */
export function mostSimilar<T>(
  items: readonly T[],
  textOf: (item: T) => string,
  texts: readonly string[],
  count: number,
): T[] {
  if (items.length <= count) return [...items];
  const wanted = texts.map(stemsOf);
  const scored = items.map((item) => {
    const stems = stemsOf(textOf(item));
    return { item, score: Math.max(...wanted.map((other) => overlap(stems, other))) };
  });
  return scored
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ item }) => item);
}

function overlap(one: ReadonlySet<string>, other: ReadonlySet<string>): number {
  const shared = [...one].filter((stem) => other.has(stem)).length;
  return shared === 0 ? 0 : (2 * shared) / (one.size + other.size);
}

function stemsOf(text: string): Set<string> {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? [];
  return new Set(words.filter((word) => !COMMON_WORDS.has(word)).map((word) => word.slice(0, 5)));
}

function shareText(a: string, b: string): boolean {
  const holdsLineOf = (whole: string, quote: string): boolean =>
    quote.split("\n").some((line) => /[\p{L}\p{N}]/u.test(line) && whole.includes(collapseSpaces(line)));
  return holdsLineOf(collapseSpaces(a), b) || holdsLineOf(collapseSpaces(b), a);
}
