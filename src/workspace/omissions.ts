import { InputError } from "../util/input-error";
import type { Omission } from "../protocol/snapshot";
import { formatCount } from "../util/wording";
import { MAX_FILE_BYTES, MAX_LINE_CHARACTERS } from "./limits";

// Every path of a target is reviewed, or is in one of the three states below.

/** Left out by the user's settings, or by a privacy rule that the user can override by naming the file. */
const LEFT_OUT_BY_USER = {
  outside: "outside the workspace",
  excluded: "matches the exclude setting",
  hidden: "hidden by .cursorignore, .aiignore or .aiexclude",
  secret: "may hold secrets",
  ignored: "ignored by git",
  "renamed-hidden": "renamed from a file that is hidden from assistants",
  "renamed-secret": "renamed from a secret file",
};

/** There is no text that a person wrote. */
const NOT_REVIEWABLE = {
  git: "git's own data",
  output: "MiroPRISM's own output",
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
  "same-bytes": "only its name or mode changed",
  "same-cells": "only its outputs or metadata changed",
};

/** The file needed a review and did not get one, which makes the review incomplete. */
const GAPS = {
  missing: "no such file",
  unreadable: "could not be read",
  undecodable: "not valid text in any known encoding",
  "bad-notebook": "not a valid Jupyter notebook of format 4",
  "too-large": `larger than the limit of ${MAX_FILE_BYTES / 1_000_000} MB for one file`,
  "odd-name": "its name has a control character, a backslash or a drive letter",
  "was-binary": "replaces a binary file, so it can be reviewed only as a file",
  "new-minified": "new code that looks minified, so exclude it or shorten its lines",
  "no-longer-text": "was text, and is now a binary file, a link or a submodule",
  "newly-hidden": "hidden by a rule that this change adds to .cursorignore, .aiignore or .aiexclude",
  "newly-encrypted": "made a secret file by a filter that this change adds to .gitattributes",
  "moved-out-of-sight": "moved to a name that is never sent, so review it before the move or move it back",
  "code-out-of-sight": "new code under a name that is never sent, so rename it or exclude it",
  "long-line": `has a changed line of over ${formatCount(MAX_LINE_CHARACTERS)} characters, so exclude it or break the line`,
  filtered: "under a git filter, which is not run, so stage it to show whether it was edited",
  conflict: "has an unresolved merge conflict",
  unfetched: "its content has not been fetched into this clone",
  "in-submodule": "changed inside a submodule, so review it in that repository",
  "moved-submodule": "the submodule points to another commit, so review its commits in that repository",
};

const REASONS = { ...LEFT_OUT_BY_USER, ...NOT_REVIEWABLE, ...GAPS };

/** Why a file is not shown to a model. */
export type Cause = keyof typeof REASONS;

export function omission(path: string, cause: Cause): Omission {
  return { path, reason: REASONS[cause], gap: isGap(cause) };
}

export function reasonFor(cause: Cause): string {
  return REASONS[cause];
}

export function isGap(cause: Cause): boolean {
  return cause in GAPS;
}

/** A file that is kept from the model for privacy, which the user may still choose on purpose. */
export function isPrivate(cause: Cause | undefined): boolean {
  return cause === "secret" || cause === "ignored";
}

/** No file of a target can be sent. If one of them is a gap, that is an incomplete review and not a pass. */
export class NothingReviewed extends InputError {
  readonly isIncomplete: boolean;

  constructor(
    message: string,
    readonly notReviewed: Omission[],
  ) {
    const isIncomplete = notReviewed.some(({ gap }) => gap);
    super(message, isIncomplete ? "invalid" : "nothing-to-review");
    this.isIncomplete = isIncomplete;
  }
}
