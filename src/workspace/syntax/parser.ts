import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import type * as TreeSitter from "@vscode/tree-sitter-wasm";
import { cached } from "../../util/collections";
import { pace } from "../../util/pace";

/** The parser yields to the event loop after this long, and then resumes. */
const SLICE_MILLISECONDS = 25;
/** Error recovery is slow on some texts. The parser gives up on a file after this many slices. */
const MAX_SLICES = 120;

let runtime: Promise<typeof TreeSitter> | undefined;
const grammars = new Map<string, Promise<TreeSitter.Language>>();

/**
 * Parses a text and passes its syntax tree to `read`, after which the tree is freed. The runtime and each grammar are
 * loaded on first use. Returns undefined if the text is too slow or too deeply nested to parse.
 */
export async function withSyntaxTree<T>(
  grammar: string,
  text: string,
  read: (root: TreeSitter.Node) => Promise<T>,
): Promise<T | undefined> {
  const { Parser, Language } = await (runtime ??= loadRuntime());
  const language = cached(grammars, grammar, () =>
    readFile(libraryPath(`tree-sitter-${grammar}.wasm`)).then((bytes) => Language.load(bytes)),
  );

  const parser = new Parser();
  let tree: TreeSitter.Tree | null = null;
  try {
    parser.setLanguage(await language);
    for (let slice = 0; !tree && slice < MAX_SLICES; slice++) {
      await pace();
      const deadline = performance.now() + SLICE_MILLISECONDS;
      tree = parser.parse(text, null, { progressCallback: () => performance.now() > deadline });
    }
    return tree ? await read(tree.rootNode) : undefined;
  } catch (error) {
    // Very deep nesting overflows the stack.
    if (error instanceof RangeError) return undefined;
    throw error;
  } finally {
    tree?.delete();
    parser.delete();
  }
}

async function loadRuntime(): Promise<typeof TreeSitter> {
  // The library declares a `require` of its own, which breaks when it is bundled, so it is shipped as it is.
  const library = createRequire(__filename)(libraryPath("tree-sitter.js")) as typeof TreeSitter;
  await library.Parser.init({ locateFile: (file) => libraryPath(file) });
  return library;
}

/** A build has the files in dist/grammars, beside the folder of this code. The sources use the installed package. */
function libraryPath(file: string): string {
  const folders = ["grammars", "../grammars", "../../../node_modules/@vscode/tree-sitter-wasm/wasm"];
  const path = folders
    .map((folder) => join(__dirname, folder, file))
    .find((candidate) => existsSync(candidate));
  if (!path) throw new Error(`${file} is missing from this installation of MiroPRISM. Reinstall it.`);
  return path;
}
