import { realpath } from "node:fs/promises";
import { basename, isAbsolute, resolve } from "node:path";
import { InputError } from "../util/input-error";
import { pathBelow } from "../workspace/files/files";
import { gitRoot, repositoryPrefix } from "../workspace/git/repository";
import { gitFields } from "../workspace/git/run-git";

export interface KnownFolders {
  /** Where the server started, or its --workspace. */
  start: string;
  /** The user named `start`, so only it and its git worktrees may be reviewed. */
  isPinned: boolean;
  /** The client's roots, as paths. */
  roots: readonly string[];
}

/**
 * The folder that a call is about: the one that it names, else the client's root, else the server's own. It can
 * name only a root, the server's folder, or a git worktree of those. `notes` warn when the choice was a guess.
 */
export async function chooseFolder(
  named: string | undefined,
  { start, isPinned, roots }: KnownFolders,
): Promise<{ folder: string; notes: string[] }> {
  const own = await worktreesOf(start);
  const tops = await Promise.all(roots.map((root) => workspaceOf(root, own, isPinned)));
  const open = [...new Set(tops.flatMap((top) => top ?? []))];
  if (named !== undefined) {
    const allowed = [...new Set([...open, ...own, ...(await Promise.all(open.map(worktreesOf))).flat()])];
    const byName = allowed.filter((one) => basename(one) === named);
    const path = isAbsolute(named) ? await realpath(named).catch(() => undefined) : undefined;
    const folder = byName.length === 1 ? byName[0] : path && closestTo(path, allowed);
    if (folder) return { folder, notes: [] };
    throw new InputError(`Set folder to one of: ${allowed.join(", ")}.`);
  }

  const related = open.filter((root) => own.includes(root));
  const [folder, ...others] = related.length > 0 ? related : open;
  if (others.length > 0) throw new InputError(`Set folder to one of: ${open.join(", ")}.`);
  // A client may keep the root that it started with while its agent moves to a worktree.
  const hasOthers = (folder === undefined || folder === start) && own.length > 1;
  const note = "This repository has other git worktrees. If you work in one, set folder to it.";
  return { folder: folder ?? start, notes: hasOthers ? [note] : [] };
}

/** The workspace that a root stands for. Undefined if there is none that the server may review. */
async function workspaceOf(root: string, own: string[], isPinned: boolean): Promise<string | undefined> {
  const path = await realpath(root).catch(() => undefined);
  if (path === undefined) return undefined;
  const repository = await gitRoot(path);
  return isPinned || repository === undefined
    ? (closestTo(path, own) ?? (isPinned ? undefined : path))
    : repository;
}

/** The innermost folder that holds the path, since a worktree may lie inside another. Else the only one below it. */
function closestTo(path: string, folders: readonly string[]): string | undefined {
  const holders = folders.filter((folder) => pathBelow(folder, path) !== undefined);
  const below = folders.filter((folder) => pathBelow(path, folder) !== undefined);
  return holders.sort((a, b) => b.length - a.length)[0] ?? (below.length === 1 ? below[0] : undefined);
}

/** The folder, and the same folder in each other worktree of its repository. */
async function worktreesOf(folder: string): Promise<string[]> {
  const fields = await gitFields(folder, ["worktree", "list", "--porcelain", "-z"]).catch(() => []);
  const tops = fields.flatMap((field) => /^worktree (.*)$/s.exec(field)?.[1] ?? []);
  const prefix = tops.length > 1 ? await repositoryPrefix(folder) : "";
  const others = await Promise.all(
    (tops.length > 1 ? tops : []).map(async (top) =>
      (await gitRoot(top)) === resolve(top) ? realpath(resolve(top, prefix)).catch(() => []) : [],
    ),
  );
  return [...new Set([folder, ...others.flat()])];
}
