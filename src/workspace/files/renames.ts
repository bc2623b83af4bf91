import { posix } from "node:path";
import type { Run } from "../../protocol/run/run";
import { splitLines, type SourceFile } from "../../protocol/snapshot";
import type { Files } from "./files";
import { walk } from "./walk";
import { listChanges } from "../git/list-changes";
import { commitBefore } from "../git/own-work";
import { gitRoot } from "../git/repository";

/** The share of its lines that a new file must have in common with one that is gone, to count as its new name. */
const RENAME_SIMILARITY = 0.5;
/** How many files are read in search of the ones that are gone. */
const MAX_CANDIDATES = 500;

/** The new path of each file, by its earlier path. */
export type Moves = ReadonlyMap<string, string>;

/** Adds to `known` the reviewed files that are gone, and that the workspace has under a new name, perhaps `among` some. */
export async function findMovedFiles(
  disk: Files,
  { snapshot, startedAt }: Pick<Run, "snapshot" | "startedAt">,
  known: Moves = new Map(),
  among?: readonly string[],
): Promise<Moves> {
  const isMissing = async (path: string): Promise<boolean> => (await disk.locate(path)).type === "missing";
  const moves = new Map<string, string>();
  const gone: SourceFile[] = [];
  for (const file of snapshot.files.filter(({ text }) => text !== "")) {
    const path = known.get(file.path) ?? file.path;
    if (!(await isMissing(path))) moves.set(file.path, path);
    else if (await isMissing(file.path)) gone.push(file);
    else moves.set(file.path, file.path);
  }
  if (gone.length === 0) return moves;

  const taken = new Set(moves.values());
  const traits = (path: string): string[] => [posix.parse(path).name, `*${posix.extname(path)}`];
  const wanted = new Set(gone.flatMap(({ path }) => traits(path)));
  const candidates = (among ?? (await possiblyNew(disk, startedAt)))
    .map((path) => ({ path, shared: traits(path).filter((one) => wanted.has(one)).length }))
    .filter(({ path, shared }) => shared > 0 && !taken.has(path))
    .sort((a, b) => b.shared - a.shared);
  const fresh: SourceFile[] = [];
  for (const { path } of candidates.slice(0, MAX_CANDIDATES)) {
    const content = (await disk.locate(path)).refusal ?? (await disk.read(path));
    if (typeof content !== "string") fresh.push({ path, text: content.text });
  }
  return new Map([...moves, ...matchRenames(gone, fresh)]);
}

/** Pairs each file that is gone with the new file that is most like it, if one is alike enough. */
export function matchRenames(gone: readonly SourceFile[], fresh: readonly SourceFile[]): Moves {
  const withLines = ({ path, text }: SourceFile): { path: string; lines: Set<string> } => ({
    path,
    lines: new Set(splitLines(text).flatMap((line) => line.trim() || [])),
  });
  const candidates = fresh.map(withLines);
  const pairs = gone.map(withLines).flatMap((was) =>
    candidates.flatMap((is) => {
      const shared = [...was.lines].filter((line) => is.lines.has(line)).length;
      const score = shared / Math.max(was.lines.size, is.lines.size);
      return score >= RENAME_SIMILARITY ? { was: was.path, is: is.path, score } : [];
    }),
  );
  const moves = new Map<string, string>();
  for (const { was, is } of pairs.sort((a, b) => b.score - a.score)) {
    if (!moves.has(was) && ![...moves.values()].includes(is)) moves.set(was, is);
  }
  return moves;
}

/** The paths that git has gained since a time. Without git, any file may be new. */
async function possiblyNew(disk: Files, time: string): Promise<string[]> {
  if (await gitRoot(disk.root)) {
    const base = await commitBefore(disk.root, time);
    const changes = await listChanges(disk.root, { base, head: "working-tree" }, []);
    return changes.flatMap(({ path, oldPath, oldBlob }) => (oldPath || !oldBlob ? path : []));
  }
  const paths: string[] = [];
  for await (const { path, cause } of walk(disk, "")) if (!cause) paths.push(path);
  return paths;
}
