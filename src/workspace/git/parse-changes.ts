import { pace } from "../../util/pace";

/** One changed path. A side that does not exist has no blob. */
export interface Change {
  path: string;
  /** Set for a rename. */
  oldPath?: string;
  oldBlob?: string;
  newBlob?: string;
  /** The new side is the file on disk, or its unsaved text. */
  inWorkingTree?: boolean;
  /** Git knows of no change, but the editor has unsaved text. */
  unsavedOnly?: boolean;
  /** The file on disk differs from the index in its content, and nothing of it is staged. */
  unstagedEdit?: boolean;
  /** Git has not been told of the file. */
  untracked?: boolean;
  /** It is under a content filter and has its recorded size. Only the filter could tell whether it was edited. */
  maybeUnchanged?: boolean;
  /** Why there are no two texts to compare. */
  obstacle?: "link" | "submodule" | "moved-submodule" | "in-submodule" | "conflict";
}

const ABSENT = "000000";
const SUBMODULE = "160000";

/** Parses `git diff-tree` or `git diff-index` with `--raw -z`. */
export async function parseRawDiff(output: string): Promise<Change[]> {
  const changes: Change[] = [];
  const next = fieldsOf(output);
  for (let record = next(); record !== ""; record = next()) {
    await pace();
    const [oldMode, newMode, oldId, newId, status = ""] = record.slice(1).split(" ");
    const oldPath = status.startsWith("R") ? next() : undefined;
    changes.push({
      path: next(),
      oldPath,
      oldBlob: blobOf(oldMode, oldId),
      newBlob: blobOf(newMode, newId),
      obstacle: status === "U" ? "conflict" : obstacleOf(oldMode, newMode),
    });
  }
  return changes;
}

/** Parses `git status --porcelain=v2 -z` into the changes from HEAD to the working tree. */
export async function parseStatus(output: string): Promise<Change[]> {
  const changes = new Map<string, Change>();
  const next = fieldsOf(output);
  for (let record = next(); record !== ""; record = next()) {
    await pace();
    const words = record.split(" ");
    const pathFrom = (index: number): string => words.slice(index).join(" ");
    let change: Change | undefined;
    if (words[0] === "1") change = tracked(pathFrom(8), words[3], words[6], words[5]);
    if (change && words[1] === ".M" && words[3] === words[5]) change.unstagedEdit = true;
    if (words[0] === "2") change = renamed(tracked(pathFrom(9), words[3], words[6], words[5]), next());
    // In a conflict, the second of the three stages is HEAD's.
    if (words[0] === "u")
      change = { ...tracked(pathFrom(10), words[4], words[8], words[6]), obstacle: "conflict" };
    if (words[0] === "?") change = untracked(pathFrom(1), changes.get(pathFrom(1)));
    if (change && (change.oldBlob ?? change.obstacle ?? change.inWorkingTree))
      changes.set(change.path, change);
  }
  return [...changes.values()];
}

function tracked(path: string, headMode?: string, headId?: string, workingMode?: string): Change {
  return {
    path,
    oldBlob: blobOf(headMode, headId),
    inWorkingTree: workingMode !== ABSENT,
    obstacle: obstacleOf(headMode, workingMode),
  };
}

/** A file that was renamed and then deleted is a deletion under its old name. */
function renamed(change: Change, oldPath: string): Change {
  return change.inWorkingTree ? { ...change, oldPath } : { ...change, path: oldPath };
}

/** After `git rm --cached`, a file is listed twice: as deleted, and then as untracked. */
function untracked(path: string, deletion: Change | undefined): Change {
  if (path.endsWith("/")) return { path, obstacle: "submodule" };
  return { ...deletion, path, inWorkingTree: true, untracked: true };
}

function blobOf(mode: string | undefined, id: string | undefined): string | undefined {
  return mode?.startsWith("100") ? id : undefined;
}

/** The new side decides, so that a file which replaces a link is reviewed as added. */
function obstacleOf(oldMode: string | undefined, newMode: string | undefined): Change["obstacle"] {
  if (oldMode === SUBMODULE && newMode === SUBMODULE) return "moved-submodule";
  return obstacleOfMode(newMode === ABSENT ? oldMode : newMode);
}

export function obstacleOfMode(mode: string | undefined): "link" | "submodule" | undefined {
  if (mode === SUBMODULE) return "submodule";
  return mode === "120000" ? "link" : undefined;
}

/** Gives the NUL-terminated fields one by one, and then "". */
function fieldsOf(output: string): () => string {
  let start = 0;
  return () => {
    const end = output.indexOf("\0", start);
    if (end < 0) return "";
    const field = output.slice(start, end);
    start = end + 1;
    return field;
  };
}
