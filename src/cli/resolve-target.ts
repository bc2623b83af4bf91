import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { ChangesTarget, Target } from "../protocol/target";
import type { Project } from "../runner/project";
import { InputError } from "../util/input-error";
import { pathBelow } from "../workspace/files/files";
import { branchTarget } from "../workspace/git/branch-target";
import { commitTarget } from "../workspace/git/comparison";
import { findBranch } from "../workspace/git/repository";
import { openProject, projectOfChanges } from "./open-project";
import type { ReviewOptions } from "./options";

/** What the arguments of `review` ask for, and where. */
export async function resolveTarget(
  words: readonly string[],
  options: ReviewOptions,
): Promise<{ project: Project; target: Target }> {
  const [project, inner] = [await openProject(options), await projectOfChanges(options)];
  const isFile =
    options.lines !== undefined || existsSync(resolvePath(project.workspace.root, words[0] ?? ""));
  const { root } = inner.workspace;
  const named = isFile ? undefined : await namedChanges(root, words, options);
  const flagged = flaggedChanges(options, options.changes ? "branch-and-uncommitted" : "branch");
  const changes = named ?? (flagged && narrowed(flagged, root, words));
  if (changes) return { project: inner, target: changes };
  return { project, target: pathsTarget(project.workspace.root, words, options) };
}

/** What the arguments of `check` ask for. With none, it is this branch with its uncommitted work. */
export async function resolveChanges(
  root: string,
  words: readonly string[],
  options: ReviewOptions,
): Promise<ChangesTarget> {
  const isFile = existsSync(resolvePath(root, words[0] ?? ""));
  const named = isFile ? undefined : await namedChanges(root, words, options);
  return (
    named ??
    narrowed(flaggedChanges(options, "branch-and-uncommitted") ?? (await branchTarget(root)), root, words)
  );
}

/** Only the part of a change that lies in these files and folders, if any are given. */
export function narrowed(target: ChangesTarget, root: string, paths: readonly string[]): ChangesTarget {
  return paths.length > 0 ? { ...target, paths: paths.map((path) => resolvePath(root, path)) } : target;
}

function flaggedChanges(
  { changes, staged, base, commit }: ReviewOptions,
  scope: "branch" | "branch-and-uncommitted",
): ChangesTarget | undefined {
  if (commit !== undefined) return commitTarget(commit);
  if (base !== undefined) return { kind: "changes", scope, base };
  if (staged) return { kind: "changes", scope: "staged" };
  return changes ? { kind: "changes", scope: "uncommitted" } : undefined;
}

/** The first argument can be a branch, or a range A..B. No revision has "/." or "./" in it. */
async function namedChanges(
  root: string,
  [first = "", ...paths]: readonly string[],
  { changes, staged, base, commit }: ReviewOptions,
): Promise<ChangesTarget | undefined> {
  const isRange = first.includes("..") && !/[/\\]\.|\.[/\\]|^\.+$/.test(first);
  const head = isRange ? undefined : await findBranch(root, first);
  if (!isRange && head === undefined) return undefined;
  if (changes || staged || commit !== undefined || (isRange && base !== undefined)) {
    const flags = `--changes, --staged${isRange ? ", --base" : ""} or --commit`;
    throw new InputError(`"${first}" names the commits to review, so it cannot be used with ${flags}.`);
  }
  return narrowed(isRange ? commitTarget(first) : await branchTarget(root, { base, head }), root, paths);
}

function pathsTarget(root: string, given: readonly string[], { lines }: ReviewOptions): Target {
  const paths = given.map((path) => resolvePath(root, path));
  const [path, ...others] = paths;
  if (path === undefined) {
    throw new InputError(
      "Name a file or a folder, or use --changes, --staged, --base REF or --commit REV. For this branch, run: miroprism check",
    );
  }
  if (!lines) return { kind: "paths", paths };
  if (others.length > 0) throw new InputError("--lines works with only one file.");
  return { kind: "selection", path, lines };
}

/** A path is relative to the current folder, as in any command, unless only the workspace has it. */
function resolvePath(root: string, path: string): string {
  const [here, inWorkspace] = [resolve(path), resolve(root, path)];
  const isInside = pathBelow(root, here) !== undefined;
  return existsSync(here) && (isInside || !existsSync(inWorkspace)) ? here : inWorkspace;
}
