import type { BranchTarget } from "../../protocol/target";
import { InputError } from "../../util/input-error";
import { assertInWorkingTree } from "./comparison";
import { defaultBase, EMPTY_TREE, NO_COMMIT } from "./default-base";
import { commitOf, listMainlines, thisBranch } from "./repository";
import { askGit } from "./run-git";

/** This branch with its uncommitted work, or the commits of the branch `head`. The base is found if none is given. */
export async function branchTarget(
  root: string,
  { base, head }: { base?: string; head?: string } = {},
): Promise<BranchTarget> {
  await assertInWorkingTree(root);
  const against = base ?? (await defaultBase(root, head ?? (await thisBranch(root))));
  return head === undefined
    ? { kind: "changes", scope: "branch-and-uncommitted", base: against }
    : { kind: "changes", scope: "branch", base: against, head };
}

/** A line that git gives a pre-push hook: the local ref and its id, then the remote ref and its id. */
const PUSH = /^(.+) ([\da-f]{40,64}) (\S+) ([\da-f]{40,64})$/;

/** The commits that a line of a pre-push hook's input sends to a branch, or a sentence on why there are none. */
export async function pushedTarget(
  root: string,
  line: string,
  base?: string,
): Promise<BranchTarget | string> {
  const [, localRef, head = "", remoteRef = "", remoteId = ""] = PUSH.exec(line) ?? [];
  if (localRef === undefined) {
    throw new InputError(
      "--pre-push reads the lines that git gives a pre-push hook. Use it only in that hook.",
    );
  }
  const remoteBranch = branchIn(remoteRef);
  if (NO_COMMIT.test(head)) return `${remoteRef} is being deleted, so there is nothing to review.`;
  if (remoteBranch === undefined) return `${remoteRef} is not a branch, so it is not reviewed.`;

  const isHead = localRef === "HEAD" && (await thisBranch(root)) !== "HEAD";
  const branch = isHead ? await thisBranch(root) : (branchIn(localRef) ?? remoteBranch);
  // A main line gains all that the remote lacks, whichever branch it comes from. Where none has a usual name, any may be one.
  const { all, isOnMainline } = await listMainlines(root, remoteBranch);
  const before = isOnMainline || all.length === 0 ? await commitOf(root, remoteId) : undefined;
  const isFirst = all.length === 0 && !(await askGit(root, ["for-each-ref", "--count=1", "refs/remotes"]));
  const found = base ?? before?.slice(0, 12) ?? (isFirst ? branch : await defaultBase(root, branch));
  // The first push of the default branch has no base, and all of it is new.
  const against = [branch, remoteBranch].includes(found) ? EMPTY_TREE : found;
  return { kind: "changes", scope: "branch", base: against, head, branch };
}

function branchIn(ref: string): string | undefined {
  return /^refs\/heads\/(.+)/.exec(ref)?.[1];
}
