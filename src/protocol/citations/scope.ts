import { cached } from "../../util/collections";

// A line's scope is the lines that open the blocks around it, such as its class and its function. It is read from
// indentation, so it works in any language and in code that does not parse.

/** A bracket or a comment at the margin opens nothing. */
const OPENER = /^\s*[\p{L}_$@]/u;

const known = new WeakMap<readonly string[], number[]>();

/** The scope of the line at this index, outermost first. */
export function scopeAt(file: readonly string[], index: number): string[] {
  const openers = openersOf(file);
  const scope: string[] = [];
  for (let at = openers[index] ?? -1; at >= 0; at = openers[at] ?? -1) scope.unshift(file[at]?.trim() ?? "");
  return scope;
}

/** Whether a line has left a block that the file still has. A block that was renamed does not count. */
export function hasLeftScope(
  was: readonly string[],
  is: readonly string[],
  file: readonly string[],
): boolean {
  return was.some((opener) => !is.includes(opener) && file.some((line) => line.trim() === opener));
}

/**
 * For each line with words, the innermost block around it that `other` has too. A diff that compares these along with
 * the lines never takes a line for its copy in another function.
 */
export function sharedScopes(file: readonly string[], other: readonly string[]): string[] {
  const shared = new Set(other.map((line) => line.trim()));
  const scopes: string[] = [];
  for (const at of openersOf(file)) {
    const opener = file[at]?.trim() ?? "";
    scopes.push(shared.has(opener) ? opener : (scopes[at] ?? ""));
  }
  return scopes.map((scope, index) => (/[\p{L}\p{N}]/u.test(file[index] ?? "") ? scope : ""));
}

/** For each line, the index of the line that opens the block around it, or -1. */
function openersOf(file: readonly string[]): number[] {
  const open: { indent: number; index: number }[] = [];
  return cached(known, file, () =>
    file.map((line, index) => {
      const indent = line.search(/\S/);
      const around = open.findLastIndex((block) => block.indent < indent);
      if (OPENER.test(line)) open.splice(around + 1, Infinity, { indent, index });
      return open[around]?.index ?? -1;
    }),
  );
}
