import { stat } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, relative, resolve, sep } from "node:path";
import ignore, { type Ignore } from "ignore";
import { cached } from "../../util/collections";
import { readBytes } from "../files/bytes";
import { textIn } from "../files/decode";
import { askGit } from "../git/run-git";

const ANSWER_KEPT_MS = 60_000;
let asked: { root: string; until: number; answer: Promise<string | undefined> } | undefined;

/**
 * Returns a test of whether git would ignore a workspace path, or a folder ending in a slash. It needs neither
 * git nor a repository, and disregards letter case, as the disks of Windows and macOS do.
 */
export async function loadIgnoreRules(root: string): Promise<(path: string) => Promise<boolean>> {
  const top = (await enclosingRepository(root)) ?? root;
  const prefix = top === root ? "" : `${relative(top, root).replaceAll(sep, "/")}/`;
  const outermost = newRules().add(await readPatterns(await excludeFiles(root, top)));
  const known = new Map<string, Promise<Ignore>>();

  function rulesIn(folder: string): Promise<Ignore> {
    return cached(known, folder, () => readRules(folder));
  }

  async function readRules(folder: string): Promise<Ignore> {
    const inherited = folder === "" ? outermost : await rulesIn(parentOf(folder));
    const own = await readPatterns(
      [".git/info/exclude", ".gitignore"].map((name) => join(top, folder, name)),
    );
    if (own.length === 0) return inherited;
    return newRules()
      .add(inherited)
      .add(own.map((pattern) => rebase(pattern, folder)));
  }

  return async (path) => (await rulesIn(parentOf(prefix + path))).ignores(prefix + path);
}

/** The folder that holds a path, with its final slash. The top folder is "". */
export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/", path.length - 2) + 1);
}

export function newRules(): Ignore {
  // Without this option, a file named "..." is taken for a relative path and throws.
  return ignore({ allowRelativePaths: true });
}

export async function enclosingRepository(folder: string): Promise<string | undefined> {
  if (await isRepository(folder)) return folder;
  return dirname(folder) === folder ? undefined : enclosingRepository(dirname(folder));
}

/** Git looks past a `.git` folder that holds no repository, so the rules above such a folder still apply. */
export async function isRepository(folder: string): Promise<boolean> {
  return (await isFile(join(folder, ".git"))) || isFile(join(folder, ".git", "HEAD"));
}

async function isFile(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isFile() ?? false;
}

/** The user's global excludes, and the repository's, which a linked worktree keeps elsewhere. */
async function excludeFiles(root: string, top: string): Promise<string[]> {
  const isLinked = await isFile(join(top, ".git"));
  const [configured, local] = await Promise.all([
    configuredExcludes(root),
    isLinked ? askGit(root, ["rev-parse", "--git-path", "info/exclude"]) : undefined,
  ]);
  const usual = join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "git", "ignore");
  return [resolve(top, configured ?? usual), ...(local ? [resolve(root, local)] : [])];
}

/** Cached, because starting git blocks the thread briefly and one review asks more than once. */
function configuredExcludes(root: string): Promise<string | undefined> {
  if (asked?.root !== root || Date.now() > asked.until) {
    asked = {
      root,
      until: Date.now() + ANSWER_KEPT_MS,
      answer: askGit(root, ["config", "--path", "core.excludesFile"]),
    };
  }
  return asked.answer;
}

async function readPatterns(files: string[]): Promise<string[]> {
  const texts = await Promise.all(files.map((file) => readBytes(file).then(textIn)));
  return texts.flatMap((text = "") => patternsIn(text));
}

export function patternsIn(text: string): string[] {
  return text.split("\n").filter((line) => /^(?!#)!?\s*[^\s!]/.test(line));
}

/** Rewrites a folder's pattern to mean the same from the top, so that a deeper rule can undo a shallower one. */
export function rebase(pattern: string, folder: string): string {
  if (folder === "") return pattern;
  const negation = pattern.startsWith("!") ? "!" : "";
  const body = pattern.slice(negation.length);
  const isAnchored = body.trimEnd().slice(0, -1).includes("/");
  const literalFolder = folder.replace(/[\\*?[\]]/g, "\\$&");
  return `${negation}/${literalFolder}${isAnchored ? body.replace(/^\//, "") : `**/${body}`}`;
}

/** The top folder, and each folder that holds one of these paths. */
export function foldersHolding(paths: readonly string[]): string[] {
  const folders = new Set([""]);
  for (const path of paths) {
    for (let folder = parentOf(path); folder !== ""; folder = parentOf(folder)) folders.add(folder);
  }
  return [...folders];
}
