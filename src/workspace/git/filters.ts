import { lstat } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../util/input-error";
import { readBytes } from "../files/bytes";
import { MAX_FILE_BYTES } from "../limits";
import { pace } from "../../util/pace";
import { BlobReader } from "./blobs";
import { gitFields, runGit } from "./run-git";

// A content filter is a program that the repository's configuration names, so a review never runs one.

const MAX_LINES_COMPARED = 500;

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
 * With its filter switched off, a file that was only touched differs from its blob. This finds such files among
 * `modified` by the size that the index recorded before filtering. An edit that keeps the size can be missed.
 */
export async function findTouched(root: string, modified: string[], settings: string[]): Promise<string[]> {
  if (settings.length === 0) return [];
  const filtered = [...(await filtersOf(root, modified))]
    .filter(([, filter]) => ["clean", "process"].some((key) => settings.includes(`filter.${filter}.${key}`)))
    .map(([path]) => path);
  if (filtered.length === 0) return [];

  const recorded = await recordedSizes(root);
  const blobs = new BlobReader(root);
  const touched: string[] = [];
  for (const path of filtered) {
    const stats = await lstat(join(root, path)).catch(() => undefined);
    if (!stats?.isFile() || stats.size !== recorded.get(path)) continue;
    const [file, blob] = [
      await readBytes(join(root, path)),
      await blobs.read(`:0:./${path}`, MAX_FILE_BYTES),
    ];
    if (typeof file === "string" || blob === "missing" || !looksEdited(file.bytes, blob.bytes))
      touched.push(path);
  }
  return touched;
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

/** A filter drops lines, or rewrites much of what it alters. A file or a line with a few different bytes was edited. */
function looksEdited(file: Buffer, blob: Buffer): boolean {
  const [now, then] = [file.toString("latin1"), blob.toString("latin1")];
  if (differsLittle(now, then)) return true;
  const [lines, oldLines] = [new Set(now.split("\n")), new Set(then.split("\n"))];
  const only = (one: Set<string>, other: Set<string>): string[] =>
    [...one].filter((line) => !other.has(line)).slice(0, MAX_LINES_COMPARED);
  const added = only(lines, oldLines);
  return only(oldLines, lines).some((old) => added.some((line) => differsLittle(line, old)));
}

function differsLittle(one: string, other: string): boolean {
  if (one.length !== other.length) return false;
  let count = 0;
  for (let index = 0; index < one.length; index++) count += Number(one[index] !== other[index]);
  return count <= one.length / 4;
}
