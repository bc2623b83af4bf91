import { InputError } from "../util/input-error";
import { plural } from "../util/wording";

/** Codex keeps 12,000 bytes of a result, as JSON. The rest is room for what stands around a page. */
const PAGE_BYTES = 10_000;
/** Claude Code takes three times as much whole, and each page costs its model a call. */
const LARGER_PAGES: Record<string, number> = { "claude-code": 30_000 };

export function pageBytesFor(client: string): number {
  return LARGER_PAGES[client] ?? PAGE_BYTES;
}

/** Splits text between lines, and within a line only if that is longer than a page. Joined, the pages are the text. */
export function paginate(text: string, bytes: number): string[] {
  const pages: string[] = [];
  let [page, used] = ["", 0];
  for (const line of text.split(/(?<=\n)/)) {
    for (const piece of sizeOf(line) > bytes ? (line.match(/.{1,100}/gsu) ?? []) : [line]) {
      const size = sizeOf(piece);
      if (used + size > bytes) {
        pages.push(page);
        [page, used] = ["", 0];
      }
      page += piece;
      used += size;
    }
  }
  return [...pages, page];
}

/** One page of an answer that read_findings can return, with a line that says how to get the next. */
export function pageOfAnswer(text: string, page: number, bytes: number): string {
  const pages = paginate(text, bytes);
  const more = `\n\n[Page ${page} of ${pages.length}. For more, call read_findings with page ${page + 1}.]`;
  return pageAt(pages, page) + (page < pages.length ? more : "");
}

/** Pages count from 1. */
export function pageAt(pages: readonly string[], number: number): string {
  const page = pages[number - 1];
  if (page !== undefined) return page;
  throw new InputError(`There is no page ${number}, only ${plural(pages.length, "page")}.`);
}

function sizeOf(text: string): number {
  return Buffer.byteLength(JSON.stringify(text)) - '""'.length;
}
