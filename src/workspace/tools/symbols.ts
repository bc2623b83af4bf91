import type { LineRange } from "../../util/line-range";
import { isDocument } from "../files/file-kinds";
import { MAX_READ_LINES } from "../limits";
import { contains } from "../material/ranges";
import { enclosing, type Outline } from "../syntax/definition";
import { isTestFile } from "../syntax/languages";
import { looksDefinedIn } from "../syntax/names";
import { outlineOf } from "../syntax/outline";
import { numberedLines } from "./excerpts";
import { type FileMatches, formatMatch, type SearchResult } from "./search";

const MAX_PARSED_FILES = 30;
const MAX_DEFINITIONS = 4;
const MAX_USES = 20;

/**
 * Sorts the whole-word matches of a name into its definitions, which are shown in full, and its uses, each with the
 * function that it is in. `owner` narrows the definitions to those of one class or type, if it has any.
 */
export async function describeSymbol(
  name: string,
  owner: string | undefined,
  { files, isCut }: SearchResult,
): Promise<{ text: string; shown: { path: string; lines: LineRange }[] }> {
  if (files.length === 0) return { text: "No file mentions that name.", shown: [] };
  const rank = ({ file }: FileMatches): number =>
    (isDocument(file.path) ? 4 : 0) +
    (isTestFile(file.path) ? 2 : 0) +
    (looksDefinedIn(file.text, name) ? 0 : 1);
  const ranked = files.toSorted((a, b) => rank(a) - rank(b));
  const outlines = new Map<FileMatches, Outline>();
  for (const found of ranked.slice(0, MAX_PARSED_FILES)) outlines.set(found, await outlineOf(found.file));

  const all = [...outlines].flatMap(([found, outline]) =>
    outline.definitions
      .filter((definition) => definition.name === name)
      .map((definition) => ({ found, outline, definition })),
  );
  const owned = all.filter(
    ({ found, outline, definition: { line } }) =>
      owner !== undefined &&
      (found.lines[line - 1]?.includes(owner) ||
        enclosing(outline, line).some((outer) => outer.name === owner)),
  );
  // A function's body says more than its prototype.
  const wanted = (owned.length > 0 ? owned : all)
    .toSorted((a, b) => Number(a.definition.kind === "data") - Number(b.definition.kind === "data"))
    .slice(0, MAX_DEFINITIONS);
  // The definitions share the limit of one reading. The first may take all of it.
  let room = MAX_READ_LINES;
  const definitions = wanted.map(({ found, definition: { start, line, end } }) => {
    const last = Math.min(end, Math.max(line, start + room - 1));
    room -= last - start + 1;
    return { found, end, ...numberedLines(found.lines, start, last) };
  });

  const uses = ranked.flatMap((found) => {
    const outline = outlines.get(found) ?? { definitions: [], imports: [] };
    const shown = definitions.filter((definition) => definition.found === found).map(({ lines }) => lines);
    return found.matches
      .filter(({ line }) => !contains(shown, line) && !contains(outline.imports, line))
      .map((match) => ({ found, outline, match }));
  });
  const listed = uses.slice(0, MAX_USES).map(({ found, outline, match }) => {
    const outer = enclosing(outline, match.line).findLast(
      (definition) => definition.kind === "function" && definition.name !== "",
    );
    return (
      formatMatch(found, match) + (outer ? `  [in ${outer.name}, lines ${outer.line}-${outer.end}]` : "")
    );
  });
  if (uses.length > MAX_USES || isCut)
    listed.push("[There are more uses. Search in one folder to see them.]");

  const parts = definitions.map(({ found, text, lines, end }) => {
    const rest = lines.end < end ? `\n[It continues to line ${end}.]` : "";
    return `Defined in ${found.file.path}:\n${text}${rest}`;
  });
  return {
    text: [
      ...(parts.length > 0 ? parts : ["No definition was found."]),
      listed.length > 0 ? `Used in:\n${listed.join("\n")}` : "No other use was found in the files searched.",
    ].join("\n\n"),
    shown: definitions.map(({ found, lines }) => ({ path: found.file.path, lines })),
  };
}
