import picomatch from "picomatch";
import type { Revisions } from "../../protocol/snapshot";
import { repositoryPrefix } from "../git/repository";
import { readRevision } from "../git/run-git";
import { listTree } from "../git/list-tree";
import { parentOf } from "./ignore-rules";

/** The filters of git-crypt, transcrypt and their like. A suffix names a key, as in git-crypt-production. */
export const ENCRYPTING_FILTER = /crypt|^(?:sops|strongbox|ansible-vault)/i;

/** These options override any setting that would change the output. */
const GREP = "grep -zaF --full-name --no-color --no-line-number --no-column --no-recurse-submodules".split(
  " ",
);

interface FilterRule {
  folder: string;
  matches: (path: string) => boolean;
  encrypts: boolean;
}

/**
 * Returns a test of whether either side of a change encrypts a workspace path. `git check-attr` sees only the
 * attributes on disk, which the change may have removed. A change that marks an existing file must not pass unread.
 */
export async function loadEncryptionRules(
  root: string,
  { base, head }: Partial<Revisions>,
): Promise<(path: string) => "secret" | "newly-encrypted" | undefined> {
  const atBase = await encryptedAt(root, base);
  const atHead = head === base ? undefined : await encryptedAt(root, head);
  const existing = atHead && base ? await listTree(root, base).catch(() => undefined) : undefined;
  return (path) => {
    if (atBase?.(path)) return "secret";
    if (!atHead?.(path)) return undefined;
    return existing?.has(path) ? "newly-encrypted" : "secret";
  };
}

async function encryptedAt(
  root: string,
  revision: string | undefined,
): Promise<((path: string) => boolean) | undefined> {
  const rules = revision === undefined ? [] : await filterRules(root, revision);
  if (!rules.some(({ encrypts }) => encrypts)) return undefined;
  const prefix = await repositoryPrefix(root);
  return (path) => {
    const full = prefix + path;
    const applies = ({ folder, matches }: FilterRule): boolean =>
      full.startsWith(folder) && matches(full.slice(folder.length));
    return !path.endsWith("/") && (rules.findLast(applies)?.encrypts ?? false);
  };
}

/** The lines of a revision's .gitattributes files that set or unset `filter`. The last match wins. */
async function filterRules(root: string, revision: string): Promise<FilterRule[]> {
  const [source, label] = revision === "index" ? ["--cached", ""] : [revision, `${revision}:`];
  const args = [...GREP, "-e", "filter", source, "--", ":(top,glob)**/.gitattributes"];
  const output = await readRevision(root, revision, args).catch(() => "");
  const rules = output
    .toString()
    .split("\n")
    .flatMap((record): FilterRule[] => {
      const [, file = "", quoted, plain, attributes = ""] =
        /^([^\0]*)\0\s*(?:"([^"]+)"|([^\s#]\S*))(\s.*)/.exec(record) ?? [];
      const pattern = quoted ?? plain;
      const [setting, filter = ""] = /\s[-!]?filter(?:=(\S+))?(?!\S)/.exec(attributes) ?? [];
      if (pattern === undefined || setting === undefined) return [];
      const glob = pattern.includes("/") ? pattern.replace(/^\/(?=.)/, "") : `**/${pattern}`;
      const matches = picomatch(glob, { dot: true, nonegate: true, nobrace: true, noextglob: true });
      return [
        { folder: parentOf(file.slice(label.length)), matches, encrypts: ENCRYPTING_FILTER.test(filter) },
      ];
    });
  return rules.sort((a, b) => a.folder.length - b.folder.length);
}
