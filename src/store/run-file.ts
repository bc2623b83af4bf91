import * as z from "zod";
import { Run, RUN_VERSION } from "../protocol/run/run";
import type { Snapshot } from "../protocol/snapshot";
import { sha256 } from "../util/hash";
import type { OutputFolder } from "./folder";
import { migrateRun } from "./migrate";
import { checkStored, parseVersioned } from "./versioned";

// A run is saved after every answer, and its snapshot never changes. So a large snapshot is written once, to a file
// that is named after its content, and run.json holds that name.

/** Below a slug's folder. It serves all runs of the slug, and stays in place when a run is moved aside. */
export const SNAPSHOTS = "snapshots";

/** Caches what a list shows of the current run. */
export const SUMMARY = ".summary.json";

const MAX_INLINE_CHARACTERS = 200_000;

const Split = z.looseObject({ snapshot: z.string().regex(/^[\da-f]{64}$/) });
const Finished = z.object({ id: z.string(), status: z.literal("finished"), updatedAt: z.string() });

/** Looks up a run that the caller has in memory. A finished run is not validated again unless it has changed. */
export type Known = (id: string) => Run | undefined;

const hashes = new WeakMap<Snapshot, string | undefined>();

/** Saves a slug's current run. The snapshot is in place first, so a crash leaves the old state or the new. */
export async function writeRun(folder: OutputFolder, run: Run): Promise<void> {
  const { slug, snapshot } = run;
  if (!hashes.has(snapshot)) {
    const json = JSON.stringify(snapshot);
    hashes.set(snapshot, json.length > MAX_INLINE_CHARACTERS ? sha256(json) : undefined);
  }
  const hash = hashes.get(snapshot);
  if (hash && (await folder.sizeOf(snapshotPath(slug, hash))) === undefined) {
    await folder.write(snapshotPath(slug, hash), JSON.stringify(snapshot));
  }
  await folder.remove(`runs/${slug}/${SUMMARY}`);
  await folder.write(`runs/${slug}/run.json`, JSON.stringify({ ...run, snapshot: hash ?? snapshot }));
}

/** Parses the text of a run.json of this slug. It throws a message that the caller puts after the file's name. */
export async function parseRun(
  folder: OutputFolder,
  slug: string,
  text: string,
  known?: Known,
): Promise<Run> {
  const json = migrateRun(parseVersioned(text, RUN_VERSION));
  const finished = Finished.safeParse(json).data;
  const held = finished && known?.(finished.id);
  if (held?.status === "finished" && held.updatedAt === finished?.updatedAt) return { ...held, slug };

  const split = Split.safeParse(json).data;
  if (!split) return { ...checkStored(json, Run), slug };
  const snapshot = await folder.read(snapshotPath(slug, split.snapshot));
  if (snapshot === undefined)
    throw new Error(`is damaged: its file in ${SNAPSHOTS}/ is missing. Restore it or delete the run.`);
  return { ...checkStored({ ...split, snapshot: parseVersioned(snapshot, RUN_VERSION) }, Run), slug };
}

function snapshotPath(slug: string, hash: string): string {
  return `runs/${slug}/${SNAPSHOTS}/${hash}.json`;
}
