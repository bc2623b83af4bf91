import { InputError } from "../../util/input-error";
import type { LineRange } from "../../util/line-range";
import { type Snapshot, splitLines } from "../../protocol/snapshot";
import type { Target } from "../../protocol/target";
import { Artifact, listSome, wholeFile } from "./artifact";
import type { Decoded } from "../files/decode";
import { isDocument, kindOfText, kindsByName } from "../files/file-kinds";
import type { Files, Located } from "../files/files";
import { type Cause, isPrivate, NothingReviewed, omission, reasonFor } from "../omissions";
import { walk } from "../files/walk";

export interface SnapshotOptions {
  /** The user has agreed to send an ignored or secret file that they named. */
  confirmed?: boolean;
  /** Overrides the guess from the file's name. */
  prose?: boolean;
  /** The user's description of what the code or the change is meant to do. */
  intent?: string | undefined;
}

/** The part of a snapshot that depends on the kind of target. */
export interface Gathered extends Pick<
  Snapshot,
  "kind" | "subject" | "title" | "selection" | "revisions" | "checkedOut" | "intent"
> {
  target: Target;
  artifact: Artifact;
  notes?: string[];
}

const NEXT_STEPS: Partial<Record<Cause, string>> = {
  missing: "Check the path.",
  outside: "Choose a workspace that contains it.",
  excluded: "Remove the pattern from the setting or from .miroprism.json to review it.",
  hidden: "Remove it from that file to review it.",
  unreadable: "Check its permissions.",
  undecodable: "Save it as UTF-8.",
  "bad-notebook": "Open it in Jupyter and save it again.",
  minified: "Review its source instead.",
  empty: "Choose a file that has text in it.",
  "too-large": "Copy the part that matters into a smaller file.",
  "odd-name": "Rename it.",
};

export async function gatherPaths(
  files: Files,
  paths: string[],
  options: SnapshotOptions,
): Promise<Gathered> {
  const places = await locateAll(files, paths, options);
  const [first] = places;
  if (!first) throw new InputError("Choose a file or a folder to review.");
  const target: Target = { kind: "paths", paths: places.map((place) => place.path || "./") };
  if (places.length === 1 && first.type !== "folder") {
    const artifact = new Artifact("Review a selection of the file instead.");
    await addWhole(artifact, first.path, await readSingleFile(files, first, options));
    return { kind: "file", subject: first.path, title: first.path, target, artifact };
  }

  const artifact = new Artifact("Choose fewer files or a smaller folder, or exclude some files.");
  const named = new Set(places.map((place) => place.path));
  for (const path of await filesIn(files, places, artifact)) {
    const content = await readForReview(files, path, options, named.has(path));
    if (typeof content === "string") artifact.omit(path, content);
    else await addWhole(artifact, path, content);
  }
  const names = [...named].map((path) => path || "./");
  const title = first.path === "" && names.length === 1 ? "The whole workspace" : listSome(names);
  return { kind: "files", subject: names.join("\n"), title, target, artifact };
}

export async function gatherSelection(
  files: Files,
  target: { path: string; lines: LineRange },
  options: SnapshotOptions,
): Promise<Gathered> {
  const [place] = await locateAll(files, [target.path], options);
  if (!place || place.type === "folder") {
    throw new InputError(`${target.path} is a folder. Lines can be selected only in a file.`);
  }
  const { path } = place;
  const artifact = new Artifact("Select fewer lines.");
  const content = await readSingleFile(files, place, options);
  if (content.fileLines) {
    throw new InputError(`${path} is a notebook. Review all of it, or select lines of a cell in the editor.`);
  }
  const masked = await artifact.maskFile(path, content);
  const lineCount = splitLines(masked.text).length;
  const selection = checkSelection(target.lines, path, lineCount);
  await artifact.add({ path, ...masked, shown: [selection] });
  const title = `${path}:${selection.start}-${selection.end}`;
  return {
    kind: "selection",
    subject: title,
    title,
    selection,
    target: { kind: "selection", path, lines: selection },
    artifact,
  };
}

