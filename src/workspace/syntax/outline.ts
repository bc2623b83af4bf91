import { type SourceFile, splitLines } from "../../protocol/snapshot";
import { isDocument } from "../files/file-kinds";
import { pace } from "../../util/pace";
import type { Outline } from "./definition";
import { languageOf } from "./languages";
import { withSyntaxTree } from "./parser";
import { outlineByHeadings, outlineByIndentation } from "./text-outline";
import { errorShare, outlineOfTree } from "./tree-outline";

/** A syntax tree takes about fifty times the memory of its text. */
const MAX_PARSED_CHARACTERS = 1_000_000;
const MAX_ERROR_SHARE = 0.2;

/** What a file defines and imports. It goes by indentation if the file has no grammar or does not parse. */
export async function outlineOf({ path, text }: SourceFile): Promise<Outline> {
  await pace();
  const lines = splitLines(text);
  if (isDocument(path)) return outlineByHeadings(lines);
  const { grammar } = languageOf(path);
  if (!grammar || text.length > MAX_PARSED_CHARACTERS) return outlineByIndentation(lines);

  const outline = await withSyntaxTree(grammar, text, async (root) => {
    if (errorShare(root) > MAX_ERROR_SHARE) return undefined;
    const parsed = await outlineOfTree(root, lines);
    return root.hasError ? withMissedFunctions(parsed, lines) : parsed;
  });
  return outline ?? outlineByIndentation(lines);
}

/** A macro or a syntax error can hide a function from the parser, while its indentation still shows it. */
function withMissedFunctions({ definitions, imports }: Outline, lines: readonly string[]): Outline {
  const known = new Set(definitions.filter(({ kind }) => kind === "function").map(({ line }) => line));
  const missed = outlineByIndentation(lines).definitions.filter(
    ({ kind, line, end, scope }) =>
      kind === "function" && scope !== "local" && end > line && !known.has(line),
  );
  return {
    definitions: [...definitions, ...missed].sort((a, b) => a.start - b.start || b.end - a.end),
    imports,
  };
}
