// Text from a model or a reviewed file is data. These functions escape it for a terminal and for Markdown.

/** Control characters, which begin escape sequences, and the marks that reorder text on screen. */
const UNSAFE = /[^\P{Cc}\n\t]|[\u061C\u200E\u200F\u202A-\u202E\u2066-\u2069]/gu;
const FENCED = /^[ \t]*```[^\n`]*\n([\s\S]*?)\n[ \t]*```[ \t]*$/m;
/** A blank line, or the start of a list item or a table row. */
const PARAGRAPH_BREAK = /\n\s*\n|\n(?=[ \t]*(?:[-*] |\d{1,2}[.)] |\|))/;
/** Models open a paragraph with a few bold words. Escaped, the asterisks would only be noise. */
const BOLD_OPENING = /^([-*] |\d{1,2}[.)] |)\*\*(\w[^*]{0,120})\*\*/;
/** A code span, or text that a renderer would turn into a link by itself. */
const CODE_OR_LINK =
  /`([^`]+)`|((?:\b[a-z][a-z\d+.-]{0,20}:\/\/|\bwww\.|\b(?:mailto|xmpp):|[\w.+-]{0,64}@\w)[^\s`]*)/gi;

export function plainText(text: string): string {
  return text.replace(/\r\n?/g, "\n").replace(UNSAFE, "\uFFFD");
}

export function plainLine(text: string): string {
  return plainText(text).replace(/\s+/g, " ").trim();
}

/** One line of Markdown in which code spans work and nothing else does. */
export function escapeInline(text: string): string {
  const line = plainLine(text);
  let markdown = "";
  let done = 0;
  for (const { 0: whole, 1: span, 2: link, index } of line.matchAll(CODE_OR_LINK)) {
    // Two spans that touch would read as one with a longer fence.
    markdown += (escape(line.slice(done, index)) || (done > 0 ? " " : "")) + codeSpan(span ?? link ?? "");
    done = index + whole.length;
  }
  return (markdown + escape(line.slice(done))).replace(/^[-+=]/, "\\$&").replace(/^(\d+)([.)])/, "$1\\$2");
}

/** A model's text as its paragraphs, each on one line, and its fenced code. It is not escaped yet. */
export function blocksOf(text: string): { text: string; isCode: boolean }[] {
  return plainText(text)
    .split(FENCED)
    .flatMap((part, index) =>
      (index % 2 === 1
        ? [part]
        : part.split(PARAGRAPH_BREAK).map((one) => plainLine(one).replace(BOLD_OPENING, "$1$2"))
      ).map((text) => ({ text, isCode: index % 2 === 1 })),
    )
    .filter(({ text }) => text !== "");
}

/** Paragraphs of inline Markdown, with any fenced code kept as code. */
export function escapeParagraphs(text: string, escapeLine = escapeInline): string {
  return blocksOf(text)
    .map((block) => (block.isCode ? codeBlock(block.text) : escapeLine(block.text)))
    .join("\n\n");
}

export function codeSpan(text: string): string {
  const line = plainLine(text) || " ";
  const fence = fenceFor(line, 1);
  return fence.length === 1 ? `\`${line}\`` : `${fence} ${line} ${fence}`;
}

export function codeBlock(text: string, language: "" | "diff" | "console" = ""): string {
  const fence = fenceFor(text, 3);
  return `${fence}${language}\n${plainText(text)}\n${fence}`;
}

function fenceFor(text: string, shortest: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return "`".repeat(Math.max(shortest, longest + 1));
}

function escape(text: string): string {
  return text.replace(/[\\`*_[\]<>#|~&$@]/g, "\\$&").replace(/:(?=\/\/)|(?<=www)\./gi, "\\$&");
}
