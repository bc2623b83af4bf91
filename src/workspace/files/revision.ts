import { posix, resolve } from "node:path";
import { BlobReader } from "../git/blobs";
import { listTree, type TreeEntry } from "../git/list-tree";
import { MAX_FILE_BYTES } from "../limits";
import { type Cause, isPrivate } from "../omissions";
import { pace } from "../../util/pace";
import { parentOf } from "../privacy/ignore-rules";
import { readContent } from "./content";
import { type Entry, type Files, type Located, pathBelow } from "./files";

const MAX_LINK_HOPS = 8;

/**
 * The workspace at one of a snapshot's revisions: "working-tree", "index" or a commit. Undefined gives no files,
 * as for the base of a root commit. Git is not asked until a file is.
 */
export function atRevision(workingTree: Files, revision: string | undefined): Files {
  if (revision === "working-tree") return workingTree;
  const { root } = workingTree;
  const blobs = new BlobReader(root);
  const guard: Files["guard"] = (path) => workingTree.guard(path, { tracked: true });
  let loading: Promise<Tree> | undefined;
  const load = (): Promise<Tree> => (loading ??= loadTree(root, revision));

  async function locate(given: string, hops = 0): Promise<Located> {
    const name = pathBelow(root, resolve(root, given));
    if (name === undefined) return { path: given, type: "missing", refusal: "outside" };
    const { entries, folders } = await load();
    const folder = name === "" ? "" : `${name}/`;
    if (folders.has(folder)) return { path: folder, type: "folder", refusal: await guard(folder) };

    const refusal = await guard(name);
    const entry = entries.get(name);
    if (!entry) return { path: name, type: "missing", refusal };
    if (entry.obstacle !== "link" || hops === MAX_LINK_HOPS) {
      return { path: name, type: "file", refusal: refusal ?? entry.obstacle };
    }
    const link = await blobs.read(entry.id, MAX_FILE_BYTES).catch(() => "missing" as const);
    if (link === "missing") return { path: name, type: "file", refusal: refusal ?? "unfetched" };
    const target = await locate(resolve(root, posix.dirname(name), link.bytes.toString()), hops + 1);
    return {
      ...target,
      refusal: isPrivate(refusal) ? (target.refusal ?? refusal) : (refusal ?? target.refusal),
    };
  }

  async function readBlob(path: string, maxBytes: number): ReturnType<Parameters<typeof readContent>[1]> {
    const entry = (await load()).entries.get(path);
    if (!entry || entry.obstacle) return entry?.obstacle ?? "missing";
    const blob = await blobs.read(entry.id, maxBytes).catch((): Cause => "missing");
    return blob === "missing" ? "unfetched" : blob;
  }

  return {
    root,
    guard,
    buffers: new Map(),
    locate: (path) => locate(path),
    read: (path) => readContent(path, (maxBytes) => readBlob(path, maxBytes)),
    list: async (folder) => (await load()).folders.get(folder),
  };
}

interface Tree {
  entries: Map<string, TreeEntry>;
  /** The children of each folder. */
  folders: Map<string, Entry[]>;
}

async function loadTree(root: string, revision: string | undefined): Promise<Tree> {
  const entries = revision === undefined ? new Map<string, TreeEntry>() : await listTree(root, revision);
  const folders = new Map<string, Entry[]>([["", []]]);
  const add = (path: string, cause?: Cause): void => {
    const parent = parentOf(path);
    if (!folders.has(parent)) {
      folders.set(parent, []);
      add(parent);
    }
    folders.get(parent)?.push({ path, cause });
  };
  for (const [path, { obstacle }] of entries) {
    await pace();
    add(path, obstacle);
  }
  return { entries, folders };
}
