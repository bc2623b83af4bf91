import type { Omission } from "../protocol/snapshot";
import { MAX_FILE_BYTES } from "./limits";

/** Files that nobody expects to be reviewed. */
const LEFT_OUT = {
  outside: "outside the workspace",
  git: "git's own data",
  output: "MiroPRISM's own output",
  excluded: "matches the exclude setting",
  secret: "may hold secrets",
  ignored: "ignored by git",
  "renamed-private": "renamed from an ignored or secret file",
  irregular: "not a regular file",
  link: "symbolic link",
  submodule: "submodule or nested repository",
  lfs: "stored in Git LFS",
  lock: "lock file",
  generated: "generated",
  minified: "minified file",
  binary: "binary file",
  empty: "empty file",
  "same-text": "only its mode, encoding or line ends changed",
};

/** Files that deserved a review and could not get one. */
const GAPS = {
  missing: "no such file",
  unreadable: "could not be read",
  undecodable: "not valid text in any known encoding",
  "too-large": `larger than the limit of ${MAX_FILE_BYTES / 1_000_000} MB for one file`,
  "odd-name": "its name has a control character, a backslash or a drive letter",
  "was-binary": "replaces a binary file, so it can be reviewed only as a file",
  conflict: "has an unresolved merge conflict",
  unfetched: "its content has not been fetched into this clone",
};

const REASONS = { ...LEFT_OUT, ...GAPS };

/** Why a file is not shown to a model. */
export type Cause = keyof typeof REASONS;

export function omission(path: string, cause: Cause): Omission {
  return { path, reason: REASONS[cause], gap: cause in GAPS };
}

export function reasonFor(cause: Cause): string {
  return REASONS[cause];
}

/** A file that is kept from the model for privacy, which the user may still pick on purpose. */
export function isPrivate(cause: Cause | undefined): boolean {
  return cause === "secret" || cause === "ignored";
}
