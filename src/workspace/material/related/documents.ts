import { posix } from "node:path";
import { unescape } from "node:querystring";
import { type SourceFile, splitLines } from "../../../protocol/snapshot";
import { sum } from "../../../util/sum";
import { isDocument } from "../../files/file-kinds";
import { wordsOf } from "../../syntax/names";
import type { Codebase } from "../codebase";
import { licenceLength } from "../licence";
import { around, lineNumbers, oneLine } from "../ranges";
import type { ReviewedFile } from "../reviewed-file";
import type { Candidate } from "./candidate";
import type { UsedName } from "./used-names";

const LINK = /\](?:\(|: )<?([^\s:()<>#?]{1,200})(?=[\s)>#?]|$)/g;
const PATH = /(?<![\w:/.-])(?:\.{1,2}\/)*(?:[\w.-]{1,80}\/){1,12}[\w.-]{1,80}\.[a-z]{1,5}\b/g;
const MAX_PATHS = 20;
const MAX_PAGES = 40;
/** Beyond this many pages, any one of them is less likely to be wanted. */
const FEW_PAGES = 4;
const LINKED = { lines: 60, value: 0.6 };
const PAGE = { lines: 28, value: 1 };
/** Prose about a value that means something of its own, such as "no limit". */
const SPECIAL_VALUE = /(?<![\w.-])(?:-1|0|zero|negative)(?![\w-]|\.\d)/i;
const SPECIAL = { mentions: 2, value: 0.4 };

/**
 * The start of each file that the reviewed lines name by its path, as a document's link or a workflow's script does.
 * Imports are left to the look-up of names.
 */
export async function linkedFiles(
  codebase: Codebase,
  { path, lines, focus, outline }: ReviewedFile,
): Promise<Candidate[]> {
  const imports = new Set(lineNumbers(outline.imports));
  const text = [...lineNumbers(focus)]
    .filter((line) => !imports.has(line))
    .map((line) => lines[line - 1])
    .join("\n");
  const links = isDocument(path) ? Array.from(text.matchAll(LINK), ([, link = ""]) => unescape(link)) : [];
  const candidates: Candidate[] = [];
  for (const name of [...new Set([...links, ...(text.match(PATH) ?? [])])].slice(0, MAX_PATHS)) {
    const file =
      (await codebase.open(posix.join(posix.dirname(path), name))) ??
      (await codebase.open(posix.join(".", name)));
    if (file) candidates.push(startOf(file, LINKED.lines, LINKED.value));
  }
  return candidates;
}

/**
 * The start of each page of the manual that is named after a name in a change, or after that name without its last
 * word, as `poll-interval.md` is after `poll_interval_ms`. It says what users were promised, and so does
 * what it has on special values.
 */
export async function manualPages(codebase: Codebase, names: readonly UsedName[]): Promise<Candidate[]> {
  const weights = new Map<string, number>();
  for (const { name, weight, isAssigned, from } of names) {
    const words = from.hunks.length > 0 ? wordsOf(name) : [];
    for (const title of [words, words.slice(0, -1)].filter(({ length }) => length > 1).map(String))
      weights.set(title, Math.max(isAssigned ? 1 : weight, weights.get(title) ?? 0));
  }
  const weightOf = (path: string): number => weights.get(String(wordsOf(posix.parse(path).name))) ?? 0;
  const paths = codebase.documents
    .filter((path) => weightOf(path) > 0)
    .sort((a, b) => weightOf(b) - weightOf(a));
  const pages = await codebase.readAll(paths.slice(0, MAX_PAGES));
  const value = PAGE.value * Math.min(1, FEW_PAGES / sum(paths.map(weightOf)));
  const prose = pages.flatMap(({ text }) => [...new Set(splitLines(text).filter(isOnSpecialValue))]);
  // What several pages say in the same words is boilerplate.
  const own = new Set(prose.filter((line) => prose.indexOf(line) === prose.lastIndexOf(line)));
  return pages.flatMap((page) => [
    startOf(page, PAGE.lines, value * weightOf(page.path)),
    ...mentionsIn(page, own, SPECIAL.value * weightOf(page.path)),
  ]);
}

function isOnSpecialValue(line: string): boolean {
  return /^[^\s#]/.test(line) && SPECIAL_VALUE.test(line);
}

function mentionsIn({ path, text }: SourceFile, wanted: ReadonlySet<string>, value: number): Candidate[] {
  const lines = splitLines(text);
  const mentions = lines.flatMap((line, index) => (wanted.has(line) ? around(oneLine(index + 1), 1) : []));
  return mentions.slice(0, SPECIAL.mentions).map((range) => ({ path, lines, ranges: [range], value }));
}

/** The first lines of a file, after its licence or front matter. */
function startOf({ path, text }: SourceFile, length: number, value: number): Candidate {
  const lines = splitLines(text);
  const frontMatter = isDocument(path) && lines[0] === "---" ? lines.indexOf("---", 1) + 1 : 0;
  const skipped = frontMatter || licenceLength(path, lines);
  return { path, lines, ranges: [{ start: skipped + 1, end: skipped + length }], value };
}
