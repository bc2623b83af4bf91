import { chmod, lstat, mkdir, rm, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathBelow } from "../../workspace/files/files";

/** Shows the file or folder `source` at the path `target` in the sandbox. Both are absolute. */
export interface Mount {
  source: string;
  target: string;
  writable?: boolean;
}

/** Whether `path` is `folder` or lies below it. */
export function contains(folder: string, path: string): boolean {
  return pathBelow(folder, path) !== undefined;
}

/**
 * Makes the place for each mount that lies in a writable one, and returns the mounts with the outer ones first.
 * An earlier command may have left a link on the way, which bubblewrap would follow out of the sandbox.
 */
export async function prepareMounts(mounts: Mount[]): Promise<Mount[]> {
  const ordered = mounts.toSorted((a, b) => a.target.length - b.target.length);
  for (const [index, { source, target }] of ordered.entries()) {
    const outer = ordered.slice(0, index).findLast((mount) => contains(mount.target, target));
    const path = outer?.writable && pathBelow(outer.target, target);
    if (path) await makeMountPoint(outer.source, path.split("/"), (await stat(source)).isDirectory());
  }
  return ordered;
}

async function makeMountPoint(folder: string, [name, ...rest]: string[], isFolder: boolean): Promise<void> {
  if (name === undefined) return;
  // A command may also have locked the folder.
  await chmod(folder, 0o755);
  const path = join(folder, name);
  const needsFolder = isFolder || rest.length > 0;
  const found = await lstat(path).catch(() => undefined);
  if (!(needsFolder ? found?.isDirectory() : found?.isFile())) {
    await rm(path, { recursive: true, force: true });
    await (needsFolder ? mkdir(path) : writeFile(path, "", { flag: "wx" }));
  }
  await makeMountPoint(path, rest, isFolder);
}
