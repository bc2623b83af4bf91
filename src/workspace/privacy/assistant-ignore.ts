import { realpath } from "node:fs/promises";
import { join, posix, relative, sep } from "node:path";
import type { Ignore } from "ignore";
import type { Revisions } from "../../protocol/snapshot";
import { cached } from "../../util/collections";
import { readBytes, type Bytes } from "../files/bytes";
import { textIn } from "../files/decode";
import { BlobReader } from "../git/blobs";
import { listTree } from "../git/list-tree";
import { MAX_FILE_BYTES } from "../limits";
import type { Cause } from "../omissions";
import { enclosingRepository, newRules, parentOf, patternsIn, rebase } from "./ignore-rules";

/** The files with which Cursor, JetBrains and Gemini are told what an assistant must not see. */
const NAMES = [".cursorignore", ".aiignore", ".aiexclude"];

type IsHidden = (path: string) => Promise<boolean>;

/**
 * Makes a test of whether such a file hides a workspace path. It is enough that one does so on disk or on
 * either side of a change. If the change itself adds the rule, the file is a gap, so that a change cannot hide
 * from review.
 */
export async function loadAssistantIgnores(
  root: string,
  { base, head }: Partial<Revisions>,
): Promise<(path: string) => Promise<Cause | undefined>> {
  const onDisk = await rulesOnDisk(root);
  const atBase = await rulesAt(root, base);
  const atHead = head === base ? undefined : await rulesAt(root, head);
  return async (path) => {
    if (await atBase?.(path)) return "hidden";
    if (await atHead?.(path)) return "newly-hidden";
    return (await onDisk(path)) ? "hidden" : undefined;
  };
}

async function rulesOnDisk(root: string): Promise<IsHidden> {
  const top = (await enclosingRepository(root)) ?? root;
  const prefix = top === root ? "" : `${relative(top, root).replaceAll(sep, "/")}/`;
  // These files are often links to one another.
  const isHidden = nestedRules((path) => realpath(join(top, path)).then(readBytes, () => "missing"));
  return (path) => isHidden(prefix + path);
}

async function rulesAt(root: string, revision: string | undefined): Promise<IsHidden | undefined> {
  if (revision === undefined) return undefined;
  // A stored review can be finished after its commits have gone.
  const tree = await listTree(root, revision).catch(() => undefined);
  if (!tree || ![...tree.keys()].some((path) => NAMES.includes(posix.basename(path)))) return undefined;
  const blobs = new BlobReader(root);
  return nestedRules(async (path) => {
    const entry = tree.get(path);
    return entry && !entry.obstacle ? blobs.read(entry.id, MAX_FILE_BYTES) : "missing";
  });
}

/** A file applies to its folder and those below. A negation undoes only the patterns of files with the same name. */
function nestedRules(read: (path: string) => Promise<Bytes | string>): IsHidden {
  const known = new Map<string, Promise<Map<string, Ignore>>>();

  function rulesIn(folder: string): Promise<Map<string, Ignore>> {
    return cached(known, folder, () => readRules(folder));
  }

  async function readRules(folder: string): Promise<Map<string, Ignore>> {
    const rules = new Map(folder === "" ? [] : await rulesIn(parentOf(folder)));
    await Promise.all(
      NAMES.map(async (name) => {
        const text = await textIn(await read(folder + name));
        if (text === undefined) return;
        // Gemini in Android Studio takes an empty .aiexclude to hide its whole folder.
        const patterns = name === ".aiexclude" && text.trim() === "" ? ["*"] : patternsIn(text);
        const own = patterns.map((pattern) => rebase(pattern, folder));
        rules.set(
          name,
          newRules()
            .add(rules.get(name) ?? [])
            .add(own),
        );
      }),
    );
    return rules;
  }

  return async (path) => [...(await rulesIn(parentOf(path))).values()].some((rules) => rules.ignores(path));
}
