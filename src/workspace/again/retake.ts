import { asAdded, mapRange } from "../../protocol/again/edit";
import { InputError } from "../../util/input-error";
import type { Run } from "../../protocol/run/run";
import { splitLines, type ArtifactFile, type Snapshot } from "../../protocol/snapshot";
import { targetOf } from "../../protocol/stored-target";
import type { Files } from "../files/files";
import { resolveComparison } from "../git/comparison";
import { branchElsewhere } from "../git/history";
import { listChanges } from "../git/list-changes";
import { commitBefore, findOwnWork } from "../git/own-work";
import { commitOf, currentBranch, listBases } from "../git/repository";
import { NothingReviewed } from "../omissions";
import { listSome } from "../snapshot/artifact";
import { findHunks } from "../snapshot/hunks";
import type { SnapshotOptions } from "../snapshot/named-paths";
import { takeSnapshot } from "../snapshot/take-snapshot";
import type { ChangesTarget, Target } from "../../protocol/target";
import type { Workspace } from "../workspace";
import { withoutHunksOf } from "./others-hunks";
import type { Moves } from "../files/renames";

export interface RetakeOptions extends SnapshotOptions {
  /** The new path of each reviewed file that is known to have moved. */
  moved?: Moves;
}

type Earlier = Pick<Run, "snapshot" | "startedAt">;

/**
 * A snapshot of a reviewed target as it is now in the working tree. It keeps the earlier subject, so that it is
 * stored under the same slug. It may have no files.
 */
export async function retakeSnapshot(
  workspace: Workspace,
  files: Files,
  earlier: Earlier,
  options: RetakeOptions,
): Promise<Snapshot> {
  const { snapshot: before } = earlier;
  const target = targetOf(before);
  const take = async (live: Target): Promise<Snapshot> => {
    try {
      return await takeSnapshot(workspace, live, { ...options, prose: before.prose });
    } catch (error) {
      if (!(error instanceof NothingReviewed) || live.kind !== "changes") throw error;
      const { revisions } = await resolveComparison(files.root, live);
      return { ...before, files: [], notReviewed: error.notReviewed, notes: [], revisions };
    }
  };
  const { kind, subject, intent, dependencyFolders } = before;
  const identity = { kind, subject, intent, dependencyFolders };

  if (target.kind === "changes") {
    await assertCheckedOut(files.root, target, before);
    const now = await takeChanges(files, target, earlier, take);
    return { ...now, ...identity, title: before.title, target, checkedOut: before.checkedOut };
  }

  const given = target.kind === "paths" ? target.paths : [target.path];
  const named = given.map((path) => options.moved?.get(path) ?? path);
  // A file that has left a reviewed folder is named by itself from now on.
  for (const [was, is] of options.moved ?? []) {
    const covers = (path: string): boolean =>
      path === is || path === "./" || (path.endsWith("/") && is.startsWith(path));
    if (was !== is && !named.some(covers)) named.push(is);
  }
  const places = await Promise.all(named.map((path) => files.locate(path)));
  const paths = named.filter((_, index) => places[index]?.type !== "missing");
  const [path] = paths;
  if (path === undefined) {
    throw new InputError(
      `${listSome(named)} was deleted or renamed after the review. Restore it, or start a new review under its new name.`,
    );
  }
  if (target.kind === "paths") return { ...(await take({ kind: "paths", paths })), ...identity };

  const whole = await take({ kind: "selection", path, lines: { start: 1, end: 1 } });
  const [was = [], is = []] = [before, whole].map(({ files }) => splitLines(files[0]?.text ?? ""));
  const lines = mapRange(await findHunks(was, is, was), target.lines);
  if (lines.end < lines.start) {
    throw new InputError(
      `The lines of ${before.title} were deleted or moved far away. Select the code again and start a new review.`,
    );
  }
  return { ...(await take({ kind: "selection", path, lines })), ...identity };
}

/** The working tree against the start of the user's work, which finds that whether or not it was committed since. */
async function takeChanges(
  { root, buffers }: Files,
  target: ChangesTarget,
  { snapshot: before, startedAt }: Earlier,
  take: (target: Target) => Promise<Snapshot>,
): Promise<Snapshot> {
  const since = (base: string): Promise<Snapshot> =>
    take({ kind: "changes", scope: "branch-and-uncommitted", base });
  const head = await commitOf(root, "HEAD");
  // The first releases stored no commit ids.
  const isDated = !before.revisions && !("base" in target);
  const base = isDated ? ((await commitBefore(root, startedAt)) ?? head) : before.revisions?.base;
  const name = "base" in target ? target.base : target.scope === "range" ? target.fromName : undefined;
  const baseName = (await listBases(root)).find((branch) => branch === name);
  const checkedOut = before.checkedOut && (await commitOf(root, before.checkedOut));
  const reviewed = { baseName, tip: await reviewedTip(root, target), checkedOut };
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

async function assertCheckedOut(root: string, target: ChangesTarget, before: Snapshot): Promise<void> {
  const tip = await reviewedTip(root, target);
  const elsewhere = tip && (await branchElsewhere(root, tip));
  if (elsewhere) {
    throw new InputError(
      `${before.title} is on ${elsewhere}, which is not checked out. Review Again reads the working tree, so switch to it first.`,
    );
  }
  // "HEAD" stands for no branch, as during a rebase or in CI.
  const [was = "", is = "HEAD"] = [before.subject.split(" ")[0], await currentBranch(root)];
  if ("base" in target && was !== is && was !== "HEAD" && is !== "HEAD") {
    throw new InputError(
      `This review is of the branch ${was}, but ${is} is checked out. Switch to ${was}, or start a new review.`,
    );
  }
}

async function reviewedTip(root: string, target: ChangesTarget): Promise<string | undefined> {
  if (target.scope === "commit") return commitOf(root, target.revision);
  return target.scope === "range" ? commitOf(root, target.to) : undefined;
}
