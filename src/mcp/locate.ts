import type { Run } from "../protocol/run/run";
import type { Project } from "../runner/project";
import type { findLastFinished } from "../runner/stored";
import { chooseFolder } from "./folders";
import type { Job } from "./job";
import type { Place, ToolContext } from "./tool";

/** The folder that a call is about. `notes` go into its answer. */
export async function locate(
  named: string | undefined,
  { start, isPinned, listRoots, open, folders, onLocated }: ToolContext,
  slug?: string,
): Promise<Place & { notes: string[] }> {
  const roots = await listRoots();
  const known = [...folders.keys()].filter((one) => slug !== undefined && one.startsWith(slug));
  const last = named === undefined && folders.get((known.length === 1 ? known[0] : slug) ?? "");
  const { folder, notes } = last
    ? { folder: last, notes: [] }
    : await chooseFolder(named, { start, isPinned, roots });
  onLocated(folder, notes);
  return { ...(await open(folder)), notes };
}

/** The review that a call names, and this server's job on it if there is one. */
export async function openReview(
  { slug, folder }: { slug: string; folder?: string },
  context: ToolContext,
  find?: typeof findLastFinished,
): Promise<{ run: Run; project: Project; job: Job | undefined }> {
  const { projects, openRun } = await locate(folder, context, slug);
  const roots = [projects.changes, projects.files].map(({ workspace }) => workspace.root);
  const jobOn = (name: string): Job | undefined =>
    [...context.jobs].find((job) => job.run.slug === name && roots.includes(job.project.workspace.root));

  // A run that is under way may not be on disk yet.
  const job = jobOn(slug);
  if (job && !job.isOver) return { run: job.run, project: job.project, job };
  const { run, project } = await openRun(slug, find);
  const found = jobOn(run.slug);
  // The result that it holds is out of date if another process has worked on the slug since.
  return { run, project, job: found?.isOver && found.run.id !== run.id ? undefined : found };
}
