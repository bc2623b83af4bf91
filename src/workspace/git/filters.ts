import { lstat } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../util/input-error";
import { pace } from "../../util/pace";
import { gitFields, runGit } from "./run-git";

// A content filter is a program that the repository's configuration names, so a review never runs one.

/** The `filter` attribute of each path that has one. */
export async function filtersOf(folder: string, paths: Iterable<string>): Promise<Map<string, string>> {
  const input = Array.from(paths, (path) => `${path}\0`).join("");
  const fields = input ? await gitFields(folder, ["check-attr", "--stdin", "-z", "filter"], input) : [];
  const filters = new Map<string, string>();
  for (let index = 0; index < fields.length; index += 3) {
    const [path = "", , filter = ""] = fields.slice(index, index + 3);
    if (!["unspecified", "unset", "set"].includes(filter)) filters.set(path, filter);
  }
  return filters;
}

/** The configuration keys that define filters, such as filter.lfs.clean. */
export async function filterSettings(folder: string): Promise<string[]> {
  const keys = await gitFields(folder, ["config", "--list", "--name-only", "-z"]);
  const settings = keys.filter((key) => /^filter\..*\.(?:clean|smudge|process|required)$/s.test(key));
  if (settings.some((key) => /[=\uFFFD]/.test(key))) {
    throw new InputError(
      "A filter in the git configuration cannot be disabled for the review, because of its name. Remove it, or review staged changes.",
    );
  }
  return settings;
}

/**
 * With its filter switched off, a file that was only touched differs from its blob. This finds the files among
 * `modified` that may be such, since they have the size that the index recorded before filtering.
 */
export async function findTouched(root: string, modified: string[], settings: string[]): Promise<string[]> {
  if (settings.length === 0) return [];
  const filtered = [...(await filtersOf(root, modified))]
    .filter(([, filter]) => ["clean", "process"].some((key) => settings.includes(`filter.${filter}.${key}`)))
    .map(([path]) => path);
  if (filtered.length === 0) return [];

  const recorded = await recordedSizes(root);
  const sameSize: string[] = [];
  for (const path of filtered) {
    const stats = await lstat(join(root, path)).catch(() => undefined);
    if (stats?.isFile() && stats.size === recorded.get(path)) sameSize.push(path);
  }
  return sameSize;
}

async function recordedSizes(root: string): Promise<Map<string, number>> {
  const output = (await runGit(root, ["ls-files", "--debug", "-z"])).toString();
  const sizes = new Map<string, number>();
  for (const [, path = "", size] of output.matchAll(/([^\0]+)\0(?: {2}.*\n)*? {2}size: (\d+).*\n/gy)) {
    await pace();
    sizes.set(path, Number(size));
  }
  return sizes;
}
