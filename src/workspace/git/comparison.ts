import { InputError } from "../../util/input-error";
import type { Revisions, Snapshot } from "../../protocol/snapshot";
import type { ChangesTarget } from "../../protocol/target";
import { isAncestor } from "./history";
import { commitOf, currentBranch, gitRoot, upstreamAhead } from "./repository";
import { askGit, runGit } from "./run-git";

/** The two sides that a target compares, and its names. */
export interface Comparison extends Pick<Snapshot, "subject" | "title"> {
  /** The target to store. A commit or a range is pinned to ids, since names such as HEAD move. */
  target: ChangesTarget;
  revisions: Revisions;
  /** The newest commit under review. Uncommitted and staged changes have none. */
  lastCommit?: string;
  notes?: string[];
}

/** Each scope of changes is defined here. The code that follows sees only the revisions. */
export async function resolveComparison(root: string, target: ChangesTarget): Promise<Comparison> {
  await assertInWorkingTree(root);
  switch (target.scope) {
    case "uncommitted": {
      const revisions = { base: await commitOf(root, "HEAD"), head: "working-tree" };
      return { target, revisions, subject: "uncommitted changes", title: "Uncommitted changes" };
    }
    case "staged": {
      const revisions = { base: await commitOf(root, "HEAD"), head: "index" };
      return { target, revisions, subject: "staged changes", title: "Staged changes" };
    }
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
        title: `Commit ${head.slice(0, 7)}`,
      };
    }
    case "range": {
      const [from, to] = [await requireCommit(root, target.from), await requireCommit(root, target.to)];
      const base = await mergeBase(root, from, to, `"${target.to}" and "${target.from}"`);
      if (base === to && from !== to) {
        throw new InputError(
          `"${target.from}" already has every commit of "${target.to}". Put the older revision first: ${target.to}..${target.from}`,
        );
      }
      return {
        target: { fromName: target.from, ...target, from, to },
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

async function assertInWorkingTree(root: string): Promise<void> {
  if (await gitRoot(root)) return;
  // If git is missing or there is no repository, this throws the error that says so.
  await runGit(root, ["rev-parse", "--git-dir"]);
  throw new InputError(`${root} is not in the working tree of its repository. Review its files instead.`);
}

async function compareBranch(
  root: string,
  target: Extract<ChangesTarget, { base: string }>,
): Promise<Comparison> {
  const head = await commitOf(root, "HEAD");
  if (!head) throw new InputError("This branch has no commit yet. Review its uncommitted changes instead.");
  const named = await requireCommit(root, target.base);
  const fork = await mergeBase(root, named, head, `HEAD and "${target.base}"`);
  const later = await upstreamFork(root, target.base, fork, head);
  const isCommitted = target.scope === "branch";
  const branch = (await currentBranch(root)) ?? "HEAD";
  const title = `${branch}${isCommitted ? "" : " and uncommitted changes"} against ${target.base}`;
  const note =
    later &&
    `${target.base} is behind ${later.upstream}, so commits that ${later.upstream} already has were left out. To include them, use ${named.slice(0, 12)} as the base.`;
  return {
    target,
    revisions: { base: later?.fork ?? fork, head: isCommitted ? head : "working-tree" },
    lastCommit: head,
    subject: title,
    title,
    notes: note ? [note] : [],
  };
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
  throw new InputError(
    `Git could not find the branch, tag or commit "${revision}". Check the name, or fetch it first.`,
  );
}

const DEEPEN =
  'This clone is shallow: run "git fetch --unshallow", or check out with "fetch-depth: 0" in CI.';

async function mergeBase(root: string, one: string, other: string, names: string): Promise<string> {
  const shared = await askGit(root, ["merge-base", one, other]);
  if (shared) return shared;
  const isShallow = (await askGit(root, ["rev-parse", "--is-shallow-repository"])) === "true";
  const advice = isShallow ? DEEPEN : "Choose a base that this work started from.";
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
