import type { Node } from "@vscode/tree-sitter-wasm";
import { fromJson } from "../../protocol/rounds/lenient";
import { languageOf } from "../syntax/languages";
import { withSyntaxTree } from "../syntax/parser";

/** Undefined when the file's language has no parser here, or the parser gave up. */
export async function countSyntaxErrors(path: string, text: string): Promise<number | undefined> {
  if (path.endsWith(".json")) return Number(fromJson(text) === text);
  const { grammar } = languageOf(path);
  return grammar ? withSyntaxTree(grammar, text, (root) => Promise.resolve(errorsIn(root))) : undefined;
}

function errorsIn(node: Node | null): number {
  if (!node?.hasError) return 0;
  const below = node.children.reduce((count, child) => count + errorsIn(child), 0);
  // A node can have an error that no child shows, such as a missing token that the grammar hides.
  return Math.max(1, below + Number(node.isError));
}
