import { posix } from "node:path";
import type { Run } from "../../protocol/run/run";
import { splitLines, type ArtifactFile, type SourceFile } from "../../protocol/snapshot";
import { listChanges } from "../git/list-changes";
import { askGit } from "../git/run-git";
import type { Cause } from "../omissions";
import type { Workspace } from "../workspace";

/** The share of its lines that a new file must have in common with one that is gone, to count as its new name. */
const RENAME_SIMILARITY = 0.5;
/** How many new files are read in search of the ones that are gone. */
const MAX_CANDIDATES = 500;

/** The new path of each file, by its earlier path. */
export type Moves = ReadonlyMap<string, string>;

/** The earlier path of each renamed file, by its new path. */
export function findRenames(
  before: readonly ArtifactFile[],
  now: readonly ArtifactFile[],
  moved: Moves,
): Map<string, string> {
  const deleted = new Set(now.flatMap(({ path, change }) => (change?.status === "deleted" ? path : [])));
  const known = new Set(before.map(({ path }) => path));
  const gone = before.filter(({ path, text }) => deleted.has(path) && text !== "");
  const fresh = now.filter(({ path }) => !known.has(path));
  return new Map(pairByContent(gone, fresh, moved).map(([was, is]) => [is, was]));
}

/**
 * Adds to `known` the reviewed files that are gone, and that git lists under a new name. A review of changes
 * needs none, since its target has the new names.
 */
export async function findMovedFiles(
  { root, standalone }: Workspace,
  { snapshot, startedAt }: Pick<Run, "snapshot" | "startedAt">,
  read: (path: string) => Promise<SourceFile | Cause>,
  known: Moves = new Map(),
): Promise<Moves> {
  if (standalone || snapshot.kind === "changes") return known;
  const gone: SourceFile[] = [];
  for (const file of snapshot.files) {
    if (file.text !== "" && (await read(known.get(file.path) ?? file.path)) === "missing") gone.push(file);
  }
  if (gone.length === 0) return known;

  const reviewed = new Set(snapshot.files.map(({ path }) => path));
  const extensions = new Set(gone.map(({ path }) => posix.extname(path)));
  const candidates = (await newPathsSince(root, startedAt)).filter(
    (path) => !reviewed.has(path) && extensions.has(posix.extname(path)),
  );
  const fresh: SourceFile[] = [];
  for (const path of candidates.slice(0, MAX_CANDIDATES)) {
    const file = await read(path);
    if (typeof file !== "string") fresh.push(file);
  }
  return new Map([...known, ...pairByContent(gone, fresh, known)]);
}

/** Empty outside a repository. */
async function newPathsSince(root: string, time: string): Promise<string[]> {
  // Git keeps whole seconds, and a commit in the review's own second may have come after it.
  const before = new Date(Date.parse(time) - 1000).toISOString();
  const base = await askGit(root, ["rev-list", "--max-count=1", `--before=${before}`, "HEAD", "--"]);
  if (base === undefined) return [];
  const changes = await listChanges(root, { base: base || undefined, head: "working-tree" }, []);
  return changes.flatMap(({ path, oldPath, oldBlob }) => (oldPath || !oldBlob ? path : []));
}

function pairByContent(
  gone: readonly SourceFile[],
  fresh: readonly SourceFile[],
  moved: Moves,
): [was: string, is: string][] {
  if (gone.length === 0) return [];
  const linesOf = (text: string): Set<string> => new Set(splitLines(text).filter((line) => line.trim()));
  const unpaired = new Map(fresh.map(({ path, text }) => [path, linesOf(text)]));
  return gone.flatMap((old): [string, string][] => {
    const lines = [...linesOf(old.text)];
    const similarity = (path: string, other: ReadonlySet<string>): number =>
      moved.get(old.path) === path
        ? Infinity
        : lines.filter((line) => other.has(line)).length / Math.max(lines.length, other.size);
    const [best] = [...unpaired]
      .map(([path, other]) => ({ path, score: similarity(path, other) }))
      .sort((a, b) => b.score - a.score);
    if (!best || best.score < RENAME_SIMILARITY) return [];
    unpaired.delete(best.path);
    return [[old.path, best.path]];
  });
}
