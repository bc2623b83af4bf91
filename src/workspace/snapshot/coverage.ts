import { lstat } from "node:fs/promises";
import { join } from "node:path";
import { isNotebook } from "../../protocol/notebook";
import { splitLines, type SourceFile } from "../../protocol/snapshot";
import { readContent } from "../files/content";
import type { Decoded } from "../files/decode";
import {
  beliesName,
  hasDataExtension,
  isCode,
  isDocument,
  kindOfText,
  kindsByName,
} from "../files/file-kinds";
import type { Files } from "../files/files";
import { matchRenames } from "../files/renames";
import { BlobReader } from "../git/blobs";
import { filtersOf } from "../git/filters";
import type { Change } from "../git/parse-changes";
import { MAX_NEW_MINIFIED_CHARACTERS } from "../limits";
import { type Cause, isGap } from "../omissions";
import { pace } from "../../util/pace";
import { parentOf } from "../privacy/ignore-rules";

/** A changed file to review. An added file has no `before`, and a deleted one has no `after`. */
export interface ChangedText {
  path: string;
  oldPath: string | undefined;
  before: Decoded | undefined;
  after: Decoded | undefined;
}

/** A path is reviewed, or has a cause, which omissions.ts sorts into the other three states. */
type Outcome = ChangedText | { path: string; cause: Cause };

/**
 * Decides what becomes of each changed path: nothing else leaves a path out of a change. What a file is gets
 * judged on the base side, so that a change cannot hide itself. A name that the change chose counts only for a
 * file that is no code. `checkCount` may throw before any file is read.
 */
export async function* classifyChanges(
  files: Files,
  changes: Change[],
  checkCount: (count: number) => void,
): AsyncGenerator<Outcome> {
  const kindByName = kindsByName({ tracked: true });
  const blobs = new BlobReader(files.root);
  const admitted: Change[] = [];
  for (const change of await withPrivateMoves(files, blobs, changes)) {
    await pace();
    const guard = (path: string): Promise<Cause | undefined> =>
      files.guard(path, { tracked: !change.unsavedOnly });
    const { path, oldPath = path, obstacle } = change;
    const kindOf = (name: string): Cause | undefined => kindByName(oldPath) && kindByName(name);
    const refusal = await guard(path);
    const oldCause = oldPath === path ? undefined : await guard(oldPath);
    const byName = refusal ?? kindOf(path);
    const wasReviewable = oldPath !== path && !oldCause && !kindByName(oldPath);
    const cause = byName && (await afterNewName(files, blobs, change, byName, wasReviewable));

    if (cause) {
      // A folder that is left out whole is one entry, however many of its files have changed.
      const covers = async (folder: string): Promise<boolean> =>
        folder !== "" && !isGap(cause) && ((await guard(folder)) ?? kindOf(folder)) === cause;
      let entry = path;
      while (await covers(parentOf(entry))) entry = parentOf(entry);
      yield { path: entry, cause };
    } else if (obstacle && !(obstacle === "conflict" && change.inWorkingTree)) {
      // Removing a file is a change to review, even when a link or a submodule takes its name.
      yield { path, cause: change.oldBlob && !isGap(obstacle) ? "no-longer-text" : obstacle };
    } else if (oldCause === "secret" || oldCause === "newly-encrypted")
      yield { path, cause: "renamed-secret" };
    else if (oldCause === "hidden") yield { path, cause: "renamed-hidden" };
    else checkCount(admitted.push(oldCause ? { ...change, oldPath: undefined, oldBlob: undefined } : change));
  }

  for (const change of admitted) {
    await pace();
    const text = await readSides(files, blobs, change);
    const cause = typeof text === "string" ? text : causeInText(change, text);
    // An editor can hold "unsaved" text that equals the committed text.
    if (change.unsavedOnly && (cause === "same-text" || cause === "same-cells")) continue;
    if (cause) yield { path: change.path, cause };
    else if (typeof text !== "string") yield text;
  }
}

/** The causes that any author can bring about by naming a file. What the user excludes or hides is not among them. */
const PRIVATE_BY_NAME: readonly Cause[] = ["secret", "output"];
const UNREADABLE_BY_NAME: readonly Cause[] = ["lock", "generated", "minified", "binary"];

/** What is left of a cause that rests on a path, once it is known that the change may have chosen that path. */
async function afterNewName(
  files: Files,
  blobs: BlobReader,
  { path, oldPath = path, oldBlob, newBlob, inWorkingTree, obstacle, untracked, unsavedOnly }: Change,
  cause: Cause,
  wasReviewable: boolean,
): Promise<Cause | undefined> {
  const isPrivate = PRIVATE_BY_NAME.includes(cause);
  const isExcluded = !isPrivate && !UNREADABLE_BY_NAME.includes(cause);
  const readNew = (): Promise<string> => textOf(files, blobs, path, inWorkingTree ? undefined : newBlob);
  if (wasReviewable && !isGap(cause)) {
    const text = await textOf(files, blobs, oldPath, oldBlob);
    const isOnlyMoved = text === (await readNew()) && (isExcluded || !isCode(oldPath, text));
    return isOnlyMoved ? cause : "moved-out-of-sight";
  }
  // Packages that were installed before git was told to ignore them are nobody's work.
  const isInstalled = untracked && /(?:^|\/)node_modules\//.test(path);
  if (oldBlob ?? obstacle ?? unsavedOnly) return cause;
  if (isInstalled || isExcluded) return cause;

  const text = await readNew();
  if (isPrivate) return isCode(path, text) ? "code-out-of-sight" : cause;
  return beliesName(path, text) ? undefined : cause;
}

