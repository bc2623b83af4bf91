import { rangesAfter } from "../../../protocol/again/edit";
import { type Siblings, type SourceFile } from "../../../protocol/snapshot";
import type { LineRange } from "../../../util/line-range";
import { pace } from "../../../util/pace";
import { isDocument } from "../../files/file-kinds";
import { enclosing, isCommentLine } from "../../syntax/definition";
import { isTestFile } from "../../syntax/languages";
import { isDistinctive, wordsOf } from "../../syntax/names";
import type { Codebase } from "../codebase";
import { around, lineNumbers, oneLine } from "../ranges";
import type { ReviewedFile } from "../reviewed-file";
import type { Candidate } from "./candidate";

/** A place that handles the neighbours of a new name, and not that name. */
export interface SiblingSite extends Candidate {
  addition: Addition;
  line: number;
}

interface Addition extends Pick<Siblings, "name" | "neighbours"> {
  from: ReviewedFile;
}

const MAX_ADDITIONS = 6;
const MAX_NEIGHBOURS = 6;
/** Neighbours are looked for this many lines above and below. */
const NEIGHBOUR_LINES = 25;
/** Outside a function, mentions this close together are one place. */
const PLACE_LINES = 25;
/** A neighbour that more files than this mention is a common word. */
const MAX_FILES_FOR_A_NAME = 20;
const MAX_DOCUMENTS = 300;
const MAX_SITES = 5;
const MAX_SHOWN_MENTIONS = 4;
const VALUE = 1;

