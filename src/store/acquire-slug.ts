import { randomUUID } from "node:crypto";
import { InputError } from "../util/input-error";
import type { Run } from "../protocol/run/run";
import type { OutputFolder } from "./folder";
import { holderOf, lockSlug, type Lock } from "./lock";
import { SNAPSHOTS } from "./run-file";
import { EARLIER, readRun } from "./runs";

/**
 * Locks a slug for the run, and moves any other run's files aside. A new run whose slug is busy gets
 * `<slug>-2`, `-3` and so on. Continue with the returned run, since another process may have saved a newer state.
 */
export async function acquireSlug(
  folder: OutputFolder,
  run: Run,
  isNew: boolean,
): Promise<{ run: Run; lock: Lock }> {
  await folder.create("runs/.gitignore", "*\n");
  for (let attempt = 1; ; attempt++) {
    const slug = attempt === 1 ? run.slug : `${run.slug}-${attempt}`;
    const lock = await lockSlug(folder, slug);
    if (lock) {
      try {
        return { run: await takeOverFolder(folder, { ...run, slug }), lock };
      } catch (error) {
        await lock.abandon();
        throw error;
      }
    }
    if (!isNew) {
      throw new InputError(
        `The run ${slug} is in use by process ${(await holderOf(folder, slug)) ?? "unknown"}. Resume it there, or try again when that process has ended.`,
      );
    }
  }
}

async function takeOverFolder(folder: OutputFolder, run: Run): Promise<Run> {
  const runFolder = `runs/${run.slug}`;
  const current = await readRun(folder, run.slug).catch(() => undefined);
  if (current?.id === run.id) return later(run, current);

  await moveFiles(folder, runFolder, `${runFolder}/${EARLIER}/${current?.id ?? `0-${randomUUID()}`}`);
  const own = await readRun(folder, run.slug, run.id).catch(() => undefined);
  if (!own) return run;
  await moveFiles(folder, `${runFolder}/${EARLIER}/${run.id}`, runFolder);
  await folder.remove(`${runFolder}/${EARLIER}/${run.id}`);
  return later(run, own);
}

async function moveFiles(folder: OutputFolder, from: string, to: string): Promise<void> {
  const names = (await folder.list(from)).filter(
    (name) => ![EARLIER, SNAPSHOTS].includes(name) && !name.startsWith("."),
  );
  for (const name of names) await folder.move(`${from}/${name}`, `${to}/${name}`);
}

function later(known: Run, stored: Run): Run {
  return stored.updatedAt > known.updatedAt ? stored : known;
}