/** The distinct paths, sorted, without the refusals that the user has overridden. */
async function locateAll(files: Files, paths: string[], options: SnapshotOptions): Promise<Located[]> {
  const places = new Map<string, Located>();
  for (const path of paths) {
    const place = await files.locate(path);
    if (place.type === "missing")
      throw cannotReview(path, place.refusal === "outside" ? "outside" : "missing");
    places.set(place.path, place);
  }

  const all = [...places.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
  const privateFiles = all.filter((place) => place.type === "file" && isPrivate(place.refusal));
  if (privateFiles.length > 0 && !options.confirmed) {
    const names = privateFiles.flatMap(({ path, refusal }) =>
      refusal ? [`${path} (${reasonFor(refusal)})`] : [],
    );
    throw new InputError(`Reviewing ${listSome(names)} sends it to the model.`, "needs-confirmation");
  }
  return all.map((place) => (privateFiles.includes(place) ? { ...place, refusal: undefined } : place));
}

/** Counts the files before any is read, so that a huge folder is refused at once. */
async function filesIn(files: Files, places: Located[], artifact: Artifact): Promise<Set<string>> {
  const named = new Set(places.filter((place) => !causeOf(place)).map((place) => place.path));
  const found = new Set<string>();
  const kindByName = kindsByName();
  for (const place of places) {
    const cause = causeOf(place);
    const entries =
      !cause && place.type === "folder" ? walk(files, place.path, kindByName) : [{ ...place, cause }];
    for await (const entry of entries) {
      if (!entry.cause) artifact.checkCount(found.add(entry.path).size);
      else if (entry.path.endsWith("/") || !named.has(entry.path)) artifact.omit(entry.path, entry.cause);
    }
  }
  return found;
}

function causeOf({ type, refusal }: Located): Cause | undefined {
  return refusal ?? (type === "file" || type === "folder" ? undefined : type);
}

async function readSingleFile(files: Files, place: Located, options: SnapshotOptions): Promise<Decoded> {
  const content = causeOf(place) ?? (await readForReview(files, place.path, options, true));
  if (typeof content === "string") throw cannotReview(place.path, content);
  return content;
}

/** A generated file is reviewed when the user names it, and not when it is found in a folder. */
async function readForReview(
  files: Files,
  path: string,
  options: SnapshotOptions,
  byName: boolean,
): Promise<Decoded | Cause> {
  const content = await files.read(path);
  if (typeof content === "string") return content;
  const kind = kindOfText(content.text, options.prose ?? isDocument(path));
  return kind === undefined || (kind === "generated" && byName) ? content : kind;
}

async function addWhole(artifact: Artifact, path: string, content: Decoded): Promise<void> {
  const masked = await artifact.maskFile(path, content);
  const shown = wholeFile(splitLines(masked.text).length);
  await artifact.add({ path, ...masked, fileLines: content.fileLines, shown });
}

/** An editor's selection may end on the empty line after the last newline, so the end is clamped. */
function checkSelection({ start, end }: LineRange, path: string, lineCount: number): LineRange {
  if (!Number.isInteger(start) || !Number.isInteger(end) || start < 1 || end < start || start > lineCount) {
    throw new InputError(`Lines ${start}-${end} are not in ${path}. Select lines from 1 to ${lineCount}.`);
  }
  return { start, end: Math.min(end, lineCount) };
}

function cannotReview(path: string, cause: Cause): InputError {
  const message = `Cannot review ${path}: ${reasonFor(cause)}. ${NEXT_STEPS[cause] ?? "Choose a source file or a document."}`;
  if (cause === "too-large") return new InputError(message, "too-large");
  const isLeftOut = cause === "excluded" || cause === "hidden" || cause === "output";
  return isLeftOut ? new NothingReviewed(message, [omission(path, cause)]) : new InputError(message);
}
