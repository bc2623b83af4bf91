import { startTimeOf } from "./process-start";
import { type OutputFolder } from "./folder";

/** One editor process hosts many runs, so a lock with our own PID is alive only while it is in this set. */
const held = new Set<string>();

export interface Lock {
  /** Keeps the lock file, to mark an unfinished run. It clears the PID, since an editor's process keeps running. */
  abandon(): Promise<void>;
  release(): Promise<void>;
}

/** Takes the slug, or returns undefined while a live process holds it. */
export async function lockSlug(folder: OutputFolder, slug: string): Promise<Lock | undefined> {
  const path = lockPath(slug);
  const key = folder.locate(path);
  if (held.has(key)) return undefined;
  held.add(key);
  let taken = false;
  try {
    taken = await take(folder, path);
  } finally {
    if (!taken) held.delete(key);
  }
  if (!taken) return undefined;
  return {
    async abandon() {
      // If the write fails, the PID stays in the file, and the lock expires when this process ends.
      await folder.write(path, "").catch(() => undefined);
      held.delete(key);
    },
    release: () => folder.remove(path).finally(() => held.delete(key)),
  };
}

/** The PID of the live process that holds the slug, if one does. */
export async function holderOf(folder: OutputFolder, slug: string): Promise<number | undefined> {
  const path = lockPath(slug);
  if (held.has(folder.locate(path))) return process.pid;
  return otherHolder(await folder.read(path));
}

async function take(folder: OutputFolder, path: string): Promise<boolean> {
  const own = `${process.pid}\n${(await startTimeOf(process.pid)) ?? ""}`;
  if (await folder.create(path, own)) return true;
  const stale = await folder.read(path);
  if (stale === undefined) return take(folder, path);
  if (await otherHolder(stale)) return false;

  // Several processes may find the same stale lock, so replacing it needs a second lock.
  const right = `${path}-takeover`;
  if (!(await take(folder, right))) return false;
  try {
    if ((await folder.read(path)) !== stale) return false;
    await folder.write(path, own);
    return true;
  } finally {
    await folder.remove(right);
  }
}

function lockPath(slug: string): string {
  return `runs/${slug}/.lock`;
}

/** A lock holds a PID and that process's start time, since the system gives the PID to other programs later. */
async function otherHolder(lock = ""): Promise<number | undefined> {
  const [, digits, started] = /^(\d{1,9})\n(.*)$/.exec(lock) ?? [];
  const pid = Number(digits);
  return pid > 0 && pid !== process.pid && (await startTimeOf(pid)) === started ? pid : undefined;
}
