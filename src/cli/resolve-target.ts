import { existsSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { InputError } from "../util/input-error";
import type { Project } from "../runner/project";
import { commitTarget } from "../workspace/git/comparison";
import type { ChangesTarget, Target } from "../protocol/target";
import { openProject, projectOfChanges } from "./open-project";
import type { ReviewOptions } from "./options";

/** What the arguments of `review` ask for, and where. */
export async function resolveTarget(
  paths: readonly string[],
  options: ReviewOptions,
): Promise<{ project: Project; target: Target }> {
  const project = await openProject(options);
  const { root } = project.workspace;
  const changes = changesTarget(options);
  if (changes && paths.length > 0) {
    throw new InputError(
      "Paths cannot be combined with --changes, --staged, --base or --commit. To leave files out of a change, use --exclude.",
    );
  }
  const target = changes ?? rangeTarget(root, paths, options) ?? pathsTarget(root, paths, options);
  if (target.kind !== "changes") return { project, target };
  return { project: await projectOfChanges(options), target };
}

function changesTarget({ changes, staged, base, commit }: ReviewOptions): ChangesTarget | undefined {
  if (commit !== undefined) return commitTarget(commit);
  if (base !== undefined)
    return { kind: "changes", scope: changes ? "branch-and-uncommitted" : "branch", base };
  if (staged) return { kind: "changes", scope: "staged" };
  return changes ? { kind: "changes", scope: "uncommitted" } : undefined;
}

/** A single argument of the form A..B is a range, unless a file has that name. No revision has "/." or "./" in it. */
function rangeTarget(
  root: string,
  [text = "", ...others]: readonly string[],
  { lines }: ReviewOptions,
): Target | undefined {
  const isRange = text.includes("..") && !/[/\\]\.|\.[/\\]|^\.+$/.test(text) && others.length === 0 && !lines;
  return isRange && !existsSync(resolvePath(root, text)) ? commitTarget(text) : undefined;
}

function pathsTarget(root: string, given: readonly string[], { lines }: ReviewOptions): Target {
  const paths = given.map((path) => resolvePath(root, path));
  const [path, ...others] = paths;
  if (path === undefined) {
    throw new InputError("Name a file or a folder, or use --changes, --staged, --base REF or --commit REV.");
  }
  if (!lines) return { kind: "paths", paths };
  if (others.length > 0) throw new InputError("--lines works with only one file.");
  return { kind: "selection", path, lines };
}

/** A path is relative to the current folder, as in any command, unless only the workspace has it. */
function resolvePath(root: string, path: string): string {
  const [here, inWorkspace] = [resolve(path), resolve(root, path)];
  const isInside = (here + sep).startsWith(join(root, sep));
  return existsSync(here) && (isInside || !existsSync(inWorkspace)) ? here : inWorkspace;
}
