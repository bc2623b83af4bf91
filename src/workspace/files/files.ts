import type { Dirent } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError, isMissing } from "../../util/input-error";
import { readBytes } from "./bytes";
import { readContent, unsavedContent } from "./content";
import type { Decoded } from "./decode";
import { createGuard, type Guard } from "../privacy/guard";
import { parentOf } from "../privacy/ignore-rules";
import { type Cause, isPrivate } from "../omissions";
import type { Workspace } from "../workspace";

/** A workspace opened for one snapshot or one run: its working tree, or a revision from `atRevision`. */
export interface Files {
  /** The real path of the root. */
  root: string;
  guard: Guard;
  /** Unsaved text by workspace path. */
  buffers: ReadonlyMap<string, string>;
  /** Resolves an absolute or relative path, following links, and checks it with the guard. */
  locate(path: string): Promise<Located>;
  /** Reads a path that came from `locate` or from a walk. It does not ask the guard again. */
  read(path: string): Promise<Decoded | Cause>;
  /** A folder's children in any order, or undefined if it cannot be read. It does not ask the guard. */
  list(folder: string): Promise<Entry[] | undefined>;
}

export interface Entry {
  path: string;
  /** Why the file or folder is left out. */
  cause: Cause | undefined;
}

export interface Located {
  /** The workspace path, with links followed. A folder's ends in a slash, and the root's is "". */
  path: string;
  type: "file" | "folder" | "missing" | "unreadable" | "irregular";
  refusal: Cause | undefined;
}

export async function openFiles(workspace: Workspace): Promise<Files> {
  const unsaved = [...(workspace.buffers ?? [])];
  const root = await realPath(workspace.root);
  if (!workspace.standalone && (await typeOnDisk(root)) !== "folder") {
    throw new InputError(`The workspace ${workspace.root} is not a folder. Choose one that exists.`);
  }
  const guard = await createGuard(workspace, root);
  const buffers = new Map<string, string>();
  for (const [file, text] of unsaved) {
    const path = pathBelow(root, await realPath(file));
    if (path) buffers.set(path, text);
  }

  async function locate(given: string): Promise<Located> {
    const absolute = resolve(workspace.root, given);
    const named = pathBelow(workspace.root, absolute) ?? pathBelow(root, absolute);
    const real = pathBelow(root, await realPath(absolute));
    if (real === undefined) return { path: named ?? given, type: "missing", refusal: "outside" };

    const type = buffers.has(real) ? "file" : await typeOnDisk(join(root, real));
    const spell = (path: string): string => (type === "folder" && path !== "" ? `${path}/` : path);
    // Check both a link's path and its target's. A refusal that the user cannot override takes precedence.
    const refusals = [await guard(spell(real)), await guard(spell(named ?? real))].filter(Boolean);
    return { path: spell(real), type, refusal: refusals.find((cause) => !isPrivate(cause)) ?? refusals[0] };
  }

  async function read(path: string): Promise<Decoded | Cause> {
    const text = buffers.get(path);
    if (text !== undefined) return unsavedContent(path, text);
    return readContent(path, (maxBytes) => readBytes(join(root, path), maxBytes));
  }

  async function list(folder: string): Promise<Entry[] | undefined> {
    const onDisk = await readdir(join(root, folder), { withFileTypes: true }).catch(() => undefined);
    if (!onDisk) return undefined;
    const children = onDisk.map((child) => entryFor(folder, child));
    for (const path of buffers.keys()) {
      const isNew = parentOf(path) === folder && !children.some((child) => child.path === path);
      if (isNew) children.push({ path, cause: undefined });
    }
    return children;
  }

  return { root, guard, buffers, locate, read, list };
}

function entryFor(folder: string, child: Dirent): Entry {
  const path = folder + child.name;
  if (child.isDirectory()) return { path: `${path}/`, cause: undefined };
  if (child.isFile()) return { path, cause: undefined };
  return { path, cause: child.isSymbolicLink() ? "link" : "irregular" };
}

export function pathBelow(folder: string, absolute: string): string | undefined {
  const path = relative(folder, absolute);
  return isAbsolute(path) || path.split(sep)[0] === ".." ? undefined : path.replaceAll(sep, "/");
}

/** Follows links as far as the path exists. */
async function realPath(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch {
    return dirname(path) === path ? path : join(await realPath(dirname(path)), basename(path));
  }
}

async function typeOnDisk(path: string): Promise<Located["type"]> {
  try {
    const stats = await stat(path);
    if (stats.isDirectory()) return "folder";
    return stats.isFile() ? "file" : "irregular";
  } catch (error) {
    return isMissing(error) ? "missing" : "unreadable";
  }
}
