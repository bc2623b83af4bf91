import * as z from "zod";
import type { LineRange } from "../../util/line-range";
import { findOccurrences, lineTest } from "./match-lines";
import { hasLeftScope, scopeAt } from "./scope";

const CONTEXT_LINES = 3;

/** Reviewed lines, with enough of their surroundings to tell them from a copy. */
export const Anchor = z.object({
  /** The number of the first line. If `lines` is empty, the anchor marks a deletion just above this line. */
  line: z.int(),
  lines: z.array(z.string()),
  before: z.array(z.string()),
  after: z.array(z.string()),
  /** The lines that open the blocks around it. Earlier releases stored none. */
  scope: z.array(z.string()).optional(),
  /** Set when its scope had copies of the same lines: the most neighbours that one of them shared with it. */
  twins: z.object({ bestContext: z.int() }).optional(),
});
export type Anchor = z.infer<typeof Anchor>;

export function createAnchor(file: readonly string[], range: LineRange): Anchor {
  const anchor = excerptOf(file, range);
  const twins = occurrencesOf(anchor, file).filter(
    ({ line, scope }) => line !== anchor.line && String(scope) === String(anchor.scope),
  );
  if (twins.length === 0) return anchor;
  const bestContext = twins.reduce((best, twin) => Math.max(best, sharedContext(anchor, twin)), 0);
  return { ...anchor, twins: { bestContext } };
}

/**
 * Where the anchored text begins in a file whose earlier text is not at hand. Undefined if it is gone, or cannot be
 * told from a copy: a wrong line would be worse than none.
 */
export function findAnchor(anchor: Anchor, file: readonly string[]): number | undefined {
  const [best, second] = occurrencesOf(anchor, file)
    .filter((place) => couldBe(anchor, place, file))
    .map((place) => ({ line: place.line, score: likeness(anchor, place) }))
    .sort((a, b) => b.score - a.score);
  return best?.score === second?.score ? undefined : best?.line;
}

/** Whether `place`, in `file`, may be where the anchored lines have gone, to judge by what is around it. */
export function couldBe(anchor: Anchor, place: Anchor, file: readonly string[]): boolean {
  const { scope: was = [], twins } = anchor;
  const is = place.scope ?? was;
  if (isUnmoved(anchor, place)) return true;
  if (hasLeftScope(was, is, file) || sharedContext(anchor, place) <= (twins?.bestContext ?? -1)) return false;
  const keepsScope =
    was.length === 0 ? is.length === 0 || !anchor.scope : was.every((one) => is.includes(one));
  return keepsScope || sharesMostContext(anchor, place);
}

/** Higher for a place that is more like the anchor's: by its scope, then its neighbours, then its line number. */
export function likeness(anchor: Anchor, place: Anchor): number {
  const inScope = String(anchor.scope) === String(place.scope);
  return Number(inScope) * 100 + sharedContext(anchor, place) * 2 + Number(isUnmoved(anchor, place));
}

export function sharesMostContext(anchor: Anchor, place: Anchor): boolean {
  return sharedContext(anchor, place) * 2 >= anchor.before.length + anchor.after.length;
}

function isUnmoved(anchor: Anchor, place: Anchor): boolean {
  return (
    anchor.line === place.line &&
    sharedContext(anchor, place) === anchor.before.length + anchor.after.length &&
    String(anchor.scope ?? place.scope) === String(place.scope ?? anchor.scope)
  );
}

/** How many neighbouring lines two places have in common. */
function sharedContext(anchor: Anchor, place: Anchor): number {
  const above = anchor.before.filter((line, index, { length }) =>
    lineTest(line)(place.before.at(index - length)),
  );
  return above.length + anchor.after.filter((line, index) => lineTest(line)(place.after[index])).length;
}

function occurrencesOf(anchor: Anchor, file: readonly string[]): Anchor[] {
  const { above, lines } = textOf(anchor);
  return findOccurrences(lines, file).map((line) =>
    excerptOf(file, { start: line + above, end: line + above + anchor.lines.length - 1 }),
  );
}

/** The lines to look for. A deletion has none of its own, so it is known by the line on each side of it. */
export function textOf({ lines, before, after }: Anchor): { lines: string[]; above: number } {
  if (lines.length > 0) return { lines, above: 0 };
  return { lines: [...before.slice(-1), ...after.slice(0, 1)], above: Math.min(1, before.length) };
}

function excerptOf(file: readonly string[], { start, end }: LineRange): Anchor {
  return {
    line: start,
    lines: file.slice(start - 1, end),
    before: file.slice(Math.max(0, start - 1 - CONTEXT_LINES), start - 1),
    after: file.slice(end, end + CONTEXT_LINES),
    scope: scopeAt(file, start - 1),
  };
}
