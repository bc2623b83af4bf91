import { existsSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { InputError } from "../util/input-error";
import type { Snapshot } from "../protocol/snapshot";
import { commitTarget } from "../workspace/git/comparison";
import { NothingReviewed } from "../workspace/omissions";
import { takeSnapshot } from "../workspace/snapshot/take-snapshot";
import type { ChangesTarget, Target } from "../protocol/target";
import type { Workspace } from "../workspace/workspace";
import { locationOfChanges, openLocation, type ReviewLocation } from "./open-location";
import type { LocationOptions, ReviewOptions } from "./options";
import { confirm } from "./terminal";

type TargetOptions = LocationOptions &
  Pick<ReviewOptions, "changes" | "staged" | "base" | "commit" | "lines" | "exclude">;

/** What the arguments of `review` ask for, and where. */
export async function resolveTarget(
  paths: readonly string[],
  options: TargetOptions,
): Promise<{ location: ReviewLocation; target: Target }> {
  const location = await openLocation(options, options.exclude);
  const { root } = location.workspace;
  const changes = changesTarget(options);
  if (changes && paths.length > 0) {
    throw new InputError(
      "Paths cannot be combined with --changes, --staged, --base or --commit. To leave files out of a change, use --exclude.",
    );
  }
  const target = changes ?? rangeTarget(root, paths, options) ?? pathsTarget(root, paths, options);
  if (target.kind !== "changes") return { location, target };
  return { location: await locationOfChanges(options, options.exclude), target };
}

/** The target's snapshot, or the error that says why nothing can be sent. */
export async function snapshotFor(
  workspace: Workspace,
  target: Target,
  options: Pick<ReviewOptions, "yes" | "intent" | "readDependencies">,
): Promise<Snapshot | NothingReviewed> {
  const { yes, intent, readDependencies } = options;
  try {
    return await withConfirmation(yes, (confirmed) =>
      takeSnapshot({ ...workspace, readDependencies }, target, { confirmed, intent }),
    );
  } catch (error) {
    if (error instanceof NothingReviewed) return error;
    throw error;
  }
}

/** Reads a target, and asks the user first if that would send an ignored or secret file. */
export async function withConfirmation<T>(
  confirmed: boolean | undefined,
  read: (confirmed: boolean) => Promise<T>,
): Promise<T> {
  try {
    return await read(confirmed ?? false);
  } catch (error) {
    if (!(error instanceof InputError) || error.kind !== "needs-confirmation") throw error;
    if (await confirm(error.message)) return read(true);
    throw new InputError(`${error.message} Nothing was sent. To send it without being asked, add --yes.`);
  }
}

function changesTarget({ changes, staged, base, commit }: TargetOptions): ChangesTarget | undefined {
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
  { lines }: TargetOptions,
): Target | undefined {
  const isRange = text.includes("..") && !/[/\\]\.|\.[/\\]|^\.+$/.test(text) && others.length === 0 && !lines;
  return isRange && !existsSync(resolvePath(root, text)) ? commitTarget(text) : undefined;
}

function pathsTarget(root: string, given: readonly string[], { lines }: TargetOptions): Target {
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
