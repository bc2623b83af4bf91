import { lstat, mkdir, readFile, symlink, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import type { Entry, Files } from "../../workspace/files/files";
import { atRevision } from "../../workspace/files/revision";
import { walk } from "../../workspace/files/walk";
import { BlobReader } from "../../workspace/git/blobs";
import { listTree } from "../../workspace/git/list-tree";
import pLimit from "p-limit";

const MAX_COPIED_BYTES = 100_000_000;
const FILES_AT_ONCE = 16;

export interface CopiedFile {
  bytes: Buffer;
  isExecutable: boolean;
}

/** Where the files of a copy come from. */
export interface Origin {
  files: Files;
  /** The working tree's entries, without installed dependencies. */
  entries: Entry[];
  /** Is told of each file that is copied. */
  onFile(path: string, bytes: Buffer): Promise<void>;
  signal: AbortSignal | undefined;
}

/**
 * Writes what the guard allows of "working-tree", "index" or a commit into `folder`, with no history.
 * Returns the paths that are allowed but could not be copied.
 */
export async function writeRevision(origin: Origin, revision: string, folder: string): Promise<string[]> {
  const { files } = origin;
  const tree = atRevision(files, revision);
  const read =
    revision === "working-tree" ? readerOfDisk(files.root) : await readerOfGit(files.root, revision);
  const failed: string[] = [];
  const links: [path: string, target: string][] = [];

  async function copy({ path, cause }: Entry, from: Files, reader: Reader): Promise<void> {
    origin.signal?.throwIfAborted();
    if (cause === "link") {
      const target = await from.locate(path);
      if (!target.refusal && ["file", "folder"].includes(target.type)) links.push([path, target.path]);
    } else if (cause === "submodule") {
      // The repository has none of a submodule's files, so they are taken as they are checked out.
      for (const entry of origin.entries.filter((entry) => entry.path.startsWith(`${path}/`)))
        await copy(entry, files, readerOfDisk(files.root));
    } else if (!cause) {
      const file = await reader(path).catch(() => undefined);
      if (file) await writeCopiedFile(origin, folder, path, file);
      else if (!from.buffers.has(path)) failed.push(path);
    }
  }

  const entries = revision === "working-tree" ? origin.entries : await listAll(walk(tree, ""));
  const limit = pLimit(FILES_AT_ONCE);
  // All must have ended before a failure is reported, or they would write into a folder that is being removed.
  const results = await Promise.allSettled(entries.map((entry) => limit(copy, entry, tree, read)));
  for (const result of results) if (result.status === "rejected") throw result.reason;
  // Each link names its final target, so no chain of them leads out.
  for (const [path, target] of links) {
    const parent = dirname(join(folder, path));
    await mkdir(parent, { recursive: true });
    await symlink(relative(parent, join(folder, target)) || ".", join(folder, path));
  }
  return failed.sort();
}

export async function writeCopiedFile(
  origin: Origin,
  folder: string,
  path: string,
  { bytes, isExecutable }: CopiedFile,
): Promise<void> {
  await origin.onFile(path, bytes);
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, path), bytes, { mode: isExecutable ? 0o755 : 0o644 });
}

export async function listAll(entries: AsyncIterable<Entry>): Promise<Entry[]> {
  const all: Entry[] = [];
  for await (const entry of entries) all.push(entry);
  return all;
}

type Reader = (path: string) => Promise<CopiedFile | undefined>;

export function readerOfDisk(root: string): Reader {
  return async (path) => {
    const stats = await lstat(join(root, path)).catch(() => undefined);
    if (!stats?.isFile() || stats.size > MAX_COPIED_BYTES) return undefined;
    return { bytes: await readFile(join(root, path)), isExecutable: (stats.mode & 0o100) !== 0 };
  };
}

/** Blobs are read as they are stored. A checkout would run the repository's filters outside the sandbox. */
async function readerOfGit(root: string, revision: string): Promise<Reader> {
  const entries = await listTree(root, revision);
  const blobs = new BlobReader(root);
  return async (path) => {
    const entry = entries.get(path);
    const blob = entry && (await blobs.read(entry.id, MAX_COPIED_BYTES));
    if (!blob || blob === "missing" || !blob.whole) return undefined;
    return { bytes: blob.bytes, isExecutable: entry.isExecutable };
  };
}
