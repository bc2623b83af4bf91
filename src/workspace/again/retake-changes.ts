import { asAdded } from "../../protocol/again/edit";
import type { Run } from "../../protocol/run/run";
import type { ArtifactFile, Snapshot } from "../../protocol/snapshot";
import { branchOf, targetOf } from "../../protocol/stored-target";
import type { ChangesTarget, Target } from "../../protocol/target";
import { InputError } from "../../util/input-error";
import { openFiles, type Files } from "../files/files";
import { resolveComparison } from "../git/comparison";
import { EMPTY_TREE } from "../git/default-base";
import { branchElsewhere, isAncestor } from "../git/history";
import { listChanges } from "../git/list-changes";
import { commitBefore, findOwnWork } from "../git/own-work";
import { commitOf, findBranch, thisBranch, upstreamOf } from "../git/repository";
import { NothingReviewed } from "../omissions";
import type { SnapshotOptions } from "../snapshot/named-paths";
import { changedSince, takeSnapshot } from "../snapshot/take-snapshot";
import type { Workspace } from "../workspace";
import { withoutHunksOf } from "./others-hunks";
import { identityOf } from "./retake";

type Earlier = Pick<Run, "snapshot" | "startedAt">;

/** A snapshot of a reviewed change as it is now: in the working tree, or on its own branch. It may have no files. */
export async function retakeChanges(
  workspace: Workspace,
  earlier: Earlier,
  options: SnapshotOptions,
): Promise<Snapshot> {
  const { snapshot: before } = earlier;
  const target = targetOf(before);
  if (target.kind !== "changes") throw new InputError(`${before.title} is damaged. Start a new review.`);
  const files = await openFiles(workspace);
  const take = async (live: Target): Promise<Snapshot> => {
    try {
      const narrowed = target.paths && live.kind !== "selection" ? { ...live, paths: target.paths } : live;
      return await takeSnapshot(workspace, narrowed, { ...options, prose: before.prose });
    } catch (error) {
      if (!(error instanceof NothingReviewed) || live.kind !== "changes") throw error;
      const { revisions } = await resolveComparison(files.root, live);
      return { ...before, files: [], notReviewed: error.notReviewed, notes: [], revisions };
    }
  };

  const head = await otherBranch(files.root, target, before);
  const base = head && ((await baseBranch(files.root, target)) ?? before.revisions?.base);
  const now = base
    ? await take({ kind: "changes", scope: "branch", base, head })
    : await takeOwnWork(files, target, earlier, take);
  const includes = base ? undefined : await workBeyond(workspace, target, now);
  const title =
    before.title.replace(/, with un(?:staged|committed) changes$/, "") +
    (includes ? `, with ${includes} changes` : "");
  const { branch, checkedOut } = before;
  return { ...now, ...identityOf(before), title, target, branch, checkedOut, includes };
}

/** Whether the working tree has changes that are not in the index, or in the commits, that the target stands for. */
async function workBeyond(
  workspace: Workspace,
  { scope, paths }: ChangesTarget,
  now: Snapshot,
): Promise<Snapshot["includes"]> {
  if (scope === "uncommitted" || scope === "branch-and-uncommitted") return undefined;
  const isStaged = scope === "staged";
  const head = isStaged ? "index" : ((await commitOf(workspace.root, "HEAD")) ?? "index");
  // This target also finds a file whose change is undone in the working tree only.
  const target = { kind: "changes", scope: isStaged ? "staged" : "uncommitted", paths } as const;
  const differing = await changedSince(workspace, { ...now, target, revisions: { ...now.revisions, head } });
  if (differing.length === 0) return undefined;
  return isStaged ? "unstaged" : "uncommitted";
}

