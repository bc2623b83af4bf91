import { addTo } from "../../util/collections";
import { sum } from "../../util/sum";
import { namesIn } from "../syntax/names";
import { lineNumbers } from "./ranges";
import { changedDefinitions, type ReviewedFile } from "./reviewed-file";

export interface Sized {
  reviewed: ReviewedFile;
  tokens: number;
}

const TEST_MARKERS =
  /(?<=^|\/)(?:tests?|__tests__|specs?|src|lib|main|include)\/|[._-](?:test|spec)s?(?=\.)|(?<=^|\/)test_|Tests?(?=\.)/g;

/**
 * Gathers files into groups of at most `capacity` tokens, in order of path. The closest ties are kept first: a source
 * with its header and its test, then a changed definition with the changes that use it, then the files of one commit.
 */
export function groupFiles<T extends Sized>(
  files: readonly T[],
  commits: readonly { paths: string[] }[],
  capacity: number,
): T[][] {
  const sorted = files.toSorted((a, b) => stemOf(a).localeCompare(stemOf(b), "en"));
  const byPath = new Map(files.map((file) => [file.reviewed.path, file]));
  const defined = new Set(
    files.flatMap(({ reviewed }) =>
      changedDefinitions(reviewed).flatMap(({ name, scope }) => (scope === "local" ? [] : name)),
    ),
  );
  const smallestFirst = (ties: T[][]): T[][] => ties.sort((a, b) => a.length - b.length);
  const ties = [
    ...sharing(sorted, (file) => [stemOf(file)]),
    ...smallestFirst(
      sharing(sorted, ({ reviewed }) => changedWords(reviewed).filter((name) => defined.has(name))),
    ),
    ...smallestFirst(commits.map(({ paths }) => paths.flatMap((path) => byPath.get(path) ?? []))),
  ];

  const groupOf = new Map(sorted.map((file) => [file, { members: [file], tokens: file.tokens }]));
  for (const tie of ties) {
    const groups = [...new Set(tie.flatMap((file) => groupOf.get(file) ?? []))];
    const tokens = sum(groups.map((group) => group.tokens));
    if (groups.length < 2 || tokens > capacity) continue;
    const joined = { members: groups.flatMap(({ members }) => members), tokens };
    for (const file of joined.members) groupOf.set(file, joined);
  }
  return [...new Set(groupOf.values())].map(({ members }) => members);
}

/** For each key, the files that have it. */
function sharing<T>(files: readonly T[], keysOf: (file: T) => string[]): T[][] {
  const byKey = new Map<string, T[]>();
  for (const file of files) {
    for (const key of new Set(keysOf(file))) {
      addTo(byKey, key, file);
    }
  }
  return [...byKey.values()];
}

/** The definitions that a file changes, and the names on its changed lines. */
function changedWords(reviewed: ReviewedFile): string[] {
  const { lines, focus, hunks } = reviewed;
  const texts = [...lineNumbers(focus)]
    .map((line) => lines[line - 1] ?? "")
    .concat(hunks.flatMap(({ removed }) => removed));
  return [...changedDefinitions(reviewed), ...texts.flatMap(namesIn)].map(({ name }) => name).filter(Boolean);
}

/** Sorts a file beside its folder's other files, and is the same for a source, its header and its test. */
function stemOf({ reviewed }: Sized): string {
  return reviewed.path.replace(TEST_MARKERS, "").replace(/\.[^./]*$/, "");
}
