const SENTENCE_END = /(?<=[.!?])(?<!\b(?:e\.g|i\.e|etc|vs|cf)\.|\.\.\.| [.!?]) |(?<=。)(?!$)/i;
const PLACEHOLDER = /\[(?:code|structured data|reference|excerpt|credential|rating|author)\]/g;
/** Only these lose their capital in mid-sentence, since any other word might be a name. */
const COMMON_FIRST_WORD = /^(?:An?|The|This|That|These|There|They|It|If|When|Each|No|So|But|Also)\b/;

/** Joins sentences, paragraphs and list items with semicolons. One that has only placeholders is left out. */
export function asOneSentence(text: string): string {
  const sentences = text
    .split(/\n *(?:\n|[-*•+>] |\d{1,3}[.)] )/)
    .flatMap((block) =>
      block
        .replace(/\s+/g, " ")
        .replace(/ (?=[,;:.](?: |$))/g, "")
        .trim()
        .split(SENTENCE_END),
    )
    .filter((sentence) => /\p{L}/u.test(sentence.replace(PLACEHOLDER, "")));
  return sentences
    .map((one, at) => (at === 0 ? one : one.replace(COMMON_FIRST_WORD, (word) => word.toLowerCase())))
    .map((one, at) => (at === sentences.length - 1 ? one : one.replace(/[.!:;。]$/, "")))
    .join("; ");
}

/** Cuts a text that is over the limit, ending it with three dots and never inside a surrogate pair. */
export function cut(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit - 3).replace(/[\ud800-\udbff]$/, "")}...`;
}
