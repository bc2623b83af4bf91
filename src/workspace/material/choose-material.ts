import type { ArtifactFile, RelatedFile } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { estimateTokens } from "../../protocol/usage";
import type { Files } from "../files/files";
import { pace } from "../../util/pace";
import { maskSecrets } from "../privacy/secrets";
import { type Candidate, CandidateFinder } from "./candidates";
import { licenceLength } from "./licence";
import { linkedFiles } from "./linked-files";
import { findMentions, nameScanner } from "./nearby-files";
import { charactersIn, mergeRanges } from "./ranges";
import { analyseFile, linesToShow, outlineOfRest, type ReviewedFile } from "./reviewed-file";
import { wantedNames } from "./wanted-names";

export interface MaterialOptions {
  /** The lines under review, when only a part of one file is. */
  selection?: LineRange | undefined;
  /** The most tokens that the files may take in a prompt. The lines under review are shown even if they take more. */
  budget?: number;
  /** Whether to read nothing but the reviewed files. */
  standalone?: boolean | undefined;
}

export interface Material {
  /** The given files, with their `shown` lines and their `outline` chosen. */
  files: ArtifactFile[];
  related: RelatedFile[];
}

/** Functions are shown whole up to the first of these lengths with which they fit the budget. */
const FUNCTION_LINE_LIMITS = [600, 200, 80, 30, 0];
/** Without a budget, the lines under review get this much context, and twice their own size on top. */
const DEFAULT_CONTEXT_TOKENS = 16_000;
/** Definitions, callers and tests get at most this much, and a quarter of the size of the lines under review on top. */
const RELATED_TOKENS = 7_000;
/** Code that tells less than this for its size is left for reviewers to read if they need it. */
const MIN_SCORE = 0.01;
/** Added to a size before scoring, so that one-line scraps do not crowd out whole functions. */
const SIZE_OFFSET = 600;
const MAX_NAMES = 600;
const MAX_LINKING_FILES = 30;
/** The size of the note that stands for lines that are not shown. */
const GAP_CHARACTERS = 40;
/** What a file takes besides its path and its lines, with its share of the headings. */
const HEADING_CHARACTERS = 70;

/**
 * Chooses what reviewers see of some files under review, and of the code around them. The budget goes first to each
 * changed function, whole, and then to the definitions that the changed lines use and the callers and tests of what
 * changed. Any subset of a change's files may be given, and their `shown` lines are ignored.
 */
export async function chooseMaterial(
  files: Files,
  given: readonly ArtifactFile[],
  options: MaterialOptions = {},
): Promise<Material> {
  const reviewed: ReviewedFile[] = [];
  for (const file of given) reviewed.push(await analyseFile(file, options.selection));
  const least = tokensOf(new Map(reviewed.map((file) => [file, file.focus])));
  const budget = options.budget ?? 3 * least + DEFAULT_CONTEXT_TOKENS;

  const shown = new Map<ReviewedFile, LineRange[]>();
  for (const limit of FUNCTION_LINE_LIMITS) {
    for (const file of reviewed) shown.set(file, await pace().then(() => linesToShow(file, limit)));
    if (tokensOf(shown) <= budget) break;
  }
  const outlines = [...shown].map(([file, ranges]) => outlineOfRest(file, ranges));
  const outlineTokens = estimateTokens(outlines.flat().reduce((sum, { name }) => sum + name.length + 12, 0));
  const hasOutlines = tokensOf(shown) + outlineTokens <= budget;

  const room = Math.min(budget - tokensOf(shown) - outlineTokens, RELATED_TOKENS + least / 4);
  const candidates = room > 0 ? await findCandidates(files, shown, options.standalone === true) : [];
  const chosen = new Map(
    [...shown].map(([{ file, lines }, ranges]): [string, Chosen] => [file.path, { lines, ranges }]),
  );
  await addBest(chosen, candidates, room);

  const material: Material = { files: [], related: [] };
  for (const entry of reviewed) {
    const ranges = chosen.get(entry.file.path)?.ranges ?? [];
    const outline = hasOutlines ? outlineOfRest(entry, ranges) : [];
    material.files.push({ ...entry.file, shown: ranges, ...(outline.length > 0 && { outline }) });
    chosen.delete(entry.file.path);
  }
  for (const [path, file] of [...chosen].sort(([a], [b]) => (a < b ? -1 : 1)))
    material.related.push(await excerptsOf(path, file));
  return material;
}

