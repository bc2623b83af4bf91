import { citedPaths, type CurrentFile } from "../../protocol/again/carry-over";
import { areNear, rangesAfter, rangesBefore } from "../../protocol/again/edit";
import type { EditComparison } from "../../protocol/again/new-again";
import { InputError } from "../../util/input-error";
import type { Run } from "../../protocol/run/run";
import { splitLines, type ArtifactFile, type Hunk, type Snapshot } from "../../protocol/snapshot";
import { openFiles, type Files } from "../files/files";
import { around, mergeRanges } from "../material/ranges";
import { isGap, omission, type Cause } from "../omissions";
import { maskSecrets } from "../privacy/secrets";
import { findHunks } from "../snapshot/hunks";
import type { Workspace } from "../workspace";
import { findMovedFiles, findRenames } from "./renames";
import { retakeSnapshot, type RetakeOptions } from "./retake";

/** How many lines are shown on each side of an edit. */
const CONTEXT_LINES = 20;

/** Compares a finished review with its target as it is now. `current` is the snapshot for a full review. */
export async function compareWithReview(
  given: Workspace,
  earlier: Run,
  options: RetakeOptions = {},
): Promise<EditComparison & { current: Snapshot }> {
  const before = earlier.snapshot;
  const workspace = { ...given, exclude: [...new Set([...before.exclude, ...given.exclude])] };
  const disk = await openFiles(workspace);
  const cited = citedPaths(earlier);
  const read = (path: string): Promise<CurrentFile | Cause> =>
    workspace.standalone ? Promise.resolve("missing") : readNow(disk, path);
  const moved = await findMovedFiles(workspace, earlier, read, options.moved);
  const current = await retakeSnapshot(workspace, disk, earlier, cited, { ...options, moved });

  // A file can leave the target, as when its change is undone. It stays in the snapshot, to be compared next time.
  const now = new Map(current.files.map((file) => [file.path, file]));
  const notReviewed = [...current.notReviewed];
  for (const old of before.files.filter(({ path }) => !now.has(path))) {
    const file = await read(old.path);
    if (file === "missing") now.set(old.path, deleted(old.path));
    else if (typeof file !== "string") now.set(old.path, { ...file, shown: [] });
    else {
      now.set(old.path, old);
      const isListed = notReviewed.some(({ path }) => path === old.path);
      if (!isListed && isGap(file)) notReviewed.push(omission(old.path, file));
    }
  }

  const renames = findRenames(before.files, [...now.values()], moved);
  const files = new Map<string, CurrentFile>();
  const edit: ArtifactFile[] = [];
  for (const path of renames.values()) now.delete(path);
  for (const file of now.values()) {
    const oldPath = renames.get(file.path) ?? file.path;
    const old = before.files.find(({ path }) => path === oldPath);
    const change = old ? await changeBetween(old, file) : (file.change ?? added(file));
    if (!change) continue;
    files.set(change.oldPath ?? file.path, { ...file, change });
    const hunks = old && hasNewBase(before, current) ? authorsHunks(change.hunks, old, file) : change.hunks;
    const context = rangesAfter(hunks).map((range) => around(range, CONTEXT_LINES));
    const shown = mergeRanges(context, splitLines(file.text).length);
    if (hunks.length > 0) edit.push({ ...file, shown, change: { ...change, hunks } });
  }

  const base = before.revisions?.base;
  if (edit.length > 0 && current.files.length === 0 && base && base === current.revisions?.base) {
    throw new InputError(
      `${before.title}: none of the reviewed change is in the working tree, so there is nothing to review. If it is stashed or on another branch, bring it back first.`,
    );
  }

  for (const path of cited.filter((one) => !files.has(one) && !now.has(one))) {
    const file = await read(path);
    if (typeof file !== "string") files.set(path, file);
    else if (file === "missing") files.set(path, { path, text: "" });
  }
  return {
    current,
    snapshot: { ...current, files: [...now.values()], notReviewed, parts: before.parts },
    edit,
    files,
    changedElsewhere: before.kind === "changes" ? [] : await changedDependencies(before, read),
  };
}

async function readNow(disk: Files, name: string): Promise<CurrentFile | Cause> {
  const { path, type, refusal } = await disk.locate(name);
  if (type === "missing" || type === "folder") return "missing";
  const content = refusal ?? (await disk.read(path));
  if (typeof content === "string") return content;
  return { path: name, text: await maskSecrets(content.text, path), fileLines: content.fileLines };
}

function deleted(path: string): ArtifactFile {
  return { path, text: "", shown: [], change: { status: "deleted", hunks: [] } };
}

function added({ text }: ArtifactFile): ArtifactFile["change"] {
  return { status: "added", hunks: [{ at: 1, removed: [], added: splitLines(text).length }] };
}

async function changeBetween(old: ArtifactFile, file: ArtifactFile): Promise<ArtifactFile["change"]> {
  const lines = splitLines(old.text);
  const hunks = old.text === file.text ? [] : await findHunks(lines, splitLines(file.text), lines);
  if (old.path !== file.path) return { status: "renamed", oldPath: old.path, hunks };
  if (hunks.length === 0) return undefined;
  return { status: file.change?.status === "deleted" ? "deleted" : "modified", hunks };
}

function hasNewBase({ revisions: before }: Snapshot, { revisions: now }: Snapshot): boolean {
  return before?.base !== undefined && now?.base !== before.base;
}

/**
 * After a rebase or a merge, a file also has other people's edits. This keeps the hunks that overlap the
 * author's change, in its earlier or current form.
 */
function authorsHunks(hunks: readonly Hunk[], old: ArtifactFile, file: ArtifactFile): Hunk[] {
  const sides = [
    { edited: rangesBefore(hunks), changed: rangesAfter(old.change?.hunks ?? []) },
    { edited: rangesAfter(hunks), changed: rangesAfter(file.change?.hunks ?? []) },
  ];
  return hunks.filter((_, index) =>
    sides.some(({ edited, changed }) => {
      const range = edited[index];
      return range && changed.some((other) => areNear(range, other));
    }),
  );
}

/** The files that were shown as context, and no longer hold the lines that were shown. */
async function changedDependencies(
  { supplied, related = [] }: Snapshot,
  read: (path: string) => Promise<CurrentFile | Cause>,
): Promise<string[]> {
  const shown = [
    ...supplied.map(({ path, text }) => ({ path, texts: [text] })),
    ...related.map(({ path, excerpts }) => ({ path, texts: excerpts.map(({ lines }) => lines.join("\n")) })),
  ];
  const changed: string[] = [];
  for (const { path, texts } of shown) {
    const file = await read(path);
    if (typeof file !== "string" && !texts.every((text) => file.text.includes(text))) changed.push(path);
  }
  return changed;
}
