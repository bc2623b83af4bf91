import { existsSync } from "node:fs";
import { mkdir, readdir, readlink, realpath, symlink } from "node:fs/promises";
import { basename, dirname, join, relative } from "node:path";
import { pace } from "../../util/pace";
import type { Entry, Files } from "../../workspace/files/files";
import { walk } from "../../workspace/files/walk";
import { listTree } from "../../workspace/git/list-tree";
import type { Mount } from "../sandbox/mount";
import { pathInCopy } from "./path-in-copy";
import { listAll } from "./write-revision";

/** Where the real node_modules is shown, below the copy's. Packages find each other only in a folder of this name. */
const INSTALLED = ".installed/node_modules";

/** Package managers' own folders in node_modules. The other ones that begin with a dot are caches of built code. */
const STORES = [".bin", ".pnpm", ".store", ".bun", ".deno", ".prisma"];

/** Each takes a mount, and bubblewrap slows down with their number. */
const MAX_HIDDEN = 300;

/** A folder of installed packages, which is shown read-only and not copied. */
export interface Dependency {
  /** A workspace path, with no final slash. */
  path: string;
  /** Its real path. */
  source: string;
  /** What the guard refuses in it, relative to it. A folder ends in a slash. */
  hidden: string[];
}

/** Lists the working tree, and sets its installed packages apart. Those in `withheld` have too much to hide. */
export async function surveyWorkingTree(
  files: Files,
): Promise<{ entries: Entry[]; dependencies: Dependency[]; withheld: string[] }> {
  const tracked = [...(await listTree(files.root, "index").catch(() => new Map<string, never>())).keys()];
  const isInstalled = (path: string): boolean =>
    (isNodeModules(path) || isEnvironment(join(files.root, path))) &&
    !tracked.some((file) => `${file}/`.startsWith(join(path, "/")));
  const entries = await listAll(
    walk(files, "", (path) => (path.endsWith("/") && isInstalled(path) ? "ignored" : undefined)),
  );

  const dependencies: Dependency[] = [];
  const withheld: string[] = [];
  for (const entry of entries.filter(({ cause }) => cause === "ignored" || cause === "link")) {
    const path = entry.path.replace(/\/$/, "");
    if (!isInstalled(path) && basename(entry.path) + entry.path.slice(-1) !== "vendor/") continue;
    // The folder may be a link to one that several checkouts share, but not to just any folder.
    const source = await realpath(join(files.root, path)).catch(() => "");
    if (!source || (basename(source) !== basename(path) && !isEnvironment(source))) continue;
    entry.cause = "ignored";
    const isRefused = await files.guard(`${path}/`, { tracked: true });
    const hidden = isRefused ? undefined : await findHidden(files, path, source);
    if (hidden && hidden.length <= MAX_HIDDEN) dependencies.push({ path, source, hidden });
    else withheld.push(path);
  }
  return { entries, dependencies, withheld };
}

/**
 * Makes a dependency's place in a copy, and returns its mounts, with targets relative to the copy. `empty` is an
 * empty folder. node_modules becomes a real folder with a link to each package, because tools write caches there.
 */
export async function linkDependency(
  dependency: Dependency,
  folder: string,
  empty: string,
): Promise<Mount[]> {
  const { path, source, hidden } = dependency;
  const place = await pathInCopy(folder, path);
  // The revision has files of its own there, or lacks the package that these belong to.
  if (existsSync(place) || !existsSync(dirname(place))) return [];
  const show = (part: string, target: string): Mount[] => [
    { source: join(source, part), target },
    ...hidden
      .filter((name) => name.startsWith(part))
      .map((name) => ({
        source: name.endsWith("/") ? empty : "/dev/null",
        target: join(target, name.slice(part.length)),
      })),
  ];
  if (!isNodeModules(path)) return show("", path);

  const mounts = show("", join(path, INSTALLED));
  async function linkPackages(scope: string): Promise<void> {
    await mkdir(join(place, scope));
    for (const entry of await readdir(join(source, scope), { withFileTypes: true })) {
      const name = join(scope, entry.name);
      if (hidden.includes(name) || hidden.includes(`${name}/`)) continue;
      // A link keeps its text, so one to a package of this workspace now leads to the copy's.
      if (entry.isSymbolicLink()) await symlink(await readlink(join(source, name)), join(place, name));
      else if (STORES.includes(name)) mounts.push(...show(`${name}/`, join(path, name)));
      else if (entry.isDirectory() && entry.name.startsWith("@")) await linkPackages(name);
      else await symlink(relative(join(place, scope), join(place, INSTALLED, name)), join(place, name));
    }
  }
  await linkPackages("");
  return mounts;
}

async function findHidden(files: Files, path: string, source: string, folder = ""): Promise<string[]> {
  const hidden: string[] = [];
  for (const entry of await readdir(join(source, folder), { withFileTypes: true }).catch(() => [])) {
    // A link shows nothing by itself, and a mount would follow it.
    if (entry.isSymbolicLink()) continue;
    await pace();
    const name = folder + entry.name + (entry.isDirectory() ? "/" : "");
    const isCache = isNodeModules(path) && /^\.[^/]*\/$/.test(name) && !STORES.includes(entry.name);
    if (isCache || (await files.guard(`${path}/${name}`, { tracked: true }))) hidden.push(name);
    else if (entry.isDirectory()) hidden.push(...(await findHidden(files, path, source, name)));
  }
  return hidden;
}

function isNodeModules(path: string): boolean {
  return basename(path) === "node_modules";
}

/** Whether a folder is a virtual environment of Python or conda. */
export function isEnvironment(folder: string): boolean {
  return ["pyvenv.cfg", "conda-meta"].some((name) => existsSync(join(folder, name)));
}
