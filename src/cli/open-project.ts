import { realpath, stat } from "node:fs/promises";
import { resolve } from "node:path";
import type { Run } from "../protocol/run/run";
import { assertNotCommitted } from "../runner/committed";
import type { Project } from "../runner/project";
import { findRun, latestOnBranch } from "../runner/stored";
import { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import { pathBelow } from "../workspace/files/files";
import { gitRoot } from "../workspace/git/repository";
import type { LocationOptions, ReviewOptions } from "./options";
import { printStatus } from "./terminal";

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

type Opened = Promise<{ run: Run; project: Project }>;

/** A stored review to act on, as `locateRun` finds it. One that was committed to git is refused. */
export async function openRun(slug: string | undefined, options: ProjectOptions, find = findRun): Opened {
  const opened = await locateRun(slug, options, find);
  await assertNotCommitted(opened.project.folder, opened.run.slug);
  return opened;
}

/**
 * The review that a slug names, whether it was of changes or of files. Without a slug it is this branch's latest, which
 * is then named on stderr. `find` chooses among its runs.
 */
export async function locateRun(slug: string | undefined, options: ProjectOptions, find = findRun): Opened {
  const [inner, outer] = [await projectOfChanges(options), await openProject(options)];
  const isNested = inner.workspace.root !== outer.workspace.root;
  if (slug !== undefined) {
    const project = isNested && (await findRun(inner.folder, slug).catch(() => false)) ? inner : outer;
    return { run: await find(project.folder, slug), project };
  }
  for (const project of isNested ? [inner, outer] : [outer]) {
    const latest = await latestOnBranch(project.folder);
    if (!latest) continue;
    printStatus(`Using the review ${latest.slug}: ${latest.snapshot.title}.`);
    return { run: await find(project.folder, latest.slug), project };
  }
  throw new InputError(
    'This branch has no review yet. Run "miroprism check", or name a review from "miroprism list".',
  );
}
