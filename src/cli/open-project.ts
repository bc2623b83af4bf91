import { realpath, stat } from "node:fs/promises";
import { resolve } from "node:path";
import type { Run } from "../protocol/run/run";
import type { Project } from "../runner/project";
import { findRun } from "../runner/stored";
import { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import { pathBelow } from "../workspace/files/files";
import { gitRoot } from "../workspace/git/repository";
import type { LocationOptions, ReviewOptions } from "./options";

export type ProjectOptions = LocationOptions & Pick<ReviewOptions, "exclude" | "readDependencies">;

export async function openProject(options: ProjectOptions): Promise<Project> {
  const { exclude = [], readDependencies } = options;
  const named = options.workspace ?? (process.env.WORKSPACE || undefined);
  const path = resolve(named ?? (await gitRoot(process.cwd())) ?? ".");
  if (!(await stat(path).catch(() => undefined))?.isDirectory()) {
    const source = options.workspace === undefined ? "the WORKSPACE variable" : "--workspace";
    throw new InputError(`The workspace ${path} is not a folder. Check ${source}.`);
  }
  const root = await realpath(path);
  const folder = new OutputFolder(root, options.outputFolder.replace(/^\.\/|\/+$/g, ""), options.keepArchive);
  return { workspace: { root, exclude, readDependencies, outputFolder: folder.name }, folder };
}

/** Jenkins sets WORKSPACE for a whole job. Changes are those of the repository below it in which the command runs. */
export async function projectOfChanges(options: ProjectOptions): Promise<Project> {
  const outer = await openProject(options);
  const repository = options.workspace === undefined ? await gitRoot(process.cwd()) : undefined;
  const isBelow = repository !== undefined && pathBelow(outer.workspace.root, repository);
  return isBelow ? openProject({ ...options, workspace: repository }) : outer;
}

/** The stored review that a slug names, whether it was of changes or of files. `find` chooses among its runs. */
export async function openRun(
  slug: string,
  options: ProjectOptions,
  find = findRun,
): Promise<{ run: Run; project: Project }> {
  const [inner, outer] = [await projectOfChanges(options), await openProject(options)];
  const isInner =
    inner.workspace.root !== outer.workspace.root && (await findRun(inner.folder, slug).catch(() => false));
  const project = isInner ? inner : outer;
  return { run: await find(project.folder, slug), project };
}
