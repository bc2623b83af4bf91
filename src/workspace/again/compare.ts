import { citedPaths, type CurrentFile } from "../../protocol/again/carry-over";
import { asAdded, removedLines } from "../../protocol/again/edit";
import type { EditComparison } from "../../protocol/again/new-again";
import { baseText } from "../../protocol/base-text";
import type { Run } from "../../protocol/run/run";
import { splitLines, type ArtifactFile, type Snapshot } from "../../protocol/snapshot";
import { revisionsOf } from "../../protocol/stored-target";
import { estimateTokens } from "../../protocol/usage";
import { InputError } from "../../util/input-error";
import { openFiles, type Files } from "../files/files";
import { isGap, omission, type Cause } from "../omissions";
import { maskFile } from "../privacy/secrets";
import { diffMasked } from "../snapshot/hunks";
import { workspaceAfter, type Workspace } from "../workspace";
import { followFile } from "../files/follow-file";
import { findMovedFiles, type Moves } from "../files/renames";
import { atRevision } from "../files/revision";
import { retakeFiles, type RetakeOptions } from "./retake";
import { retakeChanges } from "./retake-changes";
import { unreadPart } from "./unread";

/** An edit goes in one request. */
const MAX_EDIT_TOKENS = 100_000;
export const TOO_LARGE = "the edits are too large for one request, so review again or in full";

export type Compared = EditComparison & { current: Snapshot };

type Read = (path: string) => Promise<ArtifactFile | Cause>;

/**
 * Compares a finished review with its target as it is now. `current` is the snapshot for a full review. `snapshot`
 * has each file as models will have read it, so a file that cannot be sent keeps its earlier text, and is a gap.
 */
export async function compareWithReview(
  given: Workspace,
  earlier: Run,
  options: RetakeOptions = {},
): Promise<Compared> {
  const before = earlier.snapshot;
  const workspace = { ...given, exclude: [...new Set([...before.exclude, ...given.exclude])] };
  if (before.kind === "changes") {
    return compareWithSnapshot(
      given,
      earlier,
      await retakeChanges(workspace, earlier, options),
      options.moved,
    );
  }
  const disk = await openFiles(workspaceAfter(before, given));
  const read: Read = (path) => (workspace.standalone ? Promise.resolve("missing") : readNow(disk, path));
  const moved = workspace.standalone
    ? new Map<string, string>()
    : await findMovedFiles(disk, earlier, options.moved);
  return compare(earlier, await retakeFiles(workspace, disk, before, { ...options, moved }), read, moved);
}

/** The same for a change that has been read already. It needs none of the commits that the review was made on. */
export async function compareWithSnapshot(
  workspace: Workspace,
  earlier: Run,
  current: Snapshot,
  known?: Moves,
): Promise<Compared> {
  const head = atRevision(await openFiles(workspaceAfter(current, workspace)), revisionsOf(current).head);
  const changed = [...current.files, ...current.notReviewed].map(({ path }) => path);
  const moved = await findMovedFiles(head, earlier, known, changed);
  return compare(earlier, current, (path) => readNow(head, path), moved);
}

async function compare(earlier: Run, current: Snapshot, read: Read, moved: Moves): Promise<Compared> {
  const before = earlier.snapshot;
  const unpaired = new Map(current.files.map((file) => [file.path, file]));
  const notReviewed = new Map(current.notReviewed.map((one) => [one.path, one]));
  const kept = new Map<string, ArtifactFile>();
  const pairs: { old?: ArtifactFile; file: ArtifactFile }[] = [];
  for (const old of before.files) {
    // A file can leave the target, as when its change is undone.
    const path = moved.get(old.path) ?? old.path;
    const file = unpaired.get(path) ?? (await read(path));
    if (typeof file === "string" && file !== "missing") {
      kept.set(old.path, old);
      if (isGap(file) && !notReviewed.has(path)) notReviewed.set(path, omission(path, file));
      continue;
    }
    pairs.push({ old, file: file === "missing" ? deleted(old.path) : file });
    unpaired.delete(path);
    const vacated = unpaired.get(old.path);
    if (vacated?.change?.status === "deleted" && unpaired.delete(old.path)) kept.set(old.path, vacated);
  }
  pairs.push(...[...unpaired.values()].map((file) => ({ file })));

  const files = new Map<string, CurrentFile>();
  const edit: ArtifactFile[] = [];
  let room = MAX_EDIT_TOKENS;
  for (const { old, file } of pairs.sort((a, b) => (a.file.path < b.file.path ? -1 : 1))) {
    const change = old ? await changeBetween(old, file) : (file.change ?? asAdded(file).change);
    const unread = unreadPart(file, old, change, before.kind === "changes");
    const tokens = unread ? tokensOf(unread) : 0;
    if (tokens > room) {
      notReviewed.set(file.path, { path: file.path, reason: TOO_LARGE, gap: true });
      if (old) kept.set(old.path, old);
      continue;
    }
    room -= tokens;
    kept.set(file.path, file);
    if (unread) edit.push(unread);
    if (!change) continue;
    const followed = await followFile(old?.text ?? baseText(file), splitLines(file.text));
    const oldPath = old?.path ?? change.oldPath ?? file.path;
    if (old || !files.has(oldPath)) files.set(oldPath, { ...file, ...followed, change });
  }

  const base = before.revisions?.base;
  if (edit.length > 0 && current.files.length === 0 && base && base === current.revisions?.base) {
    throw new InputError(
      `${before.title}: none of the reviewed change is in the working tree, so there is nothing to review. If it is stashed or on another branch, bring it back first.`,
    );
  }

  for (const path of citedPaths(earlier).filter((one) => !files.has(one) && !kept.has(one))) {
    const file = await read(path);
    if (typeof file !== "string") files.set(path, { ...file, lines: splitLines(file.text) });
    else if (file === "missing") files.set(path, { path, text: "", lines: [] });
  }
  return {
    current,
    snapshot: {
      ...current,
      files: [...kept.values()],
      notReviewed: [...notReviewed.values()],
      parts: before.parts,
    },
    edit,
    files,
    changedElsewhere: before.kind === "changes" ? [] : await changedDependencies(before, read),
  };
}

async function readNow(disk: Files, name: string): ReturnType<Read> {
  const { path, type, refusal } = await disk.locate(name);
  if (type === "missing" || type === "folder") return "missing";
  const content = refusal ?? (await disk.read(path));
  if (typeof content === "string") return content;
  return { path: name, ...(await maskFile(content.text, path)), fileLines: content.fileLines, shown: [] };
}

function deleted(path: string): ArtifactFile {
  return { path, text: "", shown: [], change: { status: "deleted", hunks: [] } };
}

async function changeBetween(old: ArtifactFile, file: ArtifactFile): Promise<ArtifactFile["change"]> {
  const hunks = await diffMasked(old, file);
  if (old.path !== file.path) return { status: "renamed", oldPath: old.path, hunks };
  if (hunks.length === 0) return undefined;
  return { status: file.change?.status === "deleted" ? "deleted" : "modified", hunks };
}

function tokensOf(file: ArtifactFile): number {
  const lines = splitLines(file.text);
  const shown = file.shown.flatMap(({ start, end }) => lines.slice(start - 1, end));
  return estimateTokens([...shown, ...removedLines(file)].join("\n").length);
}

/** The files that were shown as context, and no longer hold the lines that were shown. */
async function changedDependencies({ supplied, related = [] }: Snapshot, read: Read): Promise<string[]> {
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
