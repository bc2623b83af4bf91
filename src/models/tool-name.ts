import { matchSpelling } from "../protocol/rounds/lenient";
import type { Tool } from "./model";

/**
 * The offered tool that a call means, or the name as written. Servers let a chat template's tokens leak into
 * it, as in `functions.search:0` and `read_file<|channel|>commentary`.
 */
export function toolNamed(written: string, tools: readonly Tool[]): string {
  const names = tools.map(({ name }) => name);
  const words = written.match(/[\w-]+/g) ?? [];
  return words.map((word) => matchSpelling(names, word)).find(Boolean) ?? written;
}
