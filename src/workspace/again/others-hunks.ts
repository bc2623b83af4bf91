import { splitLines, type ArtifactFile, type Hunk } from "../../protocol/snapshot";
import { askGit } from "../git/run-git";
import { findHunks } from "../snapshot/hunks";

/** How many of a file's commits are compared. The hunks of any others are read with the user's. */
const MAX_COMMITS = 20;

/**
 * A changed file without the hunks that these commits made. A hunk goes only if one of them made exactly that edit
 * below the same line, and the change has it once.
 */
export async function withoutHunksOf(
  root: string,
  commits: readonly string[],
  file: ArtifactFile,
): Promise<ArtifactFile> {
  const { path, change, summarised } = file;
  if (!change || summarised) return file;
  const theirs = new Set<string>();
  for (const commit of commits.slice(0, MAX_COMMITS)) {
    const linesAt = async (revision: string): Promise<string[]> =>
      splitLines((await askGit(root, ["cat-file", "blob", `${revision}:./${path}`])) ?? "");
    const [before, after] = await Promise.all([linesAt(`${commit}^`), linesAt(commit)]);
    for (const key of keysOf(await findHunks(before, after, before), after)) theirs.add(key);
  }
  const keys = keysOf(change.hunks, splitLines(file.text));
  const dropped = keys.map((key) => theirs.has(key) && keys.indexOf(key) === keys.lastIndexOf(key));
  return { ...file, change: { ...change, hunks: change.hunks.filter((_, index) => !dropped[index]) } };
}

function keysOf(hunks: readonly Hunk[], lines: readonly string[]): string[] {
  return hunks.map(({ at, added, removed }) =>
    JSON.stringify([removed, lines[at - 2], lines.slice(at - 1, at - 1 + added)]),
  );
}
