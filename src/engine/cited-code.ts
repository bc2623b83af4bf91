import { citationsIn, type Citation } from "../protocol/citations/citation";
import type { Claim, LinesRead, PartIndex } from "../protocol/run/answers";
import { partOf, runInPart } from "../protocol/run/parts";
import type { Run } from "../protocol/run/run";
import { type Snapshot, splitLines } from "../protocol/snapshot";
import type { LineRange } from "../util/line-range";
import { findFile } from "../workspace/files/find-file";
import { parseSource, type Source } from "../workspace/material/codebase";
import { around, contains, lengthOf, lineNumbers, oneLine } from "../workspace/material/ranges";
import { excerptAt } from "../workspace/material/surroundings";
import { enclosing } from "../workspace/syntax/definition";
import { isDistinctive } from "../workspace/syntax/names";
import type { Reader } from "../workspace/tools/reader";

/** A function is shown whole up to this length, if it is cited, or if it is a step of a proof. */
const MAX_FUNCTION_LINES = { cited: 100, step: 30 };
const MARGIN_LINES = { cited: 12, step: 6, named: 3 };
/** A name that the material has in more places than this does not say which of them a finding means. */
const MAX_MENTIONS = 6;
/** A line in a proof: "src/pool.c:40", "pool.c:40-44", or a number alone. */
const PLACE = /(?<![\w./-])(?:([\w./-]{1,200}\.\w{1,10}):)?(\d{1,7})(?:[-–](\d{1,7}))?(?!\w)/g;

/** The code around each place that a part's findings cite, or that someone cited against one. */
export async function citedCode(run: Run, part: PartIndex, reader: Reader): Promise<LinesRead[]> {
  const objections = runInPart(run, part).rebuttals.flatMap(({ responses }) =>
    responses.filter(({ stance }) => stance === "DISAGREE"),
  );
  const citations: Citation[] = [
    ...citationsIn(claimsIn(run, part)),
    ...objections.map(({ citation }) => citation),
  ];
  const found: LinesRead[] = [];
  for (const citation of citations) {
    const lines = citation.kind === "global" ? null : citation.lines;
    const file = lines && (await reader.source(citation.file));
    if (file) found.push(...codeAt(await parseSource(file), lines, "cited"));
  }
  return found;
}

/**
 * The code that the proofs of a part's findings go through: the lines that they give, and the definitions that they
 * name among what was read. `seen` is what reviewers were shown or read. A number alone is a line only if it is in there.
 */
export async function codeInProofs(
  run: Run,
  part: PartIndex,
  reader: Reader,
  seen: readonly LinesRead[],
): Promise<LinesRead[]> {
  const seenIn = (path: string): LineRange[] => seen.flatMap((one) => (one.path === path ? one.lines : []));
  const paths = [...new Set(seen.map(({ path }) => path))];
  const read = runInPart(run, part).reviews.flatMap((review) => review.read ?? []);
  const found: LinesRead[] = [];
  const claims = claimsIn(run, part);
  for (const { body, citation } of claims) {
    let last = citation.file;
    for (const [, name, first, end = first] of body.matchAll(PLACE)) {
      if (name) last = paths.find((path) => `/${path}`.endsWith(`/${name}`)) ?? name;
      const lines = { start: Number(first), end: Number(end) };
      const path = name ? last : [last, citation.file].find((one) => contains(seenIn(one), lines.start));
      const file = path === undefined ? undefined : await findFile(reader, path);
      if (file) found.push(...codeAt(await parseSource(file), lines, "step"));
    }
  }

  const names = wordsIn(claims.map(({ body }) => body).join(" "));
  for (const path of new Set(read.map((one) => one.path))) {
    const file = await reader.source(path);
    const source = file && (await parseSource(file));
    for (const definition of source?.outline.definitions ?? []) {
      const { name, kind, line } = definition;
      const isNamed = names.has(name) && (kind === "function" || isDistinctive(name));
      if (source && isNamed && contains(seenIn(path), line))
        found.push(...codeAt(source, { start: line, end: definition.end }, "step"));
    }
  }
  return found;
}

/** The places in a part's material that have an identifier which the proof of one of its findings names. */
export function namedCode(run: Run, part: PartIndex, { files, related = [] }: Snapshot): LinesRead[] {
  const names = [
    ...wordsIn(
      claimsIn(run, part)
        .map(({ body }) => body)
        .join(" "),
    ),
  ].filter(isDistinctive);
  const places = [
    ...files.flatMap(({ path, text, shown }) => {
      const lines = splitLines(text);
      return [...lineNumbers(shown)].map((line) => ({
        ...{ path, lines: around(oneLine(line), MARGIN_LINES.named) },
        words: wordsIn(lines[line - 1]),
      }));
    }),
    ...related.flatMap(({ path, excerpts }) =>
      excerpts.map(({ start, lines }) => ({
        ...{ path, lines: { start, end: start + lines.length - 1 } },
        words: wordsIn(lines.join(" ")),
      })),
    ),
  ];
  return names.flatMap((name) => {
    const mentions = places.filter(({ words }) => words.has(name));
    return mentions.length > MAX_MENTIONS ? [] : mentions.map(({ path, lines }) => ({ path, lines }));
  });
}

function codeAt(source: Source, { start, end }: LineRange, use: "cited" | "step"): LinesRead[] {
  const whole = enclosing(source.outline, start).find(
    (one) => one.kind === "function" && lengthOf(one) <= MAX_FUNCTION_LINES[use],
  );
  const quoted = { start, end: Math.min(end, start + MAX_FUNCTION_LINES[use]) };
  const ranges = [quoted, ...(whole ? [whole] : excerptAt(source, start, MARGIN_LINES[use]))];
  return ranges.map((range) => ({ path: source.path, lines: { start: range.start, end: range.end } }));
}

function wordsIn(text = ""): Set<string> {
  return new Set(text.match(/[\w$]+/g));
}

function claimsIn({ findings }: Run, part: PartIndex): Claim[] {
  return findings
    .filter((finding) => part === undefined || partOf(finding) === part)
    .flatMap(({ claims }) => claims);
}
