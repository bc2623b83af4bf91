import * as z from "zod";
import type { LineRange } from "../../util/line-range";
import { contextAt, findOccurrences } from "./match-lines";
import {
  hasNeighbourNear,
  matchesButForCopies,
  matchesWithin,
  MAX_EDIT_LINES,
  uniqueWithin,
} from "./repeated-lines";

const CONTEXT_LINES = 3;

/** Reviewed lines, with enough of their surroundings to find them again after the file has changed. */
export const Anchor = z.object({
  /** The number of the first line. If `lines` is empty, the anchor marks a deletion just above this line. */
  line: z.int(),
  lines: z.array(z.string()),
  before: z.array(z.string()),
  after: z.array(z.string()),
  /** Set when the file had other copies of the same lines. */
  twins: z
    .object({ count: z.int(), index: z.int(), bestContext: z.int(), uniqueWithin: z.int().optional() })
    .optional(),
});
export type Anchor = z.infer<typeof Anchor>;

export function createAnchor(file: readonly string[], { start, end }: LineRange): Anchor {
  const anchor: Anchor = {
    line: start,
    lines: file.slice(start - 1, end),
    before: file.slice(Math.max(0, start - 1 - CONTEXT_LINES), start - 1),
    after: file.slice(end, end + CONTEXT_LINES),
  };
  const places = findOccurrences(anchor, file);
  const others = places.filter((place) => place !== start - 1);
  if (others.length === 0) return anchor;
  const bestContext = others.reduce((best, place) => Math.max(best, contextAt(anchor, file, place)), 0);
  const twins = { count: places.length, index: places.indexOf(start - 1), bestContext };
  const radius = uniqueWithin(anchor, file, others);
  return { ...anchor, twins: radius === undefined ? twins : { ...twins, uniqueWithin: radius } };
}

/**
 * The line at which the anchored text begins now, or undefined if it is gone or cannot be told apart from a
 * copy. A wrong line would be worse than none.
 */
export function followAnchor(anchor: Anchor, file: readonly string[]): number | undefined {
  const places = findOccurrences(anchor, file);
  return byBestContext(anchor, file, places) ?? amongCopies(anchor, file, places);
}

function byBestContext(anchor: Anchor, file: readonly string[], found: number[]): number | undefined {
  const places = found.map((place) => ({ place, context: contextAt(anchor, file, place) }));
  const best = places.reduce((most, { context }) => Math.max(most, context), 0);
  const [leader, ...tied] = places.filter(({ context }) => context === best);
  // When one of two identical blocks is deleted, the other gains some of its neighbouring lines. So a partial
  // match is not enough then.
  const oneIsGone = places.length < (anchor.twins?.count ?? 0);
  const isDisturbed = best < anchor.before.length + anchor.after.length;
  if (isDisturbed && (oneIsGone || (leader && wasRewritten(anchor, file, leader.place)))) return undefined;
  if (leader && tied.length === 0 && best > (anchor.twins?.bestContext ?? -1)) return leader.place + 1;

  const inOrder = places.length === anchor.twins?.count ? places[anchor.twins.index] : undefined;
  return inOrder?.context === best ? inOrder.place + 1 : undefined;
}

/** Handles edits near repeated lines, which shift or change the neighbours that `byBestContext` counts. */
function amongCopies(anchor: Anchor, file: readonly string[], places: number[]): number | undefined {
  const { twins, lines, before } = anchor;
  if (lines.length === 0) return undefined;
  const only = (test: (place: number) => boolean): number | undefined => {
    const [place, ...others] = places.filter(test);
    return place !== undefined && others.length === 0 ? place + 1 : undefined;
  };
  const isInPlace = (place: number): boolean => !wasRewritten(anchor, file, place);
  const radius = twins?.uniqueWithin;
  const strategies: ((place: number) => boolean)[] = [
    // Its nearest neighbours are unchanged, and no copy had the same.
    (place) => radius !== undefined && matchesWithin(anchor, file, place, radius),
    // A copy among its neighbours was edited.
    (place) => twins !== undefined && matchesButForCopies(anchor, file, place),
    // There are as many copies as before, so their order holds.
    (place) =>
      places.length === twins?.count &&
      place === places[twins.index] &&
      hasNeighbourNear(anchor, file, place) &&
      isInPlace(place),
    // It was duplicated, and the first of the two counts.
    (place) =>
      places.length > (twins?.count ?? 1) &&
      places.includes(place + lines.length) &&
      contextAt({ lines: [...lines, ...lines], before, after: anchor.after }, file, place) ===
        before.length + anchor.after.length,
  ];
  return strategies.map(only).find((line) => line !== undefined);
}

/**
 * The lines that have come between the anchored text, which now begins at line `start`, and its neighbours
 * on each side. A side is undefined when those neighbours have changed.
 */
export function insertedAround(
  anchor: Anchor,
  file: readonly string[],
  start: number,
): Record<"above" | "below", string[] | undefined> {
  const { starts, ends } = edgesOf(anchor, file);
  const [first, next] = [start - 1, start - 1 + anchor.lines.length];
  const top = starts.findLast((edge) => edge <= first);
  const bottom = ends.find((edge) => edge >= next);
  return {
    above: top === undefined ? undefined : file.slice(top, first),
    below: bottom === undefined ? undefined : file.slice(next, bottom),
  };
}

/** Whether the anchor's neighbours now enclose other text, which means that the match at `place` is a new copy. */
function wasRewritten(anchor: Anchor, file: readonly string[], place: number): boolean {
  const { starts, ends } = edgesOf(anchor, file);
  const { lines, before, after } = anchor;
  // If all its neighbours on one side are unchanged, this is the original.
  if (
    (before.length > 0 && starts.includes(place)) ||
    (after.length > 0 && ends.includes(place + lines.length))
  )
    return false;
  const enclosed = starts.flatMap((start) => {
    const end = ends.find((one) => one >= start) ?? start;
    return end > start && end - start <= lines.length + MAX_EDIT_LINES ? [{ start, end }] : [];
  });
  return enclosed.length > 0 && !enclosed.some(({ start, end }) => start <= place && place <= end);
}

/** Every index just after a match of the anchor's `before` lines, and every index where its `after` lines match. */
function edgesOf({ before, after }: Anchor, file: readonly string[]): Record<"starts" | "ends", number[]> {
  const find = (lines: string[]): number[] => findOccurrences({ lines, before: [], after: [] }, file);
  return {
    starts: before.length > 0 ? find(before).map((first) => first + before.length) : [0],
    ends: after.length > 0 ? find(after) : [file.length],
  };
}
