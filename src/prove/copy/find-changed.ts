import { lstat, readdir, readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import { pathInCopy } from "./path-in-copy";

/** The first wanted file of a template that differs in its copy. Only a file that was touched is read. */
export async function findChanged(
  template: string,
  tree: string,
  isWanted: (path: string) => boolean,
): Promise<string | undefined> {
  async function isSame(path: string): Promise<boolean> {
    const [was, is] = await Promise.all([lstat(join(template, path)), lstat(join(tree, path))]);
    if (!is.isFile() || is.size !== was.size) return false;
    if (is.mtimeMs === was.mtimeMs) return true;
    return (await readFile(await pathInCopy(tree, path))).equals(await readFile(join(template, path)));
  }

  for (const entry of await readdir(template, { recursive: true, withFileTypes: true })) {
    const path = relative(template, join(entry.parentPath, entry.name));
    if (entry.isFile() && isWanted(path) && !(await isSame(path).catch(() => false))) return path;
  }
  return undefined;
}
