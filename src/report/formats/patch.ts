import { structuredPatch } from "diff";

/** A file before and after a fix. `before` is undefined for a new one. */
export interface PatchedFile {
  /** From the root of the repository. */
  path: string;
  before: string | undefined;
  after: string;
}

/** A patch in git's format. Its lines are the files' own, with any carriage returns. */
export function toPatch(files: readonly PatchedFile[]): string {
  return files
    .flatMap(({ path, before, after }) => {
      const [a, b] = [quoted(`a/${path}`), quoted(`b/${path}`)];
      // A tab tells git where a name with a space ends.
      const end = path.includes(" ") ? "\t" : "";
      const { hunks } = structuredPatch("", "", before ?? "", after, "", "", { context: 3 });
      return [
        `diff --git ${a} ${b}`,
        ...(before === undefined ? ["new file mode 100644", "--- /dev/null"] : [`--- ${a}${end}`]),
        `+++ ${b}${end}`,
        ...hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => [
          `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
          ...lines,
        ]),
      ];
    })
    .map((line) => `${line}\n`)
    .join("");
}

/** An empty range is named by the line above it. */
function range(start: number, length: number): string {
  return `${length === 0 ? start - 1 : start},${length}`;
}

function quoted(path: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  const escaped = path.replace(/[^ -~]|["\\]/gu, (one) =>
    [...new TextEncoder().encode(one)].map(octal).join(""),
  );
  return escaped === path ? path : `"${escaped}"`;
}
