import * as vscode from "vscode";
import { readStrikes, writeStrikes } from "../../store/strikes-file";
import type { OpenRun } from "./open-run";

/** A waiting digest that has no file of strikes may have them in the workspace's state. */
const STATE_KEY = "struckFindings";

/** The findings that the user struck from digests that wait for approval. */
export class Strikes implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when another window has changed them. */
  readonly onDidChange = this.changed.event;
  private readonly byRun: Map<string, number[]>;
  private saving: Promise<unknown> = Promise.resolve();

  constructor(memory: vscode.Memento) {
    this.byRun = new Map(Object.entries(memory.get<Record<string, number[]>>(STATE_KEY, {})));
  }

  get(runId: string): number[] {
    return this.byRun.get(runId) ?? [];
  }

  set({ run, location }: OpenRun, findingIds: number[]): Promise<void> {
    this.byRun.set(run.id, findingIds);
    const saved = this.saving.then(() => writeStrikes(location.folder, run, findingIds));
    this.saving = saved.catch(() => undefined);
    return saved;
  }

  /** Waits for this window's own changes to be saved, then reads the stored ones. */
  async load({ run, location }: OpenRun): Promise<number[]> {
    const before = this.byRun.get(run.id);
    await this.saving;
    const stored = await readStrikes(location.folder, run);
    // A click during the read is newer than what was read.
    if (stored && this.byRun.get(run.id) === before && stored.join() !== before?.join()) {
      this.byRun.set(run.id, stored);
      this.changed.fire();
    }
    return this.get(run.id);
  }

  dispose(): void {
    this.changed.dispose();
  }
}
