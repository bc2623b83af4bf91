// A line's scope is the lines that open the blocks around it, such as its class and its function. It is read from
// indentation, so it works in any language and in code that does not parse.

/** A bracket or a comment at the margin opens nothing. */
const OPENER = /^\s*[\p{L}_$@]/u;

/** The scope of the line at this index, outermost first. */
export function scopeAt(file: readonly string[], index: number): string[] {
  const scope: string[] = [];
  let depth = file[index]?.search(/\S/) ?? 0;
  for (let above = index - 1; above >= 0 && depth > 0; above--) {
    const line = file[above] ?? "";
    const indent = line.search(/\S/);
    if (indent >= depth || !OPENER.test(line)) continue;
    scope.unshift(line.trim());
    depth = indent;
  }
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
 * For each line, the innermost block around it that `other` has too. A diff that compares these along with the lines
 * never takes a line for its copy in another function.
 */
export function sharedScopes(file: readonly string[], other: readonly string[]): string[] {
  const shared = new Set(other.map((line) => line.trim()));
  const open: { indent: number; opener: string }[] = [];
  return file.map((line) => {
    if (!/[\p{L}\p{N}]/u.test(line)) return "";
    const indent = line.search(/\S/);
    const around = open.findLastIndex((block) => block.indent < indent);
    const opener = open[around]?.opener ?? "";
    if (OPENER.test(line)) {
      open.splice(around + 1, Infinity, { indent, opener: shared.has(line.trim()) ? line.trim() : opener });
    }
    return opener;
  });
}
