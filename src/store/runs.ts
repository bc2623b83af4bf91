import { isUnderWay } from "../protocol/run/progress";
import { applyEvent } from "../protocol/run/events";
import { InputError, messageOf } from "../util/input-error";
import { Run } from "../protocol/run/run";
import type { OutputFolder } from "./folder";
import { holderOf } from "./lock";
import { parseRun, type Known } from "./run-file";

/** Where a slug's earlier runs are moved to, below its own folder. */
export const EARLIER = "earlier";

/** The latest runs, newest first. One that cannot be opened is reported, and does not hide the others. */
export async function listRuns(
  folder: OutputFolder,
  limit: number,
  known?: Known,
): Promise<{ runs: Run[]; problems: string[] }> {
  const runs: Run[] = [];
  const problems: string[] = [];
  const report = (error: unknown): never[] => (problems.push(messageOf(error)), []);
  const earlier: { id: string; slug: string }[] = [];

  for (const slug of await listSlugs(folder).catch(report)) {
    runs.push(...(await currentRun(folder, slug, known).then((run) => (run ? [run] : []), report)));
    const ids = await folder.list(`runs/${slug}/${EARLIER}`).catch(report);
    earlier.push(...ids.map((id) => ({ id, slug })));
  }
  for (const { id, slug } of earlier.sort(newestFirst).slice(0, limit)) {
    runs.push(
      ...(await readRun(folder, slug, id, known).then((run) => (run ? [asInterrupted(run)] : []), report)),
    );
  }
  const unique = new Map(runs.map((run) => [run.id, run]));
  return { runs: [...unique.values()].sort(newestFirst).slice(0, limit), problems };
}

/** The latest run of a slug. Any unique prefix of the slug works. */
export async function findRun(folder: OutputFolder, wanted: string): Promise<Run> {
  const slugs = await listSlugs(folder);
  const matches = slugs.includes(wanted) ? [wanted] : slugs.filter((slug) => slug.startsWith(wanted));
  const [slug, ...others] = matches;
  if (others.length > 0)
    throw new InputError(`"${wanted}" matches several reviews. Use one of: ${matches.join(", ")}.`);
  const run = slug === undefined ? undefined : await currentRun(folder, slug);
  if (run) return run;
  const known = slugs.length > 0 ? `Use one of: ${slugs.slice(0, 20).join(", ")}.` : "Run a review first.";
  throw new InputError(`There is no run "${wanted}" in ${folder.locate("runs")}. ${known}`);
}

/** Like `findRun`, but it looks past later runs of the slug that did not finish, unless one continues it. */
export async function findLastFinished(folder: OutputFolder, wanted: string): Promise<Run> {
  const latest = await findRun(folder, wanted);
  if (latest.status === "finished") return latest;
  for (const id of (await folder.list(`runs/${latest.slug}/${EARLIER}`)).sort().reverse()) {
    const run = await readRun(folder, latest.slug, id).catch(() => undefined);
    if (run?.status !== "finished") continue;
    if (run.seed !== latest.seed) return run;
    throw new InputError(
      `This review was continued already, and stopped. Run: miroprism resume ${latest.slug}`,
    );
  }
  return latest;
}

/** The slug's current run, or the earlier one with this id. */
export async function readRun(
  folder: OutputFolder,
  slug: string,
  earlierId?: string,
  known?: Known,
): Promise<Run | undefined> {
  const path =
    earlierId === undefined ? `runs/${slug}/run.json` : `runs/${slug}/${EARLIER}/${earlierId}/run.json`;
  const text = await folder.read(path);
  if (text === undefined) return undefined;
  try {
    return await parseRun(folder, slug, text, known);
  } catch (error) {
    throw new InputError(`${folder.name}/${path} ${messageOf(error)}`);
  }
}

/** The slug's current run. One that says it is running, and that no process holds, was interrupted. */
export async function currentRun(
  folder: OutputFolder,
  slug: string,
  known?: Known,
): Promise<Run | undefined> {
  const run = await readRun(folder, slug, undefined, known);
  return run && isUnderWay(run.status) && (await holderOf(folder, slug)) === undefined
    ? asInterrupted(run)
    : run;
}

function asInterrupted(run: Run): Run {
  if (!isUnderWay(run.status)) return run;
  const halt = { cause: "interrupted", message: "The review was interrupted. Resume it to finish." } as const;
  return applyEvent(run, { type: "halted", status: "paused", halt }, run.updatedAt);
}

export async function listSlugs(folder: OutputFolder): Promise<string[]> {
  return (await folder.list("runs")).filter((name) => Run.shape.slug.safeParse(name).success).sort();
}

/** An id begins with the time at which its run started. */
export function newestFirst(a: { id: string }, b: { id: string }): number {
  return Number(b.id > a.id) - Number(b.id < a.id);
}
