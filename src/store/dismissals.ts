import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { Dismissal, placesOf } from "../protocol/citations/dismissal";
import { messageOf } from "../util/input-error";
import { signatureOf } from "../protocol/citations/signature";
import type { Finding } from "../protocol/run/run";
import { formatDate } from "../util/wording";
import type { OutputFolder } from "./folder";
import { checkStored, parseVersioned } from "./versioned";

// Each dismissal is a file of its own, so that neither two windows nor two branches can conflict.

const VERSION = 1;
const Stored = Dismissal.omit({ id: true, missingFiles: true }).extend({ version: z.literal(VERSION) });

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
      const { date, reason, severity, signature, places } = checkStored(json, Stored);
      const id = name.slice(0, -".json".length);
      dismissals.push(withMissingFiles({ id, date, reason, severity, signature, places }, folder));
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
): Promise<Dismissal> {
  const id = randomUUID();
  const content = {
    date: formatDate(new Date().toISOString()),
    reason,
    severity,
    signature: signatureOf(claims),
    places: placesOf(claims),
  };
  await folder.write(
    `dismissals/${id}.json`,
    `${JSON.stringify({ version: VERSION, ...content }, null, 2)}\n`,
  );
  return withMissingFiles({ id, ...content }, folder);
}

export async function removeDismissal(folder: OutputFolder, { id }: Dismissal): Promise<void> {
  await folder.remove(`dismissals/${id}.json`);
}

function withMissingFiles(dismissal: Dismissal, { root }: OutputFolder): Dismissal {
  const files = dismissal.places?.map(({ file }) => file);
  return { ...dismissal, missingFiles: files?.filter((file) => !existsSync(join(root, file))) };
}
