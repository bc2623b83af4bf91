import { resolve } from "node:path";
import { jobBranch } from "./pull-request";
import { askGit } from "./run-git";

const USUAL_BASES = ["main", "master", "develop", "trunk"];

/** The top of the working tree that holds a folder. Undefined outside a repository, or without git. */
export async function gitRoot(folder: string): Promise<string | undefined> {
  const top = await askGit(folder, ["rev-parse", "--show-toplevel"]);
  if (!top) return undefined;
  if (resolve(top) === folder) return folder;
  // With core.worktree, a repository could name any folder on the machine as its top.
  const gitFolder = await askGit(folder, ["rev-parse", "--absolute-git-dir"]);
  if (gitFolder !== (await askGit(top, ["rev-parse", "--absolute-git-dir"]))) return undefined;
  return resolve(top);
}

/** Branches to compare HEAD with: the remote's default, then the usual names, then the latest first. */
export async function listBases(folder: string): Promise<string[]> {
  const { branches, mainlines } = await listBranches(folder);
  return [...new Set([...mainlines.filter((name) => branches.includes(name)), ...branches])];
}

/**
 * The main lines of development, the likeliest first: `all` of them, and those other than a branch, which is by default
 * the current one. It also says whether that branch is one.
 */
export async function listMainlines(
  folder: string,
  branch?: string,
): Promise<{ all: string[]; mainlines: string[]; isOnMainline: boolean }> {
  const [{ branches, mainlines }, current] = await Promise.all([listBranches(folder), currentBranch(folder)]);
  const own = branch ?? current;
  const all = mainlines.filter((name) => branches.includes(name) || name === current);
  return {
    all,
    mainlines: all.filter((name) => name !== own),
    isOnMainline: mainlines.some((name) => name.replace(/^[^/]*\//, "") === own),
  };
}

/** The local or remote branch of this name. As in git, a name that only origin has means that one. */
export async function findBranch(folder: string, name: string): Promise<string | undefined> {
  const branches = [...(await listBranches(folder)).branches, await currentBranch(folder)];
  return [name, `origin/${name}`].find((one) => branches.includes(one));
}

/** The branches other than the current one, and the names that a main line of development may have. */
async function listBranches(folder: string): Promise<{ branches: string[]; mainlines: string[] }> {
  const format = "--format=%(refname:short)%00%(HEAD)%00%(symref:short)";
  const refs = ["refs/heads", "refs/remotes"];
  const output = await askGit(folder, ["for-each-ref", "--sort=-committerdate", format, ...refs]);
  const rows = (output ? output.split("\n") : []).map((line) => {
    const [name = "", head, target] = line.split("\0");
    return { name, isCurrent: head === "*", target };
  });
  const branches = rows.filter((row) => !row.isCurrent && !row.target).map((row) => row.name);
  const defaults = rows.flatMap((row) => row.target || []);
  return { branches, mainlines: [...defaults, ...USUAL_BASES.flatMap((name) => [`origin/${name}`, name])] };
}

/** A folder's path within its repository, with a final slash. Empty at the top, and outside a repository. */
export async function repositoryPrefix(folder: string): Promise<string> {
  return (await askGit(folder, ["rev-parse", "--show-prefix"])) ?? "";
}

/** The id of the commit that a revision names, if it names one. */
export async function commitOf(folder: string, revision: string): Promise<string | undefined> {
  // Git would take a leading dash for an option, and a leading caret for an exclusion.
  if (!/^[^-^\0][^\0]*$/.test(revision)) return undefined;
  return askGit(folder, ["rev-parse", "--verify", "--quiet", `${revision}^{commit}`]);
}

/** Undefined when HEAD is detached. */
export function currentBranch(folder: string): Promise<string | undefined> {
  return askGit(folder, ["symbolic-ref", "--quiet", "--short", "HEAD"]);
}

/** The branch that is checked out, or that a CI job runs for. "HEAD" stands for none. */
export async function thisBranch(folder: string): Promise<string> {
  return (await currentBranch(folder)) ?? jobBranch() ?? "HEAD";
}

/** The remote branch that a local branch follows, or else the one of its name on origin. */
export async function upstreamOf(folder: string, branch: string): Promise<string | undefined> {
  const format = "--format=%(refname)%00%(upstream:short)%00%(upstream:remotename)";
  const refs = await askGit(folder, ["for-each-ref", format, `refs/heads/${branch}`]);
  const [ref, upstream, remote] = refs?.split("\n")[0]?.split("\0") ?? [];
  if (ref !== `refs/heads/${branch}`) return undefined;
  const name = upstream && remote !== "." ? upstream : `origin/${branch}`;
  return (await commitOf(folder, name)) && name;
}

/** A local branch's upstream, if that has commits which the branch lacks. */
export async function upstreamAhead(folder: string, branch: string): Promise<string | undefined> {
  const upstream = await upstreamOf(folder, branch);
  const range = `refs/heads/${branch}..${upstream ?? ""}`;
  return upstream && (await askGit(folder, ["rev-list", "--max-count=1", range, "--"]))
    ? upstream
    : undefined;
}
