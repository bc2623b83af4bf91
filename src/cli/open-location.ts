import { realpath, stat } from "node:fs/promises";
import { resolve } from "node:path";
import type { Environment } from "../engine/context";
import { InputError } from "../util/input-error";
import { OutputFolder } from "../store/folder";
import { findRun } from "../store/runs";
import { pathBelow } from "../workspace/files/files";
import { gitRoot } from "../workspace/git/repository";
import type { LocationOptions } from "./options";

/** Where a review reads, and where it writes. */
export type ReviewLocation = Pick<Environment, "workspace" | "folder">;

export async function openLocation(
  options: LocationOptions,
  exclude: string[] = [],
): Promise<ReviewLocation> {
  const named = options.workspace ?? (process.env.WORKSPACE || undefined);
  const path = resolve(named ?? (await gitRoot(process.cwd())) ?? ".");
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) {
    const source = options.workspace === undefined ? "the WORKSPACE variable" : "--workspace";
    throw new InputError(`The workspace ${path} is not a folder. Check ${source}.`);
  }
  const root = await realpath(path);
  const folder = new OutputFolder(root, options.outputFolder.replace(/^\.\/|\/+$/g, ""), options.keepArchive);
  return { workspace: { root, exclude, outputFolder: folder.name }, folder };
}

/** Jenkins sets WORKSPACE for a whole job. Changes are those of the repository below it in which the command runs. */
export async function locationOfChanges(
  options: LocationOptions,
  exclude?: string[],
): Promise<ReviewLocation> {
  const outer = await openLocation(options, exclude);
  const repository = options.workspace === undefined ? await gitRoot(process.cwd()) : undefined;
  const isBelow = repository !== undefined && pathBelow(outer.workspace.root, repository);
  return isBelow ? openLocation({ ...options, workspace: repository }, exclude) : outer;
}

/** Where a stored review is, whether it was of changes or of files. */
export async function locationOfRun(options: LocationOptions, slug: string): Promise<ReviewLocation> {
  const [inner, outer] = [await locationOfChanges(options), await openLocation(options)];
  if (inner.workspace.root === outer.workspace.root) return outer;
  return (await findRun(inner.folder, slug).catch(() => undefined)) ? inner : outer;
}
