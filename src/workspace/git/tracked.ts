import { realpath } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { commitOf, gitRoot } from "./repository";
import { gitFields } from "./run-git";

/**
 * Whether git could have put something in a folder: the index or HEAD has a file in it, or a link or a submodule on
 * the way to it. Paths are compared as the disk resolves them, since it may take two spellings for one name.
 */
export async function isTracked(root: string, folder: string): Promise<boolean> {
  const top = await gitRoot(root);
  if (!top) return false;
  const head = await commitOf(top, "HEAD");
  let paths = await gitFields(top, ["ls-files", "-z", ...(head ? [`--with-tree=${head}`] : [])]);
  const onDisk = (path: string): Promise<string | undefined> =>
    realpath(join(top, path)).catch(() => undefined);
  const steps = relative(top, join(await realpath(root), folder)).split(sep);

  for (let depth = 1; depth <= steps.length; depth++) {
    const startOf = (path: string): string => path.split(/[/\\]/, depth).join("/");
    const wanted = await onDisk(steps.slice(0, depth).join("/"));
    if (wanted === undefined) return false;
    const starts = [...new Set(paths.map(startOf))];
    const places = await Promise.all(starts.map(onDisk));
    const spellings = new Set(starts.filter((_, index) => places[index] === wanted));
    paths = paths.filter((path) => spellings.has(startOf(path)));
    if (paths.some((path) => spellings.has(path))) return true;
  }
  return paths.length > 0;
}
