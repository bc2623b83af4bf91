import { InputError } from "../../util/input-error";
import { jobBranch, pullRequestBase } from "./pull-request";
import { commitOf, currentBranch, listMainlines, thisBranch, upstreamOf } from "./repository";
import { askGit } from "./run-git";

/** What git and the code hosts give as the commit before a branch's first push. */
export const NO_COMMIT = /^(?:0{40}|0{64})$/;

/** Git's id for a tree with no files. As a branch's base, it makes every file new. */
export const EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

export const DEEPEN =
  'This clone is shallow: run "git fetch --unshallow", or check out with "fetch-depth: 0" in CI.';

/** What a branch is to be merged into: its pull request's base, or the default branch. A main line has its upstream. */
export async function defaultBase(root: string, branch: string): Promise<string> {
  const isHere = branch === (await thisBranch(root));
  const named =
    (isHere ? pullRequestBase() : undefined) ??
    (await askGit(root, ["config", "--get", `branch.${branch}.gh-merge-base`]));
  if (named) return (await commitOf(root, `origin/${named}`)) ? `origin/${named}` : named;

  const { all, isOnMainline } = await listMainlines(root, branch);
  // A job's clone already has the push in its remote branch, so nothing would seem to be new.
  if (isOnMainline && isHere && jobBranch() !== undefined) {
    throw new InputError(`${branch} is a main branch. Name the commit before this push with --base.`);
  }
  // A local main line may have commits that nobody has reviewed, whatever its remote is called.
  const [first] = all;
  const base =
    (isOnMainline ? await upstreamOf(root, branch) : undefined) ??
    (first && ((await upstreamOf(root, first)) ?? first));
  if (base !== undefined) return base;
  const advice = (await isShallow(root)) ? DEEPEN : "Fetch it, or name a base with --base.";
  throw new InputError(`This clone has no default branch to compare ${branch} with. ${advice}`);
}

/** The base of the current branch. Undefined unless HEAD is on a topic branch that has one. */
export async function topicBase(root: string): Promise<string | undefined> {
  const branch = await currentBranch(root);
  if (branch === undefined || (await listMainlines(root)).isOnMainline) return undefined;
  return defaultBase(root, branch).catch(() => undefined);
}

export async function isShallow(root: string): Promise<boolean> {
  return (await askGit(root, ["rev-parse", "--is-shallow-repository"])) === "true";
}
