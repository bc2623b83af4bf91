import { posix } from "node:path";
import { kindOfText, kindsByName } from "../files/file-kinds";
import type { Files } from "../files/files";
import { walk } from "../files/walk";
import { runGit } from "../git/run-git";
import { pace } from "../../util/pace";
import { parentOf } from "../privacy/ignore-rules";
import { languageOf } from "../syntax/languages";

/** A file that has some of the wanted names. Its text is not masked. */
export interface Mention {
  path: string;
  text: string;
  names: Set<string>;
}

// These bound the time and memory that a large workspace takes.
const MAX_VISITED_ENTRIES = 8_000;
const MAX_READ_FILES = 1_500;
const MAX_READ_CHARACTERS = 30_000_000;
const MAX_DISTANT_NAMES = 100;
/** A name that more nearby files than this have would match too many distant ones. */
const MAX_NEARBY_MENTIONS = 20;
const MAX_DISTANT_FILES = 300;
const FILES_AT_ONCE = 32;

/**
 * Finds the files that mention any of `names`, among those in the same languages as the reviewed `paths`. The nearest
 * files are read first. If the workspace is too large to read, git searches the rest for the rarer names.
 */
export async function findMentions(
  files: Files,
  paths: readonly string[],
  skipped: readonly string[],
  names: ReadonlySet<string>,
): Promise<Mention[]> {
  const families = new Set(paths.map((path) => languageOf(path).family));
  const kindByName = kindsByName();
  const seen = new Set(skipped);
  const isWanted = (path: string): boolean => !seen.has(path) && families.has(languageOf(path).family);
  const scan = nameScanner(names);
  const mentions: Mention[] = [];
  let room = MAX_READ_CHARACTERS;

  async function read(candidates: string[]): Promise<void> {
    for (let start = 0; start < candidates.length && room > 0; start += FILES_AT_ONCE) {
      const batch = candidates.slice(start, start + FILES_AT_ONCE);
      const contents = await Promise.all(batch.map((path) => files.read(path)));
      for (const [index, path] of batch.entries()) {
        const content = contents[index];
        seen.add(path);
        if (typeof content !== "object" || kindOfText(content.text, false)) continue;
        await pace();
        room -= content.text.length;
        const found = scan(content.text);
        if (found.size > 0) mentions.push({ path, text: content.text, names: found });
      }
    }
  }

  const nearby: string[] = [];
  let visited = 0;
  let isComplete = true;
  for await (const { path, cause } of walkOutwards(files, paths)) {
    if (!cause && isWanted(path)) nearby.push(path);
    isComplete = ++visited < MAX_VISITED_ENTRIES && nearby.length < MAX_READ_FILES;
    if (!isComplete) break;
  }
  await read(nearby);
  if (isComplete && room > 0) return mentions;

  const rare = [...names].filter(
    (name) => mentions.filter((mention) => mention.names.has(name)).length <= MAX_NEARBY_MENTIONS,
  );
  const distant: string[] = [];
  for (const path of await searchWithGit(files.root, rare.slice(0, MAX_DISTANT_NAMES))) {
    if (distant.length === MAX_DISTANT_FILES) break;
    if (!isWanted(path) || kindByName(path)) continue;
    const place = await files.locate(path);
    if (place.type === "file" && !place.refusal && place.path === path) distant.push(path);
  }
  room = MAX_READ_CHARACTERS / 4;
  await read(distant);
  return mentions;
}

/** Makes a function that lists which of `names` a text has as whole words. */
export function nameScanner(names: ReadonlySet<string>): (text: string) => Set<string> {
  const pattern = new RegExp(`(?<!\\w)${alternatives([...names])}(?![\\w$])`, "g");
  return (text) => new Set(names.size > 0 ? text.match(pattern) : []);
}

function alternatives(names: string[]): string {
  return `(${names.map((name) => name.replaceAll("$", "\\$")).join("|")})`;
}

/** Walks the folders of `paths`, then their parents, and so on up to the root. */
async function* walkOutwards(files: Files, paths: readonly string[]): ReturnType<typeof walk> {
  const kindByName = kindsByName();
  const walked = new Set<string>();
  const skip = (path: string): ReturnType<typeof kindByName> | "excluded" =>
    walked.has(path) ? "excluded" : kindByName(path);
  let folders = paths.map(parentOf);
  while (!walked.has("")) {
    for (const folder of [...new Set(folders)].sort((a, b) => b.length - a.length)) {
      if ([...walked].some((done) => folder.startsWith(done))) continue;
      yield* walk(files, folder, skip);
      walked.add(folder);
    }
    folders = folders.map((folder) => (folder === "" ? "" : parentOf(folder)));
  }
}

/** The tracked files that hold any of the names. Empty outside a repository. */
async function searchWithGit(root: string, names: string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const pattern = alternatives(names);
  const options = [
    "--no-color",
    "--no-textconv",
    "--no-full-name",
    "--no-recurse-submodules",
    "-I",
    "-l",
    "-z",
    "-w",
  ];
  const grep = (syntax: string): Promise<Buffer> => runGit(root, ["grep", ...options, syntax, "-e", pattern]);
  // Perl syntax is several times faster, but git can be built without it.
  const output = await grep("-P")
    .catch(() => grep("-E"))
    .catch(() => "");
  return output.toString().split("\0").filter(Boolean);
}

/** The number of folders to go up and down from one file to reach the other. */
export function distanceBetween(a: string, b: string): number {
  const route = posix.relative(posix.dirname(`/${a}`), posix.dirname(`/${b}`));
  return route === "" ? 0 : route.split("/").length;
}
