import { pathVariants } from "../../protocol/rounds/lenient";
import type { SourceFile } from "../../protocol/snapshot";
import type { Reader } from "../tools/reader";

/** The readable file that a model means by this path. */
export async function findFile(
  reader: Pick<Reader, "source">,
  given: string,
): Promise<SourceFile | undefined> {
  for (const path of pathVariants(given)) {
    const file = await reader.source(path);
    if (file) return file;
  }
  return undefined;
}
