import { checkCitation, indexFile } from "../protocol/citations/citation";
import type { IndexedFile, Citation, Cited } from "../protocol/citations/citation";
import { fitReplacement } from "../protocol/citations/replacement";
import { editsFor, replacementFor } from "../protocol/fixes/edit";
import { pathVariants } from "../protocol/rounds/lenient";
import type { Snapshot, SourceFile } from "../protocol/snapshot";
import { pace } from "../util/pace";
import { findFile } from "../workspace/files/find-file";
import { checkFix } from "../workspace/fixes/check-fix";
import type { Reader } from "../workspace/tools/reader";

/**
 * Looks for each item's quote in the file as reviewers saw it, and returns the items with the result. An item's
 * replacement is fitted to the lines that it replaces, and is dropped if it fails the checks on a fix.
 */
export type CitationChecker = <T extends Cited & { replacement?: string | null }>(
  items?: readonly T[],
) => Promise<(T & { citation: Citation })[]>;

export function citationChecker({ files }: Snapshot, reader: Reader): CitationChecker {
  const opened = new Map<string, Promise<IndexedFile | undefined>>();

  async function open(given: string): Promise<IndexedFile | undefined> {
    const file =
      (await findFile(reader, given)) ??
      files.find(({ change }) => change?.oldPath === given) ??
      byShortPath(files, given);
    return file && indexFile(files.find(({ path }) => path === file.path) ?? file);
  }

  async function soundReplacement(
    given: string,
    citation: Citation,
    file: IndexedFile,
  ): Promise<string | null> {
    if (citation.kind !== "checked") return null;
    const fitted = fitReplacement(given, citation, file.lines).join("\n");
    const { edits = [] } = await checkFix([], reader, editsFor(citation, fitted));
    return replacementFor(citation, edits);
  }

  return async (items = []) => {
    const checked = [];
    for (const item of items) {
      const opening = opened.get(item.file) ?? open(item.file);
      opened.set(item.file, opening);
      const file = await opening;
      await pace();
      const citation = checkCitation(item, file);
      const fitted = file &&
        item.replacement && { replacement: await soundReplacement(item.replacement, citation, file) };
      checked.push({ ...item, ...fitted, citation });
    }
    return checked;
  };
}

/** Models drop leading folders, change letter case, and omit the path when only one file is reviewed. The match must be unique. */
function byShortPath(files: readonly SourceFile[], given: string): SourceFile | undefined {
  const variants = pathVariants(given.toLowerCase());
  const matches = files.filter((file) =>
    variants.some((path) => path === "" || `/${file.path.toLowerCase()}`.endsWith(`/${path}`)),
  );
  return matches.length === 1 ? matches[0] : undefined;
}
