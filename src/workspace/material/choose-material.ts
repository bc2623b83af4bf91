import type { ArtifactFile, RelatedFile, Siblings, Summarised } from "../../protocol/snapshot";
import { estimateTokens } from "../../protocol/usage";
import type { LineRange } from "../../util/line-range";
import { pace } from "../../util/pace";
import { sum } from "../../util/sum";
import { maskSecrets } from "../privacy/secrets";
import type { Codebase } from "./codebase";
import { licenceLength } from "./licence";
import { charactersIn, lineNumbers, mergeRanges, oneLine } from "./ranges";
import type { Candidate } from "./related/candidate";
import { definitionsOf } from "./related/definitions";
import { linkedFiles, manualPages } from "./related/documents";
import { type SiblingSite, siblingSites } from "./related/siblings";
import { usedNames } from "./related/used-names";
import { changedNames, sharersOf, usesOf } from "./related/uses";
import { analyseFile, outlineOfRest, type ReviewedFile, without } from "./reviewed-file";
import { summarise } from "./summarise";
import { ALLOWANCES, linesToShow } from "./surroundings";

export interface MaterialOptions {
  /** The lines under review, when only a part of one file is. */
  selection?: LineRange | undefined;
  /** The most tokens that the files may take in a prompt. The lines under review are shown even if they take more. */
  budget?: number;
}

export interface Material {
  /** The given files, with what is shown and what is summarised chosen. */
  files: ArtifactFile[];
  related: RelatedFile[];
}

/** The lines under review get at most this much of the code around them, and a share of their own size on top. */
const SURROUNDING = { tokens: 6_000, share: 0.4 };
/** The same for related code. */
const RELATED = { tokens: 3_500, share: 0.1 };
/** A review that is larger than this will be split, and its material is then chosen for each part. */
const MAX_UNSPLIT_TOKENS = 100_000;
/** Code that is worth less than this for each character is left for reviewers to read if they need it. */
const MIN_DENSITY = 0.3 / 1_000;
/** Added to a size before scoring, so that one-line scraps do not crowd out whole functions. */
const SIZE_OFFSET = 500;
const MAX_NAMES = 400;
/** Only so many files are searched for links and for new fields. */
const MAX_SEARCHED_FILES = 30;
/** The size of the note that stands for lines that are not shown. */
const GAP_CHARACTERS = 20;
/** What a file takes besides its path and its lines, with its share of the headings. */
const HEADING_CHARACTERS = 70;

/**
 * Chooses what reviewers see of some files under review: the changed lines, the code just around them, and as much
 * related code as is likely to be wanted. Any subset of a change's files may be given. Their `shown` lines are ignored.
 */
export async function chooseMaterial(
  codebase: Codebase,
  given: readonly ArtifactFile[],
  { selection, budget = Infinity }: MaterialOptions = {},
): Promise<Material> {
  const analysed: ReviewedFile[] = [];
  for (const file of given) analysed.push(await analyseFile(file, selection));
  const summaries = await summarise(analysed);
  const reviewed = analysed.map((file) => without(file, summaries.get(file) ?? []));

  const least = sum(reviewed.map((file) => tokensOf(file, file.focus)));
  const limit = Math.min(budget, least + SURROUNDING.tokens + SURROUNDING.share * least);
  const chosen = new Map<string, Excerpts>();
  let used = 0;
  for (const allowance of least > MAX_UNSPLIT_TOKENS ? ALLOWANCES.slice(-1) : ALLOWANCES) {
    used = 0;
    for (const file of reviewed) {
      await pace();
      const ranges = linesToShow(file, allowance);
      chosen.set(file.path, { lines: file.lines, ranges });
      used += tokensOf(file, ranges);
    }
    if (used <= limit) break;
  }

  const room = Math.min(budget - used, RELATED.tokens + RELATED.share * least);
  const wantsRelated = room > 0 && used <= MAX_UNSPLIT_TOKENS;
  const { candidates, siblings } = await findRelated(codebase, wantsRelated ? reviewed : []);
  await addBest(chosen, [...candidates, ...siblings], room);

  const files = analysed.map((entry) => {
    const shown = chosen.get(entry.path)?.ranges ?? [];
    const summarised = stillSummarised(entry, summaries.get(entry) ?? [], shown);
    const outline = wantsRelated ? outlineOfRest(entry, shown) : [];
    const own = siblingsOf(siblings.filter(({ addition }) => addition.from.path === entry.path));
    return {
      ...entry.file,
      shown,
      summarised: ifAny(summarised),
      outline: ifAny(outline),
      siblings: ifAny(own),
    };
  });
  for (const { path } of files) chosen.delete(path);
  const related: RelatedFile[] = [];
  for (const [path, file] of [...chosen].sort(([a], [b]) => (a < b ? -1 : 1)))
    related.push(await relatedFile(path, file));
  return { files, related };
}

interface Excerpts {
  lines: readonly string[];
  ranges: LineRange[];
}

function tokensOf({ path, lines, hunks }: ReviewedFile, ranges: readonly LineRange[]): number {
  const shown = charactersIn(ranges, lines) + ranges.length * GAP_CHARACTERS;
  const removed = sum(hunks.map((hunk) => hunk.removed.join("\n-| ").length));
  return estimateTokens(path.length + HEADING_CHARACTERS + shown + removed);
}

