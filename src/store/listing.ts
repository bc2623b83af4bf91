import * as z from "zod";
import type { Dismissal } from "../protocol/citations/dismissal";
import { MODE_IDS } from "../protocol/modes";
import { RUN_VERSION, type Run } from "../protocol/run/run";
import { sectionsOf } from "../protocol/synthesis/sections";
import { synthesise, type Synthesis } from "../protocol/synthesis/synthesis";
import { Usage } from "../protocol/usage";
import { VERDICTS } from "../protocol/vocabulary";
import { sha256 } from "../util/hash";
import { messageOf } from "../util/input-error";
import type { OutputFolder } from "./folder";
import { SUMMARY } from "./run-file";
import { currentRun, listSlugs } from "./runs";

// Opening hundreds of runs takes seconds, so a finished run's row is cached beside it. Saving the run removes that.

const Row = z.object({
  ...{ id: z.string(), title: z.string(), mode: z.enum(MODE_IDS), startedAt: z.iso.datetime() },
  ...{ status: z.enum(["complete", "incomplete"]), verdict: z.enum(VERDICTS).nullable(), standing: z.int() },
  ...{ usage: Usage, cost: z.number().nullable(), replay: z.boolean() },
});
const Cached = z.object({ key: z.string(), row: Row });

/** A review as a list shows it. `standing` counts its findings. */
export type ListedReview = Omit<z.infer<typeof Row>, "status"> & Pick<Synthesis, "slug" | "status">;

/** The latest review of each slug. One that cannot be opened is reported, and does not hide the others. */
export async function listLatest(
  folder: OutputFolder,
  dismissals: readonly Dismissal[],
): Promise<{ reviews: ListedReview[]; problems: string[] }> {
  const slugs = await listSlugs(folder);
  const keyOf = cacheKeys(folder, dismissals);
  const cached = await Promise.all(
    slugs.map((slug) => cachedRow(folder, slug, keyOf).catch(() => undefined)),
  );
  const reviews: ListedReview[] = [];
  const problems: string[] = [];
  for (const [index, slug] of slugs.entries()) {
    try {
      const run = cached[index] ? undefined : await currentRun(folder, slug);
      const review = cached[index] ?? (run && (await cacheRow(folder, run, dismissals)));
      if (review) reviews.push(review);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  return { reviews, problems };
}

/** A run's row. It is cached if the run has finished and the folder can be written to. */
export async function cacheRow(
  folder: OutputFolder,
  run: Run,
  dismissals: readonly Dismissal[],
): Promise<ListedReview> {
  const synthesis = synthesise(run, dismissals);
  const { id, slug, title, mode, startedAt, status, verdict, usage, cost, replay } = synthesis;
  const standing = sectionsOf(synthesis).standing.length;
  const row = { id, title, mode, startedAt, status, verdict, standing, usage, cost, replay };
  if (run.status === "finished") {
    const json = JSON.stringify({ key: await cacheKeys(folder, dismissals)(slug), row });
    await folder.write(`runs/${slug}/${SUMMARY}`, json).catch(() => undefined);
  }
  return { ...row, slug };
}

async function cachedRow(
  folder: OutputFolder,
  slug: string,
  keyOf: (slug: string) => Promise<string>,
): Promise<ListedReview | undefined> {
  const { key, row } = Cached.parse(JSON.parse((await folder.read(`runs/${slug}/${SUMMARY}`)) ?? ""));
  return key === (await keyOf(slug)) ? { ...row, slug } : undefined;
}

/** A row holds for one format and one set of dismissals. The size shows a run.json that was changed by other means. */
function cacheKeys(
  folder: OutputFolder,
  dismissals: readonly Dismissal[],
): (slug: string) => Promise<string> {
  const dismissed = sha256(JSON.stringify(dismissals));
  return async (slug) => [RUN_VERSION, dismissed, await folder.sizeOf(`runs/${slug}/run.json`)].join(" ");
}
