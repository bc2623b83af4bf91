import type { Anchor } from "../citations/anchor";
import { areEqual } from "../citations/replacement";

// Models often write out the lines around the ones that they replace, which would double a statement or a brace.

type Surroundings = Pick<Anchor, "before" | "lines" | "after">;

const STATEMENT = /[\p{L}\p{N}].*(?<![:{([\s])\s*$/u;

/** New text without a beginning that copies the lines above the replaced ones, or an end that copies those below. */
export function withoutRepeats(text: readonly string[], { before, lines, after }: Surroundings): string[] {
  const rest = text.slice(copiedAtStart(text, lines, before));
  return rest.slice(
    0,
    rest.length - copiedAtStart(rest.toReversed(), lines.toReversed(), after.toReversed()),
  );
}

/** A new first or last statement that already stands close by. It was copied with changes between, or meant to move. */
export function repeatedLine(
  text: readonly string[],
  { before, lines, after }: Surroundings,
): string | undefined {
  const grown = text.length - lines.length;
  const near = grown > 0 ? [...before.slice(-grown), ...after.slice(0, grown)] : [];
  const depth = (line = ""): number => line.search(/\S/);
  return [...text.slice(0, 1), ...text.slice(-1)].find(
    (line) =>
      STATEMENT.test(line) && depth(line) <= depth(lines[0]) && near.includes(line) && !lines.includes(line),
  );
}

function copiedAtStart(
  text: readonly string[],
  replaced: readonly string[],
  above: readonly string[],
): number {
  for (let count = Math.min(text.length - 1, above.length); count > 0; count--) {
    const head = text.slice(0, count);
    const isCopy = areEqual(head, above.slice(-count)) && !areEqual(head, replaced.slice(0, count));
    if (isCopy && head.join("").trim() !== "") return count;
  }
  return 0;
}
