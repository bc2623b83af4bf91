import { createHash } from "node:crypto";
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
const MAX_REMEMBERED_CHARACTERS = 60_000_000;

/** A review outlines the same text for its snapshot, for its part, and for the reading tools. */
const remembered = new Map<string, Outline>();
let rememberedCharacters = 0;

/** What a file defines and imports. It goes by indentation if the file has no grammar or does not parse. */
export async function outlineOf(file: SourceFile): Promise<Outline> {
  await pace();
  const key = createHash("sha1").update(file.text).digest("base64") + file.path;
  const known = remembered.get(key);
  if (known) return known;
  const outline = await readOutline(file);
  if (rememberedCharacters > MAX_REMEMBERED_CHARACTERS) remembered.clear();
  rememberedCharacters = (remembered.size > 0 ? rememberedCharacters : 0) + file.text.length;
  remembered.set(key, outline);
  return outline;
}

async function readOutline({ path, text }: SourceFile): Promise<Outline> {
  const lines = splitLines(text);
  if (isDocument(path)) return outlineByHeadings(lines);
  const { grammar } = languageOf(path);
  if (!grammar || text.length > MAX_PARSED_CHARACTERS) return outlineByIndentation(lines);

  const outline = await withSyntaxTree(grammar, text, async (root) => {
    if (errorShare(root) > MAX_ERROR_SHARE) return undefined;
    const parsed = await outlineOfTree(root, lines);
    return root.hasError ? correctedByLayout(parsed, lines) : parsed;
  });
  return outline ?? outlineByIndentation(lines);
}

/**
 * A macro, an `#ifdef` or a syntax error can hide a function from the parser or end it at the wrong brace, while the
 * layout still shows where it ends.
 */
function correctedByLayout(parsed: Outline, lines: readonly string[]): Outline {
  const known = new Set(parsed.definitions.filter(({ kind }) => kind === "function").map(({ line }) => line));
  const laidOut = outlineByIndentation(lines).definitions.filter(({ kind, line, end, scope }) => {
    if (kind !== "function" || scope === "local" || end === line) return false;
    const last = lines[end - 1] ?? "";
    return (scope === "file" && last.startsWith("}")) || (!known.has(line) && !last.endsWith(");"));
  });
  const replaced = new Set(laidOut.map(({ line }) => line));
  const kept = parsed.definitions.filter(({ line }) => !replaced.has(line));
  return { ...parsed, definitions: [...kept, ...laidOut].sort((a, b) => a.start - b.start || b.end - a.end) };
}
