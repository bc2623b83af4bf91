import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync } from "node:fs";
import { devNull } from "node:os";
import { basename, isAbsolute, join, resolve } from "node:path";
import { printStatus } from "../../../src/cli/terminal";
import { InputError, messageOf } from "../../../src/util/input-error";
import { CACHE } from "../../paths";
import type { Change } from "./cases";

export const BASE_BRANCH = "main";

/** The user's hooks, filters and signing must not touch a rebuilt repository. */
const ISOLATED = {
  ...{ GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: "1" },
  ...{ GIT_AUTHOR_NAME: "author", GIT_AUTHOR_EMAIL: "author@example.invalid" },
  ...{ GIT_COMMITTER_NAME: "author", GIT_COMMITTER_EMAIL: "author@example.invalid" },
};

/**
 * Makes a repository below `scratch` with two commits: the base's tree on `main`, and the head's tree on the
 * checked-out branch, with the messages of `base..head`. It has no later history, which could give a fix away.
 */
export function checkOut(change: Change, clones: string | undefined, scratch: string): string {
  try {
    return rebuild(change, cloneOf(change, clones), mkdtempSync(join(scratch, "repository-")));
  } catch (error) {
    throw new InputError(`${change.id}: ${messageOf(error)}`);
  }
}

export function git(folder: string, ...args: string[]): string {
  return gitBytes(folder, args).toString().trimEnd();
}

function cloneOf({ repository, base, head }: Change, clones: string | undefined): string {
  const hasBoth = (clone: string): boolean => [base, head].every((commit) => hasCommit(clone, commit));
  const supplied = isAbsolute(repository)
    ? repository
    : clones && resolve(clones, basename(repository, ".git"));
  if (supplied) {
    if (hasBoth(supplied)) return supplied;
    throw new Error(
      `${supplied} is not a clone with the commits ${base} and ${head}. Clone it there, or fetch them.`,
    );
  }

  const clone = join(CACHE, "eval/clones", repository.replace(/[^\w-]+/g, "-"));
  if (hasBoth(clone)) return clone;
  const url = /^[\w.-]+\/[\w.-]+$/.test(repository) ? `https://github.com/${repository}.git` : repository;
  printStatus(`Fetching ${url}`);
  mkdirSync(clone, { recursive: true });
  git(clone, "init", "--bare");
  const refspecs = [base, head].map((commit) => `${commit}:refs/cases/${commit}`);
  git(clone, "fetch", "--quiet", "--no-tags", "--", url, ...refspecs);
  return clone;
}

function hasCommit(clone: string, commit: string): boolean {
  try {
    return existsSync(clone) && git(clone, "cat-file", "-t", commit) === "commit";
  } catch {
    return false;
  }
}

function rebuild({ id, base, head }: Change, clone: string, root: string): string {
  const here = (args: string[], input?: string | Buffer): string =>
    gitBytes(root, args, input, ISOLATED).toString().trim();
  here(["init", "--template=", "--initial-branch=change"]);

  const objects = git(
    clone,
    "rev-list",
    "--objects",
    "--missing=print",
    `${base}^{tree}`,
    `${head}^{tree}`,
  ).split("\n");
  const missing = new Set(objects.filter((line) => line.startsWith("?")).map((line) => line.slice(1)));
  const present = objects.filter((line) => !line.startsWith("?"));
  here(
    ["index-pack", "--stdin"],
    gitBytes(clone, ["pack-objects", "--quiet", "--stdout"], `${present.join("\n")}\n`),
  );

  // A partial clone lacks some files. They can be left out unless the change touches them.
  const changed = git(clone, "diff-tree", "-r", "--no-renames", base, head).split(/\s/);
  if (changed.some((word) => missing.has(word)))
    throw new Error(`${clone} lacks a changed file. Use a full clone.`);
  if (missing.size > 0) printStatus(`${id}: files left out because the clone lacks them: ${missing.size}.`);

  const treeOf = (commit: string): string => {
    const entries = git(clone, "ls-tree", "-r", "-z", "--full-tree", commit).split("\0");
    const kept = entries.filter((entry) => !missing.has(entry.split(/\s/)[2] ?? ""));
    here(["read-tree", "--empty"]);
    here(["update-index", "-z", "--index-info"], kept.join("\0"));
    return here(["write-tree"]);
  };
  const first = here(["commit-tree", treeOf(base)], "Base\n");
  const messages = git(clone, "log", "--reverse", "--no-show-signature", "--format=%B", `${base}..${head}`);
  const second = here(["commit-tree", treeOf(head), "-p", first], `${messages}\n`);
  here(["branch", BASE_BRANCH, first]);
  here(["reset", "--hard", second]);
  return root;
}

function gitBytes(cwd: string, args: string[], input?: string | Buffer, env: NodeJS.ProcessEnv = {}): Buffer {
  return execFileSync("git", args, {
    cwd,
    input,
    env: { ...process.env, ...env },
    stdio: "pipe",
    maxBuffer: Infinity,
  });
}
