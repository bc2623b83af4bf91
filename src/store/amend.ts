import { InputError } from "../util/input-error";
import type { Run } from "../protocol/run/run";
import { synthesise } from "../protocol/synthesis/synthesis";
import { writeArchive } from "./archive";
import { readDismissals } from "./dismissals";
import type { OutputFolder } from "./folder";
import { lockSlug } from "./lock";
import { writeRun } from "./run-file";
import { readRun } from "./runs";

/** Changes a slug's latest review, which has finished, and its archived reports. The slug is locked meanwhile. */
export async function amendRun(
  folder: OutputFolder,
  { slug, id }: Pick<Run, "slug" | "id">,
  change: (stored: Run) => Promise<Run>,
): Promise<Run> {
  const lock = await lockSlug(folder, slug);
  if (!lock) throw new InputError(`The review ${slug} is busy. Try again when its current work has ended.`);
  try {
    const stored = await readRun(folder, slug);
    if (!stored)
      throw new InputError(`The review ${slug} is no longer in ${folder.name}. Start a new review.`);
    if (stored.id !== id) {
      const advice = stored.status === "finished" ? "Use that one." : "Resume it, and use that one.";
      throw new InputError(`There is a later review of ${slug}. ${advice}`);
    }
    const run = await change(stored);
    if (run === stored) return run;
    await writeRun(folder, run);
    await writeArchive(folder, run, synthesise(run, (await readDismissals(folder)).dismissals));
    return run;
  } finally {
    await lock.release();
  }
}
