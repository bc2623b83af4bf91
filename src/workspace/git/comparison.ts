import { InputError } from "../../util/input-error";
import type { Revisions, Snapshot } from "../../protocol/snapshot";
import type { BranchTarget, ChangesTarget } from "../../protocol/target";
import { maskSecrets } from "../privacy/secrets";
import { DEEPEN, defaultBase, EMPTY_TREE, isShallow, NO_COMMIT } from "./default-base";
import { isAncestor, listCommits } from "./history";
import { commitOf, gitRoot, thisBranch, upstreamAhead } from "./repository";
import { askGit, runGit } from "./run-git";

const MAX_SUBJECT_CHARACTERS = 72;

/** The two sides that a target compares, and its names. */
export interface Comparison extends Pick<Snapshot, "subject" | "title" | "branch"> {
  /** The target to store. A commit or a range is pinned to ids, since names such as HEAD move. */
  target: ChangesTarget;
  revisions: Revisions;
  /** The newest commit under review. Uncommitted and staged changes have none. */
  lastCommit?: string;
  /** The new side holds the work of a merge that is not committed yet. */
  isMerging?: boolean;
  notes?: string[];
}

/** Each scope of changes is defined here. The code that follows sees only the revisions. */
export async function resolveComparison(root: string, target: ChangesTarget): Promise<Comparison> {
  await assertInWorkingTree(root);
  switch (target.scope) {
    case "uncommitted":
    case "staged":
      return compareLocal(root, target);
    case "branch":
    case "branch-and-uncommitted":
      return compareBranch(root, target);
    case "commit": {
      const head = await requireCommit(root, target.revision);
      return {
        target: { ...target, revision: head },
        revisions: { base: await firstParent(root, head), head },
        lastCommit: head,
        subject: `commit ${head}`,
        title: [`Commit ${head.slice(0, 7)}`, await subjectOf(root, head)].filter(Boolean).join(": "),
      };
    }
    case "range": {
      if (NO_COMMIT.test(target.from)) {
        return resolveComparison(root, { ...target, from: await firstBase(root, await thisBranch(root)) });
      }
      const [from, to] = [await requireCommit(root, target.from), await requireCommit(root, target.to)];
      const base = await mergeBase(root, [from, to], `"${target.to}" and "${target.from}"`);
      if (base === to && from !== to) {
        throw new InputError(
          `"${target.from}" already has every commit of "${target.to}". Put the older revision first: ${target.to}..${target.from}`,
        );
      }
      return {
        target: { fromName: target.from, toName: target.to, ...target, from, to },
        revisions: { base, head: to },
        lastCommit: to,
        subject: `commits ${base}..${to}`,
        title: `Commits ${shorten(target.from)}..${shorten(target.to)}`,
      };
    }
  }
}

/** The target for "REV", "A..B" or "A...B". As in git, a side that is left out means HEAD. */
export function commitTarget(text: string): ChangesTarget {
  const revision = text.trim();
  const [range, from, to] = /^(.*?)\.{2,3}(.*)$/.exec(revision) ?? [];
  if (!range) return { kind: "changes", scope: "commit", revision };
  return { kind: "changes", scope: "range", from: from || "HEAD", to: to || "HEAD" };
}

export async function assertInWorkingTree(root: string): Promise<void> {
  if (await gitRoot(root)) return;
  // If git is missing or there is no repository, this throws the error that says so.
  await runGit(root, ["rev-parse", "--git-dir"]);
  throw new InputError(`${root} is not in the working tree of its repository. Review its files instead.`);
}

/** During a merge, HEAD lacks all of the other side's work. What is new is what differs from git's own merge. */
async function compareLocal(
  root: string,
  target: Extract<ChangesTarget, { scope: "uncommitted" | "staged" }>,
): Promise<Comparison> {
  const isMerging = (await commitOf(root, "MERGE_HEAD")) !== undefined;
  const mergedTree =
    target.mergedTree ??
    (isMerging ? await askGit(root, ["rev-parse", "--verify", "--quiet", "AUTO_MERGE^{tree}"]) : undefined);
  const note = mergedTree
    ? "These changes are part of a merge, so only what differs from git's own merge is reviewed."
    : "A merge is in progress, and git has kept no record of its own result. So the other side's work is reviewed too.";
  const [name, head] = target.scope === "staged" ? ["Staged", "index"] : ["Uncommitted", "working-tree"];
  return {
    target: { ...target, ...(mergedTree && { mergedTree }) },
    revisions: { base: mergedTree ?? (await commitOf(root, "HEAD")), head },
    subject: `${target.scope} changes`,
    title: `${name} changes`,
    isMerging: mergedTree !== undefined,
    notes: isMerging || mergedTree ? [note] : [],
  };
}

