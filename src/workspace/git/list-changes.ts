import { join } from "node:path";
import type { Revisions } from "../../protocol/snapshot";
import { filterSettings, findTouched } from "./filters";
import { type Change, parseRawDiff, parseStatus } from "./parse-changes";
import { commitOf, gitRoot, repositoryPrefix } from "./repository";
import { runGit } from "./run-git";
import { listTree } from "./list-tree";

/** Only names and ids are requested, so git runs no external diff or text conversion. */
const RAW = ["--raw", "-z", "--no-abbrev", "--find-renames", "--no-ext-diff", "--no-textconv"];
const STATUS = ["-c", "status.renames=true", "status", "--porcelain=v2", "-z", "--untracked-files=all"];

/** The changes below `root` between two revisions, by workspace path. `unsaved` are the paths with unsaved text. */
export async function listChanges(root: string, revisions: Revisions, unsaved: string[]): Promise<Change[]> {
  return (await changesBetween(root, revisions, unsaved)).sort((a, b) => (a.path < b.path ? -1 : 1));
}

async function changesBetween(root: string, { base, head }: Revisions, unsaved: string[]): Promise<Change[]> {
  const from = base ?? (await emptyTree(root));
  const diff = (...args: string[]): Promise<Change[]> => changesFrom(root, args, parseRawDiff);
  if (head === "index") return diff("diff-index", "--cached", "--ita-invisible-in-index", ...RAW, from);
  if (head !== "working-tree") return diff("diff-tree", "-r", ...RAW, from, head);

  const changes = await uncommittedChanges(root, unsaved);
  if (base === (await commitOf(root, "HEAD"))) return changes;
  return combine(await diff("diff-tree", "-r", ...RAW, from, "HEAD"), changes);
}

async function changesFrom(
  root: string,
  args: string[],
  parse: (output: string) => Promise<Change[]>,
): Promise<Change[]> {
  // Git would look inside a submodule with that repository's filters switched on.
  const listing = runGit(root, [...args, "--ignore-submodules=dirty", "--", "."]);
  const [output, { length }] = await Promise.all([listing, repositoryPrefix(root)]);
  return (await parse(output.toString())).map((change) => ({
    ...change,
    path: change.path.slice(length),
    oldPath: change.oldPath?.slice(length),
  }));
}

async function uncommittedChanges(root: string, unsaved: string[]): Promise<Change[]> {
  const settings = await filterSettings(root);
  const listed = await changesFrom(
    root,
    [...settings.flatMap((key) => ["-c", `${key}=`]), ...STATUS],
    parseStatus,
  );
  const modified = listed.filter((change) => change.unstagedEdit).map((change) => change.path);
  const touched = new Set(await findTouched(root, modified, settings));
  const changes = new Map<string, Change>(
    listed.map((change) => [change.path, { ...change, maybeUnchanged: touched.has(change.path) }]),
  );

  const index = await listTree(root, "index");
  const submodules = [...index].filter(([, entry]) => entry.obstacle === "submodule").map(([path]) => path);
  for (const submodule of submodules) {
    for (const path of await editsInSubmodule(join(root, submodule))) {
      changes.set(`${submodule}/${path}`, { path: `${submodule}/${path}`, obstacle: "in-submodule" });
    }
  }

  const nested = listed.map((change) => change.path).filter((path) => path.endsWith("/"));
  for (const path of unsaved) {
    if (nested.some((folder) => path.startsWith(folder))) continue;
    const obstacle = submodules.some((folder) => path.startsWith(`${folder}/`)) ? "in-submodule" : undefined;
    const change = changes.get(path) ?? { path, oldBlob: index.get(path)?.id, unsavedOnly: true, obstacle };
    changes.set(path, { ...change, inWorkingTree: true, maybeUnchanged: false });
  }
  return [...changes.values()];
}

async function editsInSubmodule(folder: string): Promise<string[]> {
  const isCheckedOut = (await gitRoot(folder)) === folder;
  return isCheckedOut ? (await uncommittedChanges(folder, [])).map((change) => change.path) : [];
}

/** Joins the changes from a base to HEAD with those from HEAD to the working tree. */
function combine(committed: Change[], uncommitted: Change[]): Change[] {
  const atHead = new Map(committed.map((change) => [change.path, change]));
  // A committed rename frees its old name, so a new file with that name has no base side.
  const followed = uncommitted.map((change): Change => {
    const name = change.oldPath ?? change.path;
    const earlier = atHead.get(name);
    if (!earlier) return change;
    atHead.delete(name);
    const origin = earlier.oldPath ?? name;
    const obstacle = earlier.obstacle === "moved-submodule" ? earlier.obstacle : change.obstacle;
    const joined = { ...change, oldBlob: earlier.oldBlob, unsavedOnly: undefined, obstacle };
    if (!change.inWorkingTree && !obstacle) return { ...joined, path: origin, oldPath: undefined };
    return { ...joined, oldPath: origin === change.path ? undefined : origin };
  });
  const all = [...atHead.values(), ...followed];
  return mergeByPath(
    all.filter((change) => change.oldBlob ?? change.newBlob ?? change.obstacle ?? change.inWorkingTree),
  );
}

/** A path can be deleted in one step and taken by another file in the next. That is one change. */
function mergeByPath(changes: Change[]): Change[] {
  const exists = (change: Change): boolean => Boolean(change.inWorkingTree ?? change.newBlob);
  const byPath = new Map<string, Change>();
  for (const change of changes) {
    const other = byPath.get(change.path);
    const [present, deleted] = other && exists(other) ? [other, change] : [change, other];
    byPath.set(change.path, present.oldBlob ? present : { ...present, oldBlob: deleted?.oldBlob });
  }
  return [...byPath.values()];
}

/** Its id depends on the repository's hash function. */
async function emptyTree(root: string): Promise<string> {
  return (await runGit(root, ["hash-object", "-t", "tree", "--stdin"])).toString().trim();
}
