import { MASK, type SourceFile, splitLines } from "../../protocol/snapshot";
import { plural } from "../../util/wording";
import { MAX_HIT_CHARACTERS, MAX_SEARCH_HITS } from "../limits";
import { pace } from "../../util/pace";
import { sum } from "../../util/sum";
import { type BloomFilter, bloomFilterOf, mayContain } from "./bloom-filter";
import { clip } from "./excerpts";
import { fold, type Matcher, matcher, parsePattern } from "./matcher";
import type { ReadableFiles } from "./readable-files";

export interface SearchOptions {
  /** By default case matters, unless nothing matches then. */
  matchCase?: boolean | undefined;
  /** By default a match may be part of a word, unless there are too many to show and some are whole words. */
  wholeWord?: boolean | undefined;
  /** `*` stands for any text, and `|` separates alternatives. */
  pattern?: boolean | undefined;
  /** The lines to show on each side of a match. By default there are some only when the matches are few. */
  context?: number | undefined;
}

export interface FileMatches {
  file: SourceFile;
  lines: string[];
  matches: { line: number; column: number }[];
}

export interface SearchResult {
  files: FileMatches[];
  /** Whether the search stopped before it had seen every file. */
  isCut: boolean;
  /** Says how the search was widened or narrowed. */
  note?: string;
}

export type Search = (text: string, paths: string[], options: SearchOptions) => Promise<SearchResult>;

const FILES_AT_ONCE = 32;
const MAX_MATCHING_FILES = 100;
const MAX_COUNTED_FILES = 40;
const FEW_MATCHES = 12;
const DEFAULT_CONTEXT_LINES = 3;
const MAX_CONTEXT_LINES = 20;
/** Context is reduced so that a result has about this many lines at most. */
const MAX_RESULT_LINES = 300;

/**
 * Makes a search. Matches come from the files as reviewers see them, guarded and masked, so a search
 * cannot be used to guess a secret. The first search reads every file, and leaves Bloom filters for the later ones.
 */
export function createSearch(view: ReadableFiles, signal?: AbortSignal): Search {
  const filters = new Map<string, BloomFilter>();

  async function holds(path: string, text: string, literals: string[]): Promise<boolean> {
    await pace();
    const folded = fold(text);
    if (!filters.has(path)) filters.set(path, bloomFilterOf(folded));
    return literals.some((literal) => folded.includes(literal));
  }

  const find: Search = async (text, paths, options) => {
    const alternatives = options.pattern ? parsePattern(text) : [[text]];
    // Files are filtered before they are masked, so a mask in the search text is left out of that test.
    const literals = alternatives.map((pieces) =>
      fold(pieces.flatMap((piece) => piece.split(MASK)).reduce((a, b) => (b.length > a.length ? b : a))),
    );
    const candidates: string[] = [];
    for (const [index, path] of paths.entries()) {
      if (index % 1_024 === 0) await pace();
      const filter = filters.get(path);
      if (!filter || literals.some((literal) => mayContain(filter, literal))) candidates.push(path);
    }

    const findIn = matcher(alternatives, options);
    const files: FileMatches[] = [];
    for (let start = 0; start < candidates.length; start += FILES_AT_ONCE) {
      signal?.throwIfAborted();
      const batch = candidates.slice(start, start + FILES_AT_ONCE);
      const texts = await Promise.all(batch.map((path) => view.peek(path)));
      for (const [index, path] of batch.entries()) {
        if (!(await holds(path, texts[index] ?? "", literals))) continue;
        const file = await view.fileAt(path);
        const found = typeof file === "object" ? await matchesIn(file, findIn) : undefined;
        if (found && files.length === MAX_MATCHING_FILES) return { files, isCut: true };
        if (found) files.push(found);
      }
    }
    return { files, isCut: false };
  };

  return async (text, paths, given) => {
    const options = { ...given, matchCase: given.matchCase ?? true };
    const result = await find(text, paths, options);
    if (given.matchCase === undefined && result.files.length === 0) {
      const note = "[Nothing matches in that case. These match in another.]";
      return { ...(await find(text, paths, { ...options, matchCase: false })), note };
    }
    if (given.wholeWord !== undefined || countOf(result) <= MAX_SEARCH_HITS) return result;
    const words = await find(text, paths, { ...options, wholeWord: true });
    const note = "[Only whole words are shown. Set whole_word to false for the rest.]";
    return words.files.length > 0 && countOf(words) < countOf(result) ? { ...words, note } : result;
  };
}