async function compareBranch(root: string, given: BranchTarget): Promise<Comparison> {
  const head =
    given.head === undefined ? await commitOf(root, "HEAD") : await requireCommit(root, given.head);
  if (!head) throw new InputError("This branch has no commit yet. Review its uncommitted changes instead.");
  const branch = given.branch ?? given.head ?? (await thisBranch(root));
  const target = NO_COMMIT.test(given.base) ? { ...given, base: await firstBase(root, branch) } : given;
  const isCommitted = target.scope === "branch";
  const work = `${branch}${isCommitted ? "" : " and uncommitted changes"}`;
  const common = { target, branch, lastCommit: head };
  const side = isCommitted ? head : "working-tree";
  if (target.base === EMPTY_TREE) {
    const title = `${work} from its first commit`;
    return { ...common, revisions: { head: side }, subject: title, title };
  }
  const named = await requireCommit(root, target.base);
  // During a merge, the working tree has the other side's commits too.
  const merging = isCommitted ? undefined : await commitOf(root, "MERGE_HEAD");
  const tips = merging ? [head, merging] : [head];
  const fork = await mergeBase(root, [named, ...tips], `${branch} and "${target.base}"`);
  const later = await upstreamFork(root, target.base, fork, head);
  const title = `${work} against ${target.base}`;
  const note =
    later &&
    `${target.base} is behind ${later.upstream}, so commits that ${later.upstream} already has were left out. To include them, use ${named.slice(0, 12)} as the base.`;
  return {
    ...common,
    revisions: { base: later?.fork ?? fork, head: side },
    subject: title,
    title,
    isMerging: merging !== undefined,
    notes: note ? [note] : [],
  };
}

/** The base of a branch's first push, for which git and the code hosts give an id of zeros. */
async function firstBase(root: string, branch: string): Promise<string> {
  const base = await defaultBase(root, branch);
  if (base !== branch) return base;
  throw new InputError(
    `${branch} is the default branch, so its first push has no base. Review its files instead.`,
  );
}

async function subjectOf(root: string, commit: string): Promise<string> {
  const message = (await listCommits(root, 1, commit))[0]?.message ?? "";
  const characters = Array.from((await maskSecrets(message)).split("\n")[0] ?? "");
  const isLong = characters.length > MAX_SUBJECT_CHARACTERS;
  return characters.slice(0, MAX_SUBJECT_CHARACTERS).join("") + (isLong ? "…" : "");
}

/** Where HEAD left the base's upstream, if that is later than `fork`. The commits between are merged already. */
async function upstreamFork(
  root: string,
  base: string,
  fork: string,
  head: string,
): Promise<{ upstream: string; fork: string } | undefined> {
  const upstream = await upstreamAhead(root, base);
  const later = upstream && (await askGit(root, ["merge-base", "--end-of-options", upstream, head]));
  // If the upstream has all of HEAD, the user can only mean the local branch.
  if (!upstream || !later || later === fork || later === head) return undefined;
  return (await isAncestor(root, fork, later)) ? { upstream, fork: later } : undefined;
}

async function requireCommit(root: string, revision: string): Promise<string> {
  const commit = await commitOf(root, revision);
  if (commit) return commit;
  const advice = (await isShallow(root)) ? DEEPEN : "Check the name, or fetch it first.";
  throw new InputError(`Git could not find the branch, tag or commit "${revision}". ${advice}`);
}

/** The latest commit that the first shares with any of the others. */
async function mergeBase(root: string, commits: readonly string[], names: string): Promise<string> {
  const shared = await askGit(root, ["merge-base", ...commits]);
  if (shared) return shared;
  const advice = (await isShallow(root)) ? DEEPEN : "Choose a base that this work started from.";
  throw new InputError(`${names} have no commit in common. ${advice}`);
}

/** Reads the commit object, because git presents the oldest commit of a shallow clone as a root commit. */
async function firstParent(root: string, commit: string): Promise<string | undefined> {
  const object = (await runGit(root, ["cat-file", "commit", commit])).toString();
  const parent = /^tree \w+\nparent (\w+)/.exec(object)?.[1];
  if (parent === undefined || (await commitOf(root, parent))) return parent;
  throw new InputError(`The parent of commit ${commit.slice(0, 7)} has not been fetched. ${DEEPEN}`);
}

function shorten(revision: string): string {
  return /^[\da-f]{40,}$/.test(revision) ? revision.slice(0, 7) : revision;
}
