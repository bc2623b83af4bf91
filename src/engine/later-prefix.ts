import type { PromptPrefix } from "../models/model";
import type { LinesRead, PartIndex } from "../protocol/run/answers";
import { runInPart, snapshotOfPart } from "../protocol/run/parts";
import type { Run } from "../protocol/run/run";
import { type Snapshot, splitLines } from "../protocol/snapshot";
import { mergeRanges } from "../workspace/material/ranges";
import type { Reader } from "../workspace/tools/reader";
import { citedCode, codeInProofs, namedCode } from "./cited-code";
import { HEADROOM_TOKENS, tokensOf } from "./estimate";
import { codeReadBy } from "./prompts/code-read";
import { prefixOf, sharedPrefix } from "./prompts/prefix";

const MAX_CODE_READ_TOKENS = { whole: 40_000, narrowed: 10_000 };
const NARROWED =
  "The review is large, so only the code that bears on the findings is shown. The rest can be read with the tools.";

const latest = new WeakMap<Snapshot, Map<PartIndex, PromptPrefix>>();

/**
 * The prefix for the steps after Round 1: the material, followed by the code that findings rest on and that several
 * reviewers read. In a review in parts, the material is narrowed to what the findings need. While the text stays the same so does the
 * object, by which the engine knows what a model's cache holds.
 */
export async function laterPrefix(
  run: Run,
  part: PartIndex,
  reader: Reader,
  contextTokens = Infinity,
): Promise<PromptPrefix> {
  const whole = { snapshot: snapshotOfPart(run.snapshot, part), prefix: sharedPrefix(run, part) };
  const readings = runInPart(run, part).reviews.map(({ read = [] }) => read);
  const seen = [...linesShown(whole.snapshot), ...readings.flat()];
  const cited = [...(await citedCode(run, part, reader)), ...(await codeInProofs(run, part, reader, seen))];
  const narrowed =
    part === undefined
      ? whole
      : narrow(run, whole.snapshot, [...cited, ...namedCode(run, part, whole.snapshot)]);
  const isNarrowed = tokensOf(narrowed.prefix) < tokensOf(whole.prefix);
  const { snapshot, prefix } = isNarrowed ? narrowed : whole;

  const codeRead = await codeReadBy(
    cited,
    readings,
    linesShown(snapshot),
    (path) => reader.source(path),
    Math.min(
      MAX_CODE_READ_TOKENS[isNarrowed ? "narrowed" : "whole"],
      contextTokens - tokensOf(prefix) - HEADROOM_TOKENS,
    ),
  );
  const prefixes = latest.get(run.snapshot) ?? new Map<PartIndex, PromptPrefix>();
  const known = prefixes.get(part);
  if (known && known.material === prefix.material && known.codeRead === codeRead) return known;
  const fresh = codeRead ? { ...prefix, codeRead } : prefix;
  latest.set(run.snapshot, prefixes.set(part, fresh));
  return fresh;
}

/** Only these lines, with their hunks, from whichever part they are in. */
function narrow(
  { snapshot: all, criteria, mode }: Run,
  part: Snapshot,
  wanted: readonly LinesRead[],
): { snapshot: Snapshot; prefix: PromptPrefix } {
  const files = all.files.flatMap(({ path, text, change, summarised }) => {
    const ranges = wanted.filter((one) => one.path === path).map(({ lines }) => lines);
    const shown = mergeRanges(ranges, splitLines(text).length);
    return ranges.length === 0
      ? []
      : { path, text, change, shown, summarised: summarised?.filter(({ sameAs }) => !sameAs) };
  });
  const related = (part.related ?? []).flatMap(({ path, excerpts }) => {
    const needed = excerpts.filter(({ start }) =>
      wanted.some((one) => one.path === path && one.lines.start === start),
    );
    return needed.length === 0 || files.some((file) => file.path === path) ? [] : { path, excerpts: needed };
  });
  const snapshot = { ...part, selection: all.selection, files, related };
  return { snapshot, prefix: prefixOf(snapshot, { criteria, mode }, NARROWED, all) };
}

function linesShown({ files, related = [], supplied, rules }: Snapshot): LinesRead[] {
  return [
    ...files.flatMap(({ path, shown }) => shown.map((lines) => ({ path, lines }))),
    ...related.flatMap(({ path, excerpts }) =>
      excerpts.map(({ start, lines }) => ({ path, lines: { start, end: start + lines.length - 1 } })),
    ),
    ...[...supplied, ...rules].map(({ path }) => ({ path, lines: { start: 1, end: Infinity } })),
  ];
}