/** The working tree against the start of the user's work, which finds that whether or not it was committed since. */
async function takeOwnWork(
  { root, buffers }: Files,
  target: ChangesTarget,
  { snapshot: before, startedAt }: Earlier,
  take: (target: Target) => Promise<Snapshot>,
): Promise<Snapshot> {
  const since = (base: string): Promise<Snapshot> =>
    take({ kind: "changes", scope: "branch-and-uncommitted", base });
  if ("mergedTree" in target && target.mergedTree) return take({ ...target, scope: "uncommitted" });
  const head = await commitOf(root, "HEAD");
  // The first releases stored no commit ids.
  const isDated = !before.revisions && !("base" in target);
  const base = isDated ? ((await commitBefore(root, startedAt)) ?? head) : before.revisions?.base;
  const baseName = await baseBranch(root, target);
  const checkedOut = before.checkedOut && (await commitOf(root, before.checkedOut));
  const reviewed = { baseName, tip: await reviewedTip(root, target), checkedOut, startedAt };
  const work = base === undefined ? undefined : await findOwnWork(root, { ...reviewed, base });
  if (!work) {
    if ("base" in target) return since(target.base);
    if (!head) return take({ kind: "changes", scope: "uncommitted" });
    if (base) {
      throw new InputError(
        `${before.title}: the commit that this work started from is not in the history of HEAD. Start a new review.`,
      );
    }
    // The work began before the first commit, so every file is new.
    const all = await take({ kind: "paths", paths: ["./"] });
    return { ...all, files: all.files.map(asAdded), revisions: { head: "working-tree" } };
  }

  const now = await since(work.base);
  const { othersCommits, ownPaths } = work;
  if (othersCommits.size === 0) return now;
  const changes = await listChanges(root, { base: head, head: "working-tree" }, [...buffers.keys()]);
  for (const { path } of [...before.files, ...before.notReviewed, ...changes]) ownPaths.add(path);
  const isOwn = ({ path }: { path: string }): boolean => ownPaths.has(path) || !othersCommits.has(path);
  const files: ArtifactFile[] = [];
  for (const file of now.files.filter(isOwn)) {
    files.push(await withoutHunksOf(root, othersCommits.get(file.path) ?? [], file));
  }
  return { ...now, files, notReviewed: now.notReviewed.filter(isOwn) };
}

/** The branch that holds the reviewed work, unless the working tree does. */
async function otherBranch(
  root: string,
  target: ChangesTarget,
  before: Snapshot,
): Promise<string | undefined> {
  const here = await thisBranch(root);
  const isHere = async (name: string): Promise<boolean> =>
    name === here || name === (await upstreamOf(root, here));
  if ("base" in target) {
    const name = branchOf(before) ?? "HEAD";
    // "HEAD" stands for no branch, as during a rebase.
    if (name === "HEAD" || (here === "HEAD" && target.head === undefined) || (await isHere(name)))
      return undefined;
    const branch = await findBranch(root, name);
    if (branch !== undefined) return branch;
    throw new InputError(
      `This review is of the branch ${name}, which is gone. Fetch it, or start a new review.`,
    );
  }
  const tip = await reviewedTip(root, target);
  if (target.scope === "range" && !(tip && (await isAncestor(root, tip, "HEAD")))) {
    const branch = await findBranch(root, target.toName ?? "");
    if (branch !== undefined && !(await isHere(branch))) return branch;
  }
  const elsewhere = tip && (await branchElsewhere(root, tip));
  if (!elsewhere) return undefined;
  throw new InputError(
    `${before.title} is on ${elsewhere}, which is not checked out. Switch to it, or run: miroprism check ${elsewhere}`,
  );
}

/** The branch that a change was compared with, if it was one. */
async function baseBranch(root: string, target: ChangesTarget): Promise<string | undefined> {
  const name = "base" in target ? target.base : target.scope === "range" ? target.fromName : undefined;
  return name !== undefined && (name === EMPTY_TREE || (await findBranch(root, name)) === name)
    ? name
    : undefined;
}

async function reviewedTip(root: string, target: ChangesTarget): Promise<string | undefined> {
  if (target.scope === "commit") return commitOf(root, target.revision);
  return target.scope === "range" ? commitOf(root, target.to) : undefined;
}