const CASE = /^\s*(?:case|when) +(?:\w+(?:\.|::))*["':]?([\w-]{2,})|^\s*(?:\w+::)+(\w+).*=>/;
/** The key of an entry in a table, or the string that a row or a call begins with: `add("--depth", …)`. */
const KEY =
  /^\s*(?:[\w.]*[({[] ?)["']-{0,2}([\w-]{3,})["']|^\s*["'.]?([\w-]{3,})["']?\??(?::(?!:)| =>|(?: = .*)?,$)/;

/** Where a change adds a field, an option or a case beside others: the places that handle those and not the new one. */
export async function siblingSites(codebase: Codebase, from: ReviewedFile): Promise<SiblingSite[]> {
  const sites: SiblingSite[] = [];
  for (const addition of additionsIn(from)) {
    // The index is by word, and an option's name may have several.
    const filesWith = (name: string): readonly SourceFile[] =>
      name
        .split("-")
        .map((word) => codebase.filesWith(word))
        .reduce((a, b) => (b.length < a.length ? b : a));
    const rare = addition.neighbours.filter((name) => filesWith(name).length <= MAX_FILES_FOR_A_NAME);
    if (rare.length === 0 || !isTelling(addition.neighbours)) continue;
    const documents = await codebase.readAll(codebase.documents.slice(0, MAX_DOCUMENTS));
    const found: SiblingSite[] = [];
    for (const file of new Set([...rare.flatMap(filesWith), ...documents])) {
      if (!isTestFile(file.path)) found.push(...(await sitesIn(codebase, file, addition, rare)));
    }
    sites.push(...found.sort((a, b) => b.value - a.value).slice(0, MAX_SITES));
  }
  return sites;
}

/** One plain word may be anywhere by chance. */
function isTelling(names: readonly string[]): boolean {
  return names.length > 1 || names.some(isDistinctive);
}

function additionsIn(from: ReviewedFile): Addition[] {
  const { path, lines, outline, hunks, focus, file } = from;
  if (isTestFile(path) || isDocument(path) || hunks.length === 0 || file.change?.status === "added")
    return [];
  const added = new Set(lineNumbers(focus));
  const removed = new Set(
    hunks.flatMap((hunk) => hunk.removed.flatMap((text) => text.match(/[\w-]+/g) ?? [])),
  );
  const indentAt = (line: number): number => lines[line - 1]?.search(/\S/) ?? -1;
  const entryAt = (line: number): { kind: string; name: string | undefined } => {
    const text = lines[line - 1]?.slice(0, 200) ?? "";
    const outer = enclosing(outline, line);
    const field = outer.find((one) => one.line === line && one.kind === "data" && outer.length > 1);
    if (field) return { kind: "field", name: field.name };
    const [label, key] = [CASE.exec(text), isCommentLine(text) ? null : KEY.exec(text)];
    return label ? { kind: "case", name: label[1] ?? label[2] } : { kind: "key", name: key?.[1] ?? key?.[2] };
  };

  const additions = new Map<string, Addition>();
  // A hunk that adds no more than it removes renames or rewrites.
  for (const line of lineNumbers(rangesAfter(hunks.filter((hunk) => hunk.added > hunk.removed.length)))) {
    if (additions.size === MAX_ADDITIONS) break;
    const { kind, name } = entryAt(line);
    if (!name || removed.has(name) || additions.has(name)) continue;
    const beside = (step: number): string[] => {
      const names: string[] = [];
      for (let other = line + step; Math.abs(other - line) <= NEIGHBOUR_LINES; other += step) {
        if (indentAt(other) >= 0 && indentAt(other) < indentAt(line) && !lines[other - 1]?.startsWith("#"))
          break;
        const entry = indentAt(other) === indentAt(line) && !added.has(other) ? entryAt(other) : undefined;
        if (entry?.kind === kind && entry.name) names.push(entry.name);
      }
      return names.slice(0, MAX_NEIGHBOURS / 2);
    };
    const neighbours = [...new Set([...beside(-1).reverse(), ...beside(1)])].filter(
      (other) => other !== name,
    );
    if (neighbours.length > 0) additions.set(name, { name, neighbours, from });
  }
  return [...additions.values()];
}

/** A place counts only if it names one of the `rare` neighbours. */
async function sitesIn(
  codebase: Codebase,
  file: SourceFile,
  addition: Addition,
  rare: readonly string[],
): Promise<SiblingSite[]> {
  await pace();
  const { name, neighbours } = addition;
  const patterns = new Map(
    [name, ...neighbours].map((one) => [one, one === name ? anySpelling(one) : mentionOf(one, file.path)]),
  );
  const namedIn = (text: string): string[] => neighbours.filter((one) => patterns.get(one)?.test(text));
  const handlesMost = (named: string[]): boolean =>
    isTelling(named) && named.some((one) => rare.includes(one)) && 2 * named.length >= neighbours.length;
  if (!handlesMost(namedIn(file.text))) return [];

  const { path, lines, outline } = await codebase.parse(file);
  const isProse = isDocument(path);
  const places: { range: LineRange; head: LineRange[]; mentions: number[] }[] = [];
  for (const [index, text] of lines.entries()) {
    if (namedIn(text).length === 0 || (!isProse && isCommentLine(text))) continue;
    const line = index + 1;
    const outer = isProse ? [] : enclosing(outline, line);
    const owner =
      outer.findLast(({ kind }) => kind === "function") ?? outer.findLast((one) => one.end > one.line);
    // A manual may well describe the new name in a section of its own.
    const range = owner ?? around(oneLine(line), isProse ? lines.length : PLACE_LINES);
    const last = places.at(-1);
    if (last && (owner ? last.range === owner : line <= last.range.end)) last.mentions.push(line);
    else places.push({ range, head: owner ? [oneLine(owner.line)] : [], mentions: [line] });
  }

  return places.flatMap(({ range, head, mentions }) => {
    const named = namedIn(mentions.map((line) => lines[line - 1]).join("\n"));
    const hasNewName = patterns
      .get(name)
      ?.test(lines.slice(Math.max(0, range.start - 1), range.end).join("\n"));
    if (hasNewName || !handlesMost(named)) return [];
    const ranges = [
      ...head,
      ...mentions.slice(0, MAX_SHOWN_MENTIONS).map((line) => around(oneLine(line), 1)),
    ];
    return {
      path,
      lines,
      ranges,
      value: (VALUE * named.length) / neighbours.length,
      addition,
      line: mentions[0] ?? 1,
    };
  });
}

/** A plain word, such as `size`, is a mention only where it is written as a member, a key, a label or an option. */
function mentionOf(name: string, path: string): RegExp {
  if (!/^[a-z]+$/.test(name)) return anySpelling(name);
  return isDocument(path)
    ? new RegExp(`(?:\`|--|^(?:#+|[-*|]) +\\**)${name}(?![\\w-])`, "m")
    : new RegExp(`(?:\\.|->|::?|--|\\bcase +)${name}\\b|["']${name}["']|\\b${name}\\??(?::| =>| ?=(?!=))`);
}

/** Matches `retry_delay`, `retryDelay` and `--retry-delay` alike. */
function anySpelling(name: string): RegExp {
  return new RegExp(`(?<![a-z\\d_])${wordsOf(name).join("[-_]?")}(?![a-z\\d_])`, "i");
}
