import type * as vscode from "vscode";

/** What is remembered of older runs is dropped. */
const RUNS_KEPT = 100;

/** One value for each run, which outlasts a reload of the window. */
export class ByRun<T> {
  private values: Record<string, T>;

  constructor(
    private readonly memory: vscode.Memento,
    private readonly key: string,
  ) {
    this.values = memory.get(key, {});
  }

  get(runId: string): T | undefined {
    return this.values[runId];
  }

  set(runId: string, value: T): void {
    const newest = Object.entries({ ...this.values, [runId]: value }).sort(([a], [b]) => b.localeCompare(a));
    this.values = Object.fromEntries(newest.slice(0, RUNS_KEPT));
    void this.memory.update(this.key, this.values);
  }
}
