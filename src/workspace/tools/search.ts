import { MASK, type SourceFile, splitLines } from "../../protocol/snapshot";
import { plural } from "../../util/wording";
import { MAX_HIT_CHARACTERS, MAX_SEARCH_HITS } from "../limits";
import { pace } from "../../util/pace";
import { wholeWord } from "../syntax/names";
import { type BloomFilter, bloomFilterOf, mayContain } from "./bloom-filter";
import { clip } from "./excerpts";
import type { ReadableFiles } from "./readable-files";

export interface SearchOptions {
  matchCase?: boolean | undefined;
  wholeWord?: boolean | undefined;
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
 * Makes a search for literal text. Matches come from the files as reviewers see them, guarded and masked, so a search
 * cannot be used to guess a secret. The first search reads every file, and leaves Bloom filters for the later ones.
 */
export function createSearch(view: ReadableFiles, signal?: AbortSignal): Search {
  const filters = new Map<string, BloomFilter>();

  async function holds(path: string, text: string, literal: string): Promise<boolean> {
    await pace();
    const folded = fold(text);
    if (!filters.has(path)) filters.set(path, bloomFilterOf(folded));
    return folded.includes(literal);
  }

  return async (text, paths, options) => {
    // Files are filtered before they are masked, so a mask in the search text is left out of that test.
    const literal = fold(text.split(MASK).reduce((a, b) => (b.length > a.length ? b : a)));
    const candidates: string[] = [];
    for (const [index, path] of paths.entries()) {
      if (index % 1_024 === 0) await pace();
      const filter = filters.get(path);
      if (!filter || mayContain(filter, literal)) candidates.push(path);
    }

    const findIn = matcher(text, options);
    const files: FileMatches[] = [];
    for (let start = 0; start < candidates.length; start += FILES_AT_ONCE) {
      signal?.throwIfAborted();
      const batch = candidates.slice(start, start + FILES_AT_ONCE);
      const texts = await Promise.all(batch.map((path) => view.peek(path)));
      for (const [index, path] of batch.entries()) {
        if (!(await holds(path, texts[index] ?? "", literal))) continue;
        const file = await view.fileAt(path);
        const found = typeof file === "object" ? await matchesIn(file, findIn) : undefined;
        if (found && files.length === MAX_MATCHING_FILES) return { files, isCut: true };
        if (found) files.push(found);
      }
    }
    return { files, isCut: false };
  };
}

/** The matching lines with their context. Past the limit, it gives the number of further matches in each file. */
export function formatMatches({ files, isCut }: SearchResult, context: number | undefined): string {
  const total = files.reduce((sum, { matches }) => sum + matches.length, 0);
  if (total === 0) return "No matches. The search is for literal text, not a pattern.";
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
  const text = blocks.join(margin > 0 ? "\n--\n" : "\n");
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

/** Returns the column of the first match in a line, or -1. */
type Matcher = (line: string) => number;

function matcher(text: string, options: SearchOptions): Matcher {
  const normalise = options.matchCase ? (line: string): string => line : fold;
  const needle = normalise(text);
  const word = options.wholeWord ? wholeWord(needle) : undefined;
  return (line) => (word ? normalise(line).search(word) : normalise(line).indexOf(needle));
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

/** Lower case has two forms of the Greek sigma, chosen by its place in the word. This keeps one. */
function fold(text: string): string {
  return text.toLowerCase().replaceAll("ς", "σ");
}
