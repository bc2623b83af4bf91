import { randomUUID } from "node:crypto";
import { lstat, readFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import { Dismissal, hasLeft, placesOf, withSurroundings } from "../protocol/citations/dismissal";
import { messageOf } from "../util/input-error";
import { signatureOf } from "../protocol/citations/signature";
import type { Finding } from "../protocol/run/run";
import type { Snapshot } from "../protocol/snapshot";
import { formatDate } from "../util/wording";
import type { OutputFolder } from "./folder";
import { checkStored, parseVersioned } from "./versioned";

// Each dismissal is a file of its own, so that neither two windows nor two branches can conflict.

const VERSION = 1;
const MAX_READ_BYTES = 10_000_000;
const Stored = Dismissal.omit({ id: true }).extend({ version: z.literal(VERSION) });

export async function readDismissals(
  folder: OutputFolder,
): Promise<{ dismissals: Dismissal[]; problems: string[] }> {
  const dismissals: Dismissal[] = [];
  const problems: string[] = [];
  const names = await folder
    .list("dismissals")
    .catch((error: unknown) => (problems.push(messageOf(error)), []));
  for (const name of names.filter((one) => one.endsWith(".json"))) {
    try {
      const json = parseVersioned((await folder.read(`dismissals/${name}`)) ?? "", VERSION);
      const stored = checkStored(json, Stored);
      const id = name.slice(0, -".json".length);
      dismissals.push(await located(Dismissal.parse({ ...stored, id }), folder));
    } catch (error) {
      problems.push(`${folder.name}/dismissals/${name} ${messageOf(error)}`);
    }
  }
  return { dismissals, problems };
}

export async function addDismissal(
  folder: OutputFolder,
  { claims, severity }: Pick<Finding, "claims" | "severity">,
  reason: string,
  snapshot: Pick<Snapshot, "files"> = { files: [] },
  withdrawnOn?: Dismissal["withdrawnOn"],
): Promise<Dismissal> {
  const id = randomUUID();
  const content = {
    date: formatDate(new Date().toISOString()),
    reason,
    severity,
    signature: signatureOf(claims),
    places: placesOf(claims).map((place) => withSurroundings(place, snapshot)),
    withdrawnOn,
  };
  await folder.write(
    `dismissals/${id}.json`,
    `${JSON.stringify({ version: VERSION, ...content }, null, 2)}\n`,
  );
  return located({ id, ...content }, folder);
}

export async function removeDismissal(folder: OutputFolder, { id }: Dismissal): Promise<void> {
  await folder.remove(`dismissals/${id}.json`);
}

/** Notes which places have left their files, so that the dismissal can follow them. */
async function located(dismissal: Dismissal, { root }: OutputFolder): Promise<Dismissal> {
  const places = dismissal.places?.map(async (place) => {
    const path = join(root, place.file);
    const stats = await lstat(path).catch(() => undefined);
    // A dismissal can come with a cloned repository, and name a link or a device.
    if (stats && (!stats.isFile() || stats.size > MAX_READ_BYTES)) return { ...place, hasLeft: false };
    return {
      ...place,
      hasLeft: hasLeft(place.anchor, stats ? await readFile(path, "utf8").catch(() => "") : ""),
    };
  });
  return { ...dismissal, places: places && (await Promise.all(places)) };
}
