import type { Citation } from "../protocol/citations/citation";
import type { Claim, LinesRead, PartIndex } from "../protocol/run/answers";
import { partOf, runInPart } from "../protocol/run/parts";
import type { Run } from "../protocol/run/run";
import { type Snapshot, splitLines } from "../protocol/snapshot";
import { parseSource } from "../workspace/material/codebase";
import { around, lengthOf, lineNumbers, oneLine } from "../workspace/material/ranges";
import { excerptAt } from "../workspace/material/surroundings";
import { enclosing } from "../workspace/syntax/definition";
import { isDistinctive } from "../workspace/syntax/names";
import type { Reader } from "../workspace/tools/reader";

/** A cited function is shown whole up to this length. */
const MAX_FUNCTION_LINES = 60;
const MARGIN_LINES = { cited: 12, named: 3 };
/** A name that the material has in more places than this does not say which of them a finding means. */
const MAX_MENTIONS = 6;

/** The code around each place that a part's findings cite, or that someone cited against one. */
export async function citedCode(run: Run, part: PartIndex, reader: Reader): Promise<LinesRead[]> {
  const objections = runInPart(run, part).rebuttals.flatMap(({ responses }) =>
    responses.filter(({ stance }) => stance === "DISAGREE"),
  );
  const citations: Citation[] = [
    ...claimsIn(run, part).flatMap(({ citation, alsoAt = [] }) => [citation, ...alsoAt]),
    ...objections.map(({ citation }) => citation),
  ];
  const found: LinesRead[] = [];
  for (const citation of citations) {
    const lines = citation.kind === "global" ? null : citation.lines;
    const file = lines && (await reader.source(citation.file));
    if (!file) continue;
    const source = await parseSource(file);
    const whole = enclosing(source.outline, lines.start).find(
      (one) => one.kind === "function" && lengthOf(one) <= MAX_FUNCTION_LINES,
    );
    const quoted = { start: lines.start, end: Math.min(lines.end, lines.start + MAX_FUNCTION_LINES) };
    const ranges = [quoted, ...(whole ? [whole] : excerptAt(source, lines.start, MARGIN_LINES.cited))];
    found.push(...ranges.map(({ start, end }) => ({ path: file.path, lines: { start, end } })));
  }
  return found;
}

/** The places in a part's material that have an identifier which the proof of one of its findings names. */
export function namedCode(run: Run, part: PartIndex, { files, related = [] }: Snapshot): LinesRead[] {
  const wordsIn = (text = ""): Set<string> => new Set(text.match(/[\w$]+/g));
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

function claimsIn({ findings }: Run, part: PartIndex): Claim[] {
  return findings
    .filter((finding) => part === undefined || partOf(finding) === part)
    .flatMap(({ claims }) => claims);
}