/** The matching lines with their context. Past the limit, it gives the number of further matches in each file. */
export function formatMatches(result: SearchResult, { context, pattern }: SearchOptions): string {
  const { files, isCut, note } = result;
  const total = countOf(result);
  if (total === 0)
    return `No matches. ${pattern ? "The text is a pattern with * and | alone" : "The text is literal"}, and not a regular expression.`;
  const wanted = context ?? (total <= FEW_MATCHES ? DEFAULT_CONTEXT_LINES : 0);
  const affordable = Math.floor(MAX_RESULT_LINES / Math.min(total, MAX_SEARCH_HITS) / 2);
  const margin = Math.max(0, Math.min(wanted, affordable, MAX_CONTEXT_LINES));

  const blocks: string[] = [];
  const counts: string[] = [];
  let room = MAX_SEARCH_HITS;
  for (const found of files) {
    const shown = found.matches.slice(0, room);
    room -= shown.length;
    blocks.push(...withContext({ ...found, matches: shown }, margin));
    if (shown.length < found.matches.length)
      counts.push(`${found.file.path}: ${found.matches.length - shown.length}`);
  }
  const text = (note ? `${note}\n` : "") + blocks.join(margin > 0 ? "\n--\n" : "\n");
  if (counts.length === 0) return text;
  const unlisted = counts.length - MAX_COUNTED_FILES;
  return [
    text,
    `[Showing ${MAX_SEARCH_HITS} of ${isCut ? "over " : ""}${total} matches. Search for longer text, or in one folder. The other matches, by file:]`,
    ...counts.slice(0, MAX_COUNTED_FILES),
    ...(unlisted > 0 ? [`[And ${isCut ? "over " : ""}${plural(unlisted, "more file")}.]`] : []),
  ].join("\n");
}

/** A matching line has its path in front, and a line of context has only its number. */
export function formatMatch(
  { file, lines }: FileMatches,
  { line, column }: FileMatches["matches"][number],
  keepIndentation = false,
): string {
  const text = lines[line - 1] ?? "";
  const start = text.length > MAX_HIT_CHARACTERS ? Math.max(0, column - MAX_HIT_CHARACTERS / 4) : 0;
  const shown = clip(text, start, MAX_HIT_CHARACTERS);
  return `${file.path}:${line}| ${keepIndentation ? shown : shown.trim()}`;
}

/** One block for each run of matches whose context touches. */
function withContext(found: FileMatches, margin: number): string[] {
  const byLine = new Map(found.matches.map((match) => [match.line, match]));
  const blocks: string[][] = [];
  let next = 0;
  for (const { line } of found.matches) {
    if (line - margin > next || blocks.length === 0) blocks.push([]);
    const last = Math.min(found.lines.length, line + margin);
    for (next = Math.max(next, line - margin, 1); next <= last; next++) {
      const match = byLine.get(next);
      blocks
        .at(-1)
        ?.push(
          match
            ? formatMatch(found, match, margin > 0)
            : `${next}| ${clip(found.lines[next - 1] ?? "", 0, MAX_HIT_CHARACTERS)}`,
        );
    }
  }
  return blocks.map((block) => block.join("\n"));
}

function countOf({ files }: SearchResult): number {
  return sum(files.map(({ matches }) => matches.length));
}

async function matchesIn(file: SourceFile, findIn: Matcher): Promise<FileMatches | undefined> {
  const lines = splitLines(file.text);
  const matches: FileMatches["matches"] = [];
  for (const [index, line] of lines.entries()) {
    if (index % 4_096 === 0) await pace();
    const column = findIn(line);
    if (column >= 0) matches.push({ line: index + 1, column });
  }
  return matches.length > 0 ? { file, lines, matches } : undefined;
}
