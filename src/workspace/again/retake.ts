import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { join, posix } from "node:path";
import { mapRange } from "../../protocol/again/edit";
import { InputError } from "../../util/input-error";
import type { Run } from "../../protocol/run/run";
import { splitLines, type Omission, type Snapshot } from "../../protocol/snapshot";
import { revisionsOf, targetOf } from "../../protocol/stored-target";
import type { Files } from "../files/files";
import { resolveComparison } from "../git/comparison";
import { listChanges } from "../git/list-changes";
import { branchElsewhere, isAncestor } from "../git/history";
import { commitOf, topicBase } from "../git/repository";
import { askGit } from "../git/run-git";
import { NothingReviewed } from "../omissions";
import { listSome } from "../snapshot/artifact";
import { findHunks } from "../snapshot/hunks";
import type { SnapshotOptions } from "../snapshot/named-paths";
import { takeSnapshot } from "../snapshot/take-snapshot";
import type { ChangesTarget, Target } from "../../protocol/target";
import type { Workspace } from "../workspace";
import type { Moves } from "./renames";

export interface RetakeOptions extends SnapshotOptions {
  /** The new path of each reviewed file that is known to have moved. */
  moved?: Moves;
}

type Earlier = Pick<Run, "snapshot" | "startedAt">;

/**
 * A snapshot of a reviewed target as it is now in the working tree. It keeps the earlier subject, so that it is
 * stored under the same slug. It may have no files. `cited` are the files that findings point to.
 */
export async function retakeSnapshot(
  workspace: Workspace,
  files: Files,
  earlier: Earlier,
  cited: readonly string[],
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
    const own = new Set([
      ...before.files.map(({ path }) => path),
      ...cited,
      ...(await pathsOf(files, target, before)),
    ]);
    const now = await take(await workingTreeTarget(files.root, target, before));
    const isAll = target.scope === "uncommitted" || target.scope === "branch-and-uncommitted";
    const kept = isAll ? now : await withoutUnrelated(files, now, own, earlier);
    if (await isUntouched(files, before, [...own, ...kept.files.map(({ path }) => path)])) return before;
    return { ...kept, ...identity, title: before.title, target, checkedOut: undefined };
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

/** Compares the working tree with the target's base, so that the work is found whether or not it was committed since. */
async function workingTreeTarget(
  root: string,
  target: ChangesTarget,
  before: Snapshot,
): Promise<ChangesTarget> {
  if ("base" in target) return { ...target, scope: "branch-and-uncommitted" };
  const tip = await reviewedTip(root, target);
  const elsewhere = tip && (await branchElsewhere(root, tip));
  if (elsewhere) {
    throw new InputError(
      `${before.title} is on ${elsewhere}, which is not checked out. Review Again reads the working tree, so switch to it first.`,
    );
  }
  const { base } = revisionsOf(before);
  const shared = base && (await askGit(root, ["merge-base", base, "HEAD"]));
  if (!base || !shared) return { kind: "changes", scope: "uncommitted" };

  // A rebase or a merge has moved the branch's start forward, and the commits before that are others' work.
  const mainline = await topicBase(root);
  const start = mainline && (await askGit(root, ["merge-base", "--end-of-options", mainline, "HEAD"]));
  const hasMoved =
    start && (await isAncestor(root, shared, start)) && !(tip && (await isAncestor(root, tip, start)));
  return { kind: "changes", scope: "branch-and-uncommitted", base: hasMoved ? start : base };
}

/** Whether nothing was committed since a review of an older commit, and none of `paths` has uncommitted edits. */
async function isUntouched(
  { root, buffers }: Files,
  { checkedOut }: Snapshot,
  paths: string[],
): Promise<boolean> {
  if (checkedOut === undefined || checkedOut !== (await commitOf(root, "HEAD"))) return false;
  const changes = await listChanges(root, { base: checkedOut, head: "working-tree" }, [...buffers.keys()]);
  return !changes.some(({ path, oldPath = path }) => paths.includes(path) || paths.includes(oldPath));
}

async function reviewedTip(root: string, target: ChangesTarget): Promise<string | undefined> {
  if (target.scope === "commit") return commitOf(root, target.revision);
  return target.scope === "range" ? commitOf(root, target.to) : undefined;
}

/** The paths that a branch or the staged changes have now. */
async function pathsOf({ root }: Files, target: ChangesTarget, before: Snapshot): Promise<string[]> {
  if (!("base" in target) && target.scope !== "staged") return [];
  const { subject, revisions } = await resolveComparison(root, target);
  const [was = "", is = ""] = [before.subject, subject].map((text) => text.split(" ")[0]);
  // "HEAD" stands for no branch, as during a rebase or in CI.
  if (was !== is && was !== "HEAD" && is !== "HEAD") {
    throw new InputError(
      `This review is of the branch ${was}, but ${is} is checked out. Switch to ${was}, or start a new review.`,
    );
  }
  return (await listChanges(root, revisions, [])).map(({ path }) => path);
}

/**
 * The working tree may hold other work than the target. A file outside the target counts only if it was edited
 * after the review, since a fix may lie there. If git does not track it, the target's code must also name it.
 */
async function withoutUnrelated(
  { root, buffers }: Files,
  now: Snapshot,
  own: ReadonlySet<string>,
  { snapshot: before, startedAt }: Earlier,
): Promise<Snapshot> {
  const tracked = new Set((await askGit(root, ["ls-files", "-z"]))?.split("\0"));
  const isOwn = (path: string, oldPath = path): boolean => own.has(path) || own.has(oldPath);
  const ownFiles = now.files.filter(({ path, change }) => isOwn(path, change?.oldPath));
  const gone = before.files.filter(({ path, text }) => text !== "" && !existsSync(join(root, path)));

  async function belongs({ path }: { path: string }): Promise<boolean> {
    if (isOwn(path) || ownFiles.some((file) => file.path === path)) return true;
    const changed = (await stat(join(root, path)).catch(() => undefined))?.ctimeMs ?? 0;
    if (changed <= Date.parse(startedAt) && !buffers.has(path)) return false;
    const { name, ext } = posix.parse(path);
    // A file that was renamed without git shows as one that is gone and one that is untracked.
    const mayBeRenamed = gone.some((file) => posix.extname(file.path) === ext);
    return tracked.has(path) || mayBeRenamed || ownFiles.some(({ text }) => text.includes(name));
  }
  const keep = async <T extends { path: string }>(items: readonly T[]): Promise<T[]> => {
    const answers = await Promise.all(items.map(belongs));
    return items.filter((_, index) => answers[index]);
  };

  const files = await keep(now.files);
  const others = now.files
    .filter((file) => !files.includes(file))
    .map(({ path }): Omission => ({ path, reason: "not part of the reviewed change", gap: false }));
  const ownFolders = now.notReviewed.filter(
    ({ path }) => path.endsWith("/") && [...own].some((one) => one.startsWith(path)),
  );
  const omitted = await keep(now.notReviewed.filter(({ path }) => !path.endsWith("/")));
  return { ...now, files, notReviewed: [...ownFolders, ...omitted, ...others] };
}