/** Git does not pair a deleted file with an untracked one. A secret file stays secret when it is moved by hand. */
async function withPrivateMoves(files: Files, blobs: BlobReader, changes: Change[]): Promise<Change[]> {
  const gone: SourceFile[] = [];
  for (const { path, oldBlob, newBlob, inWorkingTree } of changes) {
    const cause = !newBlob && !inWorkingTree && oldBlob && (await files.guard(path, { tracked: true }));
    if (cause === "secret" || cause === "hidden")
      gone.push({ path, text: await textOf(files, blobs, path, oldBlob) });
  }
  if (gone.length === 0) return changes;
  const fresh: SourceFile[] = [];
  for (const { path } of changes.filter(({ untracked, obstacle }) => untracked && !obstacle)) {
    fresh.push({ path, text: await textOf(files, blobs, path, undefined) });
  }
  const origins = new Map([...matchRenames(gone, fresh)].map(([was, is]) => [is, was]));
  return changes.map((change) => ({ ...change, oldPath: origins.get(change.path) ?? change.oldPath }));
}

/** A blob's text, or the working tree's. It only decides a cause, and goes no further. Empty if it is no text. */
async function textOf(
  files: Files,
  blobs: BlobReader,
  path: string,
  blob: string | undefined,
): Promise<string> {
  const content = await (blob
    ? readContent(path, (maxBytes) => blobs.read(blob, maxBytes))
    : files.read(path));
  return typeof content === "string" ? "" : content.text;
}

async function readSides(files: Files, blobs: BlobReader, change: Change): Promise<ChangedText | Cause> {
  const { path, oldPath } = change;
  const readBlob = async (name: string, id: string | undefined): Promise<Decoded | Cause | undefined> => {
    if (id === undefined) return undefined;
    const content = await readContent(name, (maxBytes) => blobs.read(id, maxBytes));
    return content === "missing" ? "unfetched" : content;
  };
  const after = change.inWorkingTree ? await readWorking(files, path) : await readBlob(path, change.newBlob);
  const before = await readBlob(oldPath ?? path, change.oldBlob);
  if (after === "too-large" && !change.inWorkingTree && change.oldBlob === change.newBlob)
    return "same-bytes";
  if (typeof after === "string") {
    const wasText = typeof before === "object" && !kindOfText(before.text, isDocument(path));
    return wasText && (after === "binary" || after === "link") ? "no-longer-text" : after;
  }
  if (after && before === "binary") return "was-binary";
  if (after && before === "lfs") {
    // The working tree holds an LFS file's content, where a commit holds its pointer.
    const isStillLfs = change.inWorkingTree && (await filtersOf(files.root, [path])).get(path) === "lfs";
    if (!isStillLfs) return "was-binary";
  }
  return typeof before === "string" ? before : { path, oldPath, before, after };
}

async function readWorking(files: Files, path: string): Promise<Decoded | Cause> {
  const stats = await lstat(join(files.root, path)).catch(() => undefined);
  if (stats?.isSymbolicLink()) return "link";
  const place = await files.locate(path);
  return place.refusal ?? files.read(place.path);
}

function causeInText(
  { obstacle, maybeUnchanged }: Change,
  { path, oldPath, before, after }: ChangedText,
): Cause | undefined {
  // A conflict that was resolved in the file, and only has yet to be staged, is reviewed.
  if (obstacle === "conflict" && /^(?:<{7}|>{7})/m.test(after?.text ?? "")) return "conflict";
  const [was, is] = [before, after].map((side) => side && kindOfText(side.text, isDocument(path)));
  if (!after) return was;
  if (is && (is === was || was === "generated")) return is;
  if (!before && is === "empty") return is;
  // One very long line makes any file look minified, so new code is never skipped silently for that.
  if (is === "minified" && (!before || was) && after.text.length > MAX_NEW_MINIFIED_CHARACTERS) {
    return hasDataExtension(path) ? is : "new-minified";
  }
  if (!before || oldPath !== undefined || !hasSameLines(before.text, after.text)) {
    return maybeUnchanged ? "filtered" : undefined;
  }
  if (obstacle === "conflict") return obstacle;
  return isNotebook(path) ? "same-cells" : "same-text";
}

function hasSameLines(one: string, other: string): boolean {
  if (Math.abs(one.length - other.length) > 1) return false;
  const [lines, otherLines] = [splitLines(one), splitLines(other)];
  return lines.length === otherLines.length && lines.every((line, index) => line === otherLines[index]);
}
