import * as z from "zod";
import { MASK, type LineRange } from "../snapshot";

const CONTEXT_LINES = 3;
/** How many lines an edit at the anchor may add, and still be taken for an edit of it. */
const REACH_LINES = 12;
/** What a decoder writes for bytes that it cannot read. */
export const UNDECODED = "\uFFFD";

/** Reviewed lines, with enough of their surroundings to find them again after the file has changed. */
export const Anchor = z.object({
  /** Where `lines` began. With no lines, the anchor is the gap above this line, which a deletion left. */
  line: z.int(),
  lines: z.array(z.string()),
  before: z.array(z.string()),
  after: z.array(z.string()),
  /** Set when the same lines stood elsewhere in the file too. */
  twins: z.object({ count: z.int(), index: z.int(), bestContext: z.int() }).optional(),
});
export type Anchor = z.infer<typeof Anchor>;

export function createAnchor(file: readonly string[], { start, end }: LineRange): Anchor {
  const anchor: Anchor = {
    line: start,
    lines: file.slice(start - 1, end),
    before: file.slice(Math.max(0, start - 1 - CONTEXT_LINES), start - 1),
    after: file.slice(end, end + CONTEXT_LINES),
  };
  const places = placesOf(anchor, file);
  const others = places.filter((place) => place !== start - 1);
  if (others.length === 0) return anchor;
  const bestContext = others.reduce((best, place) => Math.max(best, contextAt(anchor, file, place)), 0);
  return { ...anchor, twins: { count: places.length, index: places.indexOf(start - 1), bestContext } };
}

/**
 * The line at which the anchored text begins now, or undefined when it is gone or cannot be told from a
 * twin. A wrong line would be worse than none.
 */
export function followAnchor(anchor: Anchor, file: readonly string[]): number | undefined {
  const places = placesOf(anchor, file).map((place) => ({ place, context: contextAt(anchor, file, place) }));
  const best = places.reduce((most, { context }) => Math.max(most, context), 0);
  const [leader, ...tied] = places.filter(({ context }) => context === best);
  // Deleting one of two like blocks hands some of its neighbours to the other, so then only all of them will do.
  const oneIsGone = places.length < (anchor.twins?.count ?? 0);
  const isDisturbed = best < anchor.before.length + anchor.after.length;
  if (isDisturbed && (oneIsGone || (leader && wasRewritten(anchor, file, leader.place)))) return undefined;
  if (leader && tied.length === 0 && best > (anchor.twins?.bestContext ?? -1)) return leader.place + 1;

  const inOrder = places.length === anchor.twins?.count ? places[anchor.twins.index] : undefined;
  return inOrder?.context === best ? inOrder.place + 1 : undefined;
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

/** Whether the anchor's neighbours now enclose other text, so that the same text at `place` is a newcomer. */
function wasRewritten(anchor: Anchor, file: readonly string[], place: number): boolean {
  const { starts, ends } = edgesOf(anchor, file);
  const { lines, before, after } = anchor;
  // With its neighbours whole on one side it is at home, and what they enclose elsewhere is a sibling.
  if (
    (before.length > 0 && starts.includes(place)) ||
    (after.length > 0 && ends.includes(place + lines.length))
  )
    return false;
  const enclosed = starts.flatMap((start) => {
    const end = ends.find((one) => one >= start) ?? start;
    return end > start && end - start <= lines.length + REACH_LINES ? [{ start, end }] : [];
  });
  return enclosed.length > 0 && !enclosed.some(({ start, end }) => start <= place && place <= end);
}

/** Each index that follows the anchor's upper neighbours, and each at which its lower ones begin. */
function edgesOf({ before, after }: Anchor, file: readonly string[]): Record<"starts" | "ends", number[]> {
  const find = (lines: string[]): number[] => placesOf({ lines, before: [], after: [] }, file);
  return {
    starts: before.length > 0 ? find(before).map((first) => first + before.length) : [0],
    ends: after.length > 0 ? find(after) : [file.length],
  };
}

function placesOf(
  { lines, before, after }: Pick<Anchor, "lines" | "before" | "after">,
  file: readonly string[],
): number[] {
  // A gap has no text of its own, so it is known by the line on each side.
  const above = lines.length === 0 ? before.slice(-1) : [];
  const wanted = lines.length === 0 ? [...above, ...after.slice(0, 1)] : lines;
  const tests = wanted.map(lineTest);
  const places: number[] = [];
  // This runs for each finding over each line, at every pause in typing, so the loop allocates nothing.
  for (let first = 0; first + tests.length <= file.length; first++) {
    let matched = 0;
    while (tests[matched]?.(file[first + matched])) matched++;
    if (matched === tests.length) places.push(first + above.length);
  }
  return places;
}

/** How many of the anchor's neighbouring lines also surround this place. */
function contextAt({ lines, before, after }: Anchor, file: readonly string[], place: number): number {
  const above = before.filter((line, index) => lineTest(line)(file[place - before.length + index]));
  const below = after.filter((line, index) => lineTest(line)(file[place + lines.length + index]));
  return above.length + below.length;
}

/** Indentation may differ, a mask stands for whatever it hid, and the editor may have misread a code page. */
function lineTest(reviewed: string): (current: string | undefined) => boolean {
  const [head = "", ...rest] = reviewed.trim().split(MASK);
  const ascii = (text: string): string => text.replace(/\P{ASCII}/gu, "").trim();
  if (rest.length === 0) {
    return (current) =>
      current?.includes(UNDECODED)
        ? ascii(current) === ascii(head)
        : current?.includes(head) === true && current.trim() === head;
  }
  return (current) => {
    const text = current?.trim();
    if (text === undefined) return false;
    return (
      text.startsWith(head) && text.endsWith(rest.at(-1) ?? "") && rest.every((part) => text.includes(part))
    );
  };
}
