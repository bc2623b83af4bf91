import { InputError, messageOf } from "../util/input-error";
import { metricsOf } from "../protocol/synthesis/metrics";
import type { Run } from "../protocol/run/run";
import { synthesise } from "../protocol/synthesis/synthesis";
import { runFiles } from "../report/stored/run-files";
import { archiveSlot, writeArchive, type ArchiveSlot } from "./archive";
import { acquireSlug } from "./acquire-slug";
import { readDismissals } from "./dismissals";
import type { OutputFolder } from "./folder";
import { cacheRow } from "./listing";
import type { Lock } from "./lock";
import { appendMetrics, isLatestRow } from "./metrics-file";
import { writeRun } from "./run-file";

const SOON_MS = 1_000;

/** Keeps one run on disk. A disk that fails is reported through `onProblem` and never stops the review. */
export class Recorder {
  private lock: Lock | undefined;
  private unsaved: Run | undefined;
  private saved: Run | undefined;
  private timer: NodeJS.Timeout | undefined;
  private saving = Promise.resolve();
  private readonly written = new Map<string, string>();

  constructor(
    private readonly folder: OutputFolder,
    private readonly onProblem: (message: string) => void,
  ) {}

  /** See `acquireSlug`. It throws only when another process holds a run that is to be resumed. */
  async open(run: Run, isNew: boolean): Promise<Run> {
    try {
      const claimed = await acquireSlug(this.folder, run, isNew);
      this.lock = claimed.lock;
      return claimed.run;
    } catch (error) {
      if (error instanceof InputError) throw error;
      this.report(error);
      return run;
    }
  }

  /** Queues a save. If several states arrive before the write starts, only the latest is written. */
  save(run: Run): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.unsaved = run;
    this.saving = this.saving.then(() => this.attempt(() => this.writeLatest()));
  }

  /** Saves after a short delay. Use it when another state is expected soon. */
  saveSoon(run: Run): void {
    this.unsaved = run;
    this.timer ??= setTimeout(() => void this.flush(), SOON_MS);
  }

  async flush(): Promise<void> {
    if (this.unsaved) this.save(this.unsaved);
    await this.saving;
  }

  async slot(run: Run): Promise<ArchiveSlot> {
    return archiveSlot(this.folder, run).catch(() => ({ number: 1, previous: undefined, isArchived: false }));
  }

  async archive(run: Run, { isArchived }: ArchiveSlot): Promise<void> {
    await this.attempt(async () => {
      const { dismissals } = await readDismissals(this.folder);
      await writeArchive(this.folder, run, synthesise(run, dismissals));
      const row = metricsOf(run);
      if (row && !(isArchived && (await isLatestRow(this.folder, row))))
        await appendMetrics(this.folder, row);
    });
  }

  /** The lock file is removed on clean completion only. */
  async close(run: Run): Promise<void> {
    await this.flush();
    // After a failed save, what is on disk is not this state.
    if (this.saved === run)
      await this.attempt(async () =>
        cacheRow(this.folder, run, (await readDismissals(this.folder)).dismissals),
      );
    await this.attempt(async () => (run.status === "finished" ? this.lock?.release() : this.lock?.abandon()));
    this.lock = undefined;
  }

  private async writeLatest(): Promise<void> {
    const run = this.unsaved;
    this.unsaved = undefined;
    if (!run) return;
    await writeRun(this.folder, run);
    this.saved = run;
    for (const [name, text] of runFiles(run)) {
      if (this.written.get(name) === text) continue;
      await this.folder.write(`runs/${run.slug}/${name}`, text);
      this.written.set(name, text);
    }
  }

  /** Without the lock, nothing is written. */
  private async attempt(write: () => Promise<unknown>): Promise<void> {
    if (this.lock) await write().catch((error: unknown) => this.report(error));
  }

  private report(error: unknown): void {
    // Node ends its message with the call and the path, which differ from one failed write to the next.
    const cause = messageOf(error).replace(/, \w+( '.*)?$|\.$/, "");
    this.onProblem(
      `The review could not be saved in ${this.folder.name} (${cause}). Export the result to keep it.`,
    );
  }
}
