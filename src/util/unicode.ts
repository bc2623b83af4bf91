const GRAPHEMES = new Intl.Segmenter("en", { granularity: "grapheme" });

/** The first `length` UTF-16 code units of a text, or fewer where that would split a character. */
export function truncate(text: string, length: number): string {
  if (text.length <= length) return text;
  // Two more code units hold the next code point, which decides whether the cut is on a boundary.
  const split = GRAPHEMES.segment(text.slice(0, length + 2)).containing(length);
  return text.slice(0, split?.index ?? length);
}

/** Removes unpaired surrogates, such as half of an emoji. Model APIs reject a request that has one. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "");
}
