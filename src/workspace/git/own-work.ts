import { commitOf, currentBranch, listMainlines, thisBranch, upstreamOf } from "./repository";
import { askGit, gitFields } from "./run-git";

/** A reflog entry for a commit that was made in this clone. Pulling, resetting and checking out make none. */
const MADE_HERE = /^(?:commit|cherry-pick|revert|am)\b|^[^:]*\((?:pick|reword|edit|squash|fixup|continue)\):/;

/** What a review of changes covered. Its commits may have been rewritten since. */
interface ReviewedWork {
  base: string;
  /** The branch that `base` was taken from, if it has a name. */
  baseName: string | undefined;
  /** The last commit of a reviewed commit or range, and HEAD at that time. The commits between were left out. */
  tip: string | undefined;
  checkedOut: string | undefined;
  startedAt: string;
}

interface OwnWork {
  /** The latest commit before all of the user's work. */
  base: string;
  /** Other people's commits that came after one of the user's, by the paths that they change. The newest is first. */
  othersCommits: Map<string, string[]>;
  /** The paths that the user's commits change. It is empty if there are no others to tell them from. */
  ownPaths: Set<string>;
}

/**
 * Tells the user's work since a review from what a merge, a rebase or a pull brought in. A commit is the user's unless
 * it is known not to be. Undefined when the reviewed base is gone, or has nothing in common with HEAD.
 */
export async function findOwnWork(root: string, reviewed: ReviewedWork): Promise<OwnWork | undefined> {
  const start = await askGit(root, ["merge-base", reviewed.base, "HEAD"]);
  if (!start) return undefined;
  if (start === (await commitOf(root, "HEAD")))
    return { base: start, othersCommits: new Map(), ownPaths: new Set() };
  const list = async (...args: string[]): Promise<string[]> =>
    (await askGit(root, ["rev-list", `^${start}`, ...args, "--"]))?.split("\n").filter(Boolean) ?? [];

  const { tip, checkedOut } = reviewed;
  const { bases, log } = await linesOfWork(root, reviewed);
  const own = new Set([...(await madeHere(root, log)), ...(tip ? await list(tip) : [])]);
  const others = new Set([
    ...(await list(...bases)).filter((id) => !own.has(id)),
    ...(tip && checkedOut ? await list(checkedOut, `^${tip}`) : []),
  ]);

  // Parents come first. The base can move to a descendant that has none of the user's commits behind it.
  const commits = (await list("--topo-order", "--reverse", "--parents", "HEAD")).map((line) =>
    line.split(" "),
  );
  const [descendants, afterOwn] = [new Set([start]), new Set<string>()];
  let base = start;
  for (const [id = "", ...parents] of commits) {
    if (!others.has(id) || parents.some((parent) => afterOwn.has(parent))) afterOwn.add(id);
    else if (parents.some((parent) => descendants.has(parent))) descendants.add((base = id));
  }

  const later = others.size > 0 ? await list("HEAD", `^${base}`) : [];
  const othersCommits = await commitsByPath(
    root,
    later.filter((id) => others.has(id)),
  );
  const ownCommits = othersCommits.size > 0 ? later.filter((id) => !others.has(id)) : [];
  return { base, othersCommits, ownPaths: new Set((await commitsByPath(root, ownCommits)).keys()) };
}

/** The last commit of HEAD's history from before a time. */
export async function commitBefore(root: string, time: string): Promise<string | undefined> {
  // Git keeps whole seconds, and a commit in the time's own second may have come after it.
  const before = new Date(Date.parse(time) - 1000).toISOString();
  return (await askGit(root, ["rev-list", "--max-count=1", `--before=${before}`, "HEAD", "--"])) || undefined;
}

/** The commits at the tips of the branches that hold other people's work, and the reflog that shows the user's. */
async function linesOfWork(
  root: string,
  { baseName, startedAt }: ReviewedWork,
): Promise<{ bases: string[]; log: string }> {
  const branch = await currentBranch(root);
  const { mainlines, isOnMainline } = await listMainlines(root);
  const upstream = async (name: string): Promise<string[]> => [(await upstreamOf(root, name)) ?? []].flat();
  let names = mainlines;
  if (baseName && baseName !== branch) names = [baseName, ...(await upstream(baseName))];
  else if (branch && isOnMainline) names = await upstream(branch);
  // A branch's own upstream has the user's commits too. A clone that was made later cannot tell which they are.
  const { isOnMainline: isShared } = await listMainlines(root, await thisBranch(root));
  if (isShared && !(await hasLogFrom(root, startedAt))) names = [];
  const bases = await Promise.all(names.map((name) => commitOf(root, name)));
  return {
    bases: bases.flatMap((id) => id ?? []),
    log: branch && !isOnMainline ? `refs/heads/${branch}` : "HEAD",
  };
}

async function hasLogFrom(root: string, time: string): Promise<boolean> {
  const format = ["--no-show-signature", "--date=unix", "--format=%gd"];
  const entries = await askGit(root, ["log", "--walk-reflogs", ...format, "HEAD", "--"]);
  return Number(/\{(\d+)\}$/.exec(entries ?? "")?.[1]) * 1000 <= Date.parse(time);
}

async function madeHere(root: string, ref: string): Promise<string[]> {
  const entries = await askGit(root, [
    "log",
    "--walk-reflogs",
    "--no-show-signature",
    "--format=%H %gs",
    ref,
    "--",
  ]);
  return (entries ?? "").split("\n").flatMap((entry) => {
    const [, id = "", action = ""] = /^(\w+) (.*)/.exec(entry) ?? [];
    return MADE_HERE.test(action) ? id : [];
  });
}

/** A merge changes only the paths that differ from all of its parents. */
async function commitsByPath(root: string, commits: readonly string[]): Promise<Map<string, string[]>> {
  const found = new Map<string, string[]>();
  if (commits.length === 0) return found;
  const options = ["--stdin", "-r", "-c", "-z", "--name-only", "--root", "--relative"];
  const ids = new Set(commits);
  let commit = "";
  for (const field of await gitFields(root, ["diff-tree", ...options], `${commits.join("\n")}\n`)) {
    if (ids.delete(field)) commit = field;
    else found.set(field, [...(found.get(field) ?? []), commit]);
  }
  return found;
}