async function findRelated(
  codebase: Codebase,
  reviewed: readonly ReviewedFile[],
): Promise<{ candidates: Candidate[]; siblings: SiblingSite[] }> {
  const heaviest = async <T extends { weight: number }>(find: (file: ReviewedFile) => T[]): Promise<T[]> => {
    const found: T[][] = [];
    for (const file of reviewed) found.push(await pace().then(() => find(file)));
    return found
      .flat()
      .sort((a, b) => b.weight - a.weight)
      .slice(0, MAX_NAMES);
  };
  const [changed, used] = [await heaviest(changedNames), await heaviest(usedNames)];
  if (reviewed.length > 0) await codebase.index([...new Set([...changed, ...used].map(({ name }) => name))]);

  const candidates = await manualPages(codebase, used);
  const siblings: SiblingSite[] = [];
  for (const name of used) candidates.push(...(await definitionsOf(codebase, name)));
  for (const file of reviewed.slice(0, MAX_SEARCHED_FILES)) {
    candidates.push(...(await linkedFiles(codebase, file)));
    siblings.push(...(await siblingSites(codebase, file)));
  }
  for (const name of changed) candidates.push(...(await usesOf(codebase, name)));
  for (const name of used) candidates.push(...(await sharersOf(codebase, name)));
  return { candidates, siblings };
}

/** Adds candidates to `chosen` until `room` tokens are used, beginning with those that are worth most for their size. */
async function addBest(
  chosen: Map<string, Excerpts>,
  candidates: readonly Candidate[],
  room: number,
): Promise<void> {
  // Code that several names lead to is worth their sum, up to certainty.
  const distinct = new Map<string, Candidate>();
  for (const candidate of candidates) {
    const { path, lines } = candidate;
    const first = licenceLength(path, lines) + 1;
    const below = candidate.ranges.map(({ start, end }) => ({ start: Math.max(start, first), end }));
    const ranges = mergeRanges(below, lines.length);
    const key = JSON.stringify([path, ranges]);
    distinct.set(key, { path, lines, ranges, value: candidate.value + (distinct.get(key)?.value ?? 0) });
  }
  const seen = new Map([...chosen].map(([path, { ranges }]) => [path, new Set(lineNumbers(ranges))]));
  const addedSize = ({ path, lines, ranges }: Candidate): number => {
    const unseen = [...lineNumbers(ranges)].filter((line) => !seen.get(path)?.has(line));
    const heading = seen.has(path) ? 0 : path.length + HEADING_CHARACTERS;
    return heading + charactersIn(unseen.map(oneLine), lines) + GAP_CHARACTERS;
  };

  const ranked: { candidate: Candidate; density: number }[] = [];
  for (const candidate of distinct.values()) {
    await pace();
    const density = Math.min(1, candidate.value) / (addedSize(candidate) + SIZE_OFFSET);
    if (density >= MIN_DENSITY && candidate.ranges.length > 0) ranked.push({ candidate, density });
  }
  for (const { candidate } of ranked.sort((a, b) => b.density - a.density)) {
    await pace();
    const { path, lines, ranges } = candidate;
    const numbers = seen.get(path) ?? new Set();
    const cost = estimateTokens(addedSize(candidate));
    if (cost > room || [...lineNumbers(ranges)].every((line) => numbers.has(line))) continue;
    room -= cost;
    for (const line of lineNumbers(ranges)) numbers.add(line);
    seen.set(path, numbers);
    chosen.set(path, {
      lines,
      ranges: mergeRanges([...(chosen.get(path)?.ranges ?? []), ...ranges], lines.length),
    });
  }
}

/** A repeated edit among lines that are shown anyway is printed like any other. */
function stillSummarised(
  { hunks }: ReviewedFile,
  summarised: readonly Summarised[],
  shown: readonly LineRange[],
): Summarised[] {
  const numbers = new Set(summarised.length > 0 ? lineNumbers(shown) : []);
  const isShown = ({ at, added }: (typeof hunks)[number]): boolean =>
    [...lineNumbers([{ start: at, end: at + added - 1 }])].every((line) => numbers.has(line));
  const printed = new Set(hunks.filter(isShown).map(({ at }) => at));
  return summarised.filter(({ at, sameAs }) => !sameAs || !printed.has(at));
}

function siblingsOf(sites: readonly SiblingSite[]): Siblings[] {
  return Array.from(new Set(sites.map(({ addition }) => addition)), (addition) => ({
    name: addition.name,
    neighbours: addition.neighbours,
    sites: sites.filter((site) => site.addition === addition).map(({ path, line }) => ({ path, line })),
  }));
}

/** The whole file is masked, because a credential can be known by a line outside the excerpt. */
async function relatedFile(path: string, { lines, ranges }: Excerpts): Promise<RelatedFile> {
  const masked = (await maskSecrets(lines.join("\n"), path)).split("\n");
  return { path, excerpts: ranges.map(({ start, end }) => ({ start, lines: masked.slice(start - 1, end) })) };
}

function ifAny<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined;
}