interface Chosen {
  lines: readonly string[];
  ranges: LineRange[];
}

function tokensOf(shown: ReadonlyMap<ReviewedFile, LineRange[]>): number {
  let characters = 0;
  for (const [{ file, lines }, ranges] of shown) {
    characters +=
      file.path.length + HEADING_CHARACTERS + charactersIn(ranges, lines) + ranges.length * GAP_CHARACTERS;
    for (const { removed } of file.change?.hunks ?? []) characters += removed.join("\n-| ").length;
  }
  return estimateTokens(characters);
}

async function findCandidates(
  files: Files,
  shown: ReadonlyMap<ReviewedFile, LineRange[]>,
  standalone: boolean,
): Promise<Candidate[]> {
  const reviewed = [...shown.keys()];
  const wanted = [];
  for (const [file, ranges] of shown) wanted.push(await wantedNames(file, ranges));
  const heaviest = <T extends { weight: number }>(list: T[]): T[] =>
    list.sort((a, b) => b.weight - a.weight).slice(0, MAX_NAMES);
  const changed = heaviest(wanted.flatMap((names) => names.changed));
  const used = heaviest(wanted.flatMap((names) => names.used));

  const names = new Set([...changed, ...used].map(({ name }) => name));
  const paths = [...new Set([...changed, ...used].map(({ from }) => from.file.path))];
  const elsewhere =
    standalone || names.size === 0
      ? []
      : await findMentions(
          files,
          paths,
          reviewed.map(({ file }) => file.path),
          names,
        );
  const scan = nameScanner(names);
  const here = reviewed.map(({ file: { path, text } }) => ({ path, text, names: scan(text) }));
  const finder = new CandidateFinder(reviewed, [...here, ...elsewhere]);

  const candidates: Candidate[] = [];
  for (const name of changed) candidates.push(...(await finder.usesOf(name)));
  for (const name of used) candidates.push(...(await finder.definitionsOf(name)));
  if (!standalone)
    for (const file of reviewed.slice(0, MAX_LINKING_FILES))
      candidates.push(...(await linkedFiles(files, file)));
  return candidates;
}

/** Adds candidates to `chosen` until `room` tokens are used, beginning with those that tell most for their size. */
async function addBest(
  chosen: Map<string, Chosen>,
  candidates: readonly Candidate[],
  room: number,
): Promise<void> {
  // Code that several names lead to is worth their sum.
  const distinct = new Map<string, Candidate>();
  for (const candidate of candidates) {
    const key = `${candidate.path}:${candidate.ranges.map(({ start, end }) => `${start}-${end}`).join()}`;
    distinct.set(key, { ...candidate, value: candidate.value + (distinct.get(key)?.value ?? 0) });
  }
  const ranked = [...distinct.values()]
    .map((candidate) => ({
      ...candidate,
      score: candidate.value / Math.sqrt(charactersIn(candidate.ranges, candidate.lines) + SIZE_OFFSET),
    }))
    .filter(({ score }) => score >= MIN_SCORE)
    .sort((a, b) => b.score - a.score);

  for (const candidate of ranked) {
    await pace();
    const { path } = candidate;
    const { lines, ranges } = chosen.get(path) ?? { lines: candidate.lines, ranges: [] };
    const isShown = (range: LineRange): boolean =>
      ranges.some(({ start, end }) => start <= range.start && range.end <= end);
    if (candidate.ranges.every(isShown)) continue;
    const first = licenceLength(path, lines) + 1;
    const added = candidate.ranges.map(({ start, end }) => ({ start: Math.max(start, first), end }));
    const merged = mergeRanges([...ranges, ...added], lines.length);
    const size = (list: LineRange[]): number => charactersIn(list, lines) + list.length * GAP_CHARACTERS;
    const cost = estimateTokens(
      size(merged) - size(ranges) + (chosen.has(path) ? 0 : path.length + HEADING_CHARACTERS),
    );
    if (cost > room || merged.length === 0) continue;
    room -= cost;
    chosen.set(path, { lines, ranges: merged });
  }
}

/** The whole file is masked, because a credential can be known by a line outside the excerpt. */
async function excerptsOf(path: string, { lines, ranges }: Chosen): Promise<RelatedFile> {
  const masked = (await maskSecrets(lines.join("\n"), path)).split("\n");
  return { path, excerpts: ranges.map(({ start, end }) => ({ start, lines: masked.slice(start - 1, end) })) };
}
