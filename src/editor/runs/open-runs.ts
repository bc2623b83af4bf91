import * as vscode from "vscode";
import type { Estimate } from "../../runner/cost";
import type { Dismissal } from "../../protocol/citations/dismissal";
import { InputError } from "../../util/input-error";
import { awaitsApproval, isUnderWay } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";

import type { OutputFolder } from "../../store/folder";
import { newestFirst } from "../../runner/stored";
import type { ReviewLocation } from "../locations/location";
import { ByRun } from "./by-run";
import { keyOf, OpenRun } from "./open-run";

const SHOWN = "shownRuns";

/** A run's events come in bursts, and the views are redrawn once for each burst. */
const REDRAW_MS = 30;

/** Every run that this window knows. All views are drawn from here. */
export class OpenRuns implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** The runs in progress in this window. */
  private readonly active = new Map<
    string,
    { controller: AbortController; estimate: Estimate | undefined }
  >();
  /** The key and mode of each new review, from its first prompt until it stops. */
  private readonly starting = new Set<string>();
  /** The cost limit that the user allowed for one run only. */
  readonly allowedCosts: ByRun<number>;
  private readonly byId = new Map<string, OpenRun>();
  private readonly dismissals = new Map<string, readonly Dismissal[]>();
  private shownIds: string[];
  private latestId: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly memory: vscode.Memento) {
    this.shownIds = memory.get(SHOWN, []);
    this.allowedCosts = new ByRun(memory, "allowedCosts");
  }

  all(): OpenRun[] {
    return [...this.byId.values()].sort((a, b) => newestFirst(a.run, b.run));
  }

  get(id: string | undefined): OpenRun | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  /** The reviews whose findings are in the editor, the last one shown first. */
  shown(): OpenRun[] {
    return this.shownIds.flatMap((id) => this.byId.get(id) ?? []);
  }

  /** The latest review of each subject, newest first. */
  latest(): OpenRun[] {
    return this.all().filter((openRun, _, all) => all.find(({ key }) => key === openRun.key) === openRun);
  }

  /**
   * The review for the status bar: one in progress, else one that waits for approval, else the last one run or
   * shown. After a reload, one that has stopped comes before any verdict.
   */
  foremost(): OpenRun | undefined {
    const last = this.get(this.latestId);
    const unfinished = this.latest().filter(({ run }) => !["finished", "cancelled"].includes(run.status));
    const waiting = [last, ...unfinished].find((openRun) => openRun && awaitsApproval(openRun.run));
    return this.get([...this.active.keys()].at(-1)) ?? waiting ?? last ?? unfinished[0] ?? this.shown()[0];
  }

  /** Whether a run is in progress in this window. */
  get isBusy(): boolean {
    return this.active.size > 0;
  }

  isActive(runId: string): boolean {
    return this.active.has(runId);
  }

  /** Marks a run as in progress until the result is disposed. `cancel` aborts its signal. */
  activate(runId: string, estimate: Estimate | undefined): { signal: AbortSignal; dispose: () => void } {
    const controller = new AbortController();
    this.active.set(runId, { controller, estimate });
    const dispose = (): void => {
      this.active.delete(runId);
      this.fireSoon();
    };
    return { signal: controller.signal, dispose };
  }

  /** What a run in progress was expected to cost in all when it was started or resumed. */
  estimateFor(runId: string): Estimate | undefined {
    return this.active.get(runId)?.estimate;
  }

  cancel(runId: string): void {
    this.active.get(runId)?.controller.abort();
  }

  /** Refuses a second review of the same subject and mode while `work` runs, so that a double click is not billed twice. */
  async startOnce<T>(run: Run, location: ReviewLocation, work: () => Promise<T>): Promise<T> {
    const key = `${keyOf(run, location)}\n${run.mode}`;
    if (this.starting.has(key)) {
      throw new InputError(`A review of ${run.snapshot.title} is already running.`, "nothing-to-review");
    }
    this.starting.add(key);
    return work().finally(() => this.starting.delete(key));
  }

  /** Records a new state of a run that this window is running. */
  update(run: Run, location: ReviewLocation): void {
    this.latestId = run.id;
    this.put(run, location);
  }

  /** Records a state that was read from disk, unless this window has a later one. */
  adopt(run: Run, location: ReviewLocation, isCommitted: boolean): void {
    const known = this.byId.get(run.id);
    const isNewer =
      !known || known.isCommitted || run.updatedAt > known.run.updatedAt || isUnderWay(known.run.status);
    if (isNewer && !this.active.has(run.id)) this.put(run, location, isCommitted);
  }

  forget(isGone: (openRun: OpenRun) => boolean): void {
    for (const [id, openRun] of this.byId) if (!this.active.has(id) && isGone(openRun)) this.byId.delete(id);
    this.fireSoon();
  }

  setDismissals(folder: OutputFolder, dismissals: readonly Dismissal[]): void {
    const key = folder.locate("");
    if (JSON.stringify(this.dismissals.get(key) ?? []) === JSON.stringify(dismissals)) return;
    this.dismissals.set(key, dismissals);
    for (const { run, location } of this.byId.values())
      if (location.folder.locate("") === key) this.put(run, location);
  }

  /** Puts a finished review's findings in the editor, in place of another review of the same subject. */
  show(openRun: OpenRun): void {
    if (openRun.run.status !== "finished") return;
    this.latestId = openRun.run.id;
    const others = this.shown().filter(({ key }) => key !== openRun.key);
    this.setShown([openRun, ...others].map(({ run }) => run.id));
  }

  /** Removes the findings of the matching reviews from the editor. By default, all match. */
  hide(matches: (openRun: OpenRun) => boolean = () => true): void {
    const latest = this.get(this.latestId);
    if (latest && matches(latest)) this.latestId = undefined;
    this.setShown(this.shown().flatMap((openRun) => (matches(openRun) ? [] : openRun.run.id)));
  }

  private fireSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.changed.fire();
    }, REDRAW_MS);
  }

  /** A run in progress is left as it was last saved, so that the next window offers to resume it. */
  dispose(): void {
    clearTimeout(this.timer);
    this.changed.dispose();
  }

  private put(
    run: Run,
    location: ReviewLocation,
    isCommitted = this.get(run.id)?.isCommitted ?? false,
  ): void {
    const dismissals = this.dismissals.get(location.folder.locate("")) ?? [];
    this.byId.set(run.id, new OpenRun(run, location, dismissals, isCommitted));
    this.fireSoon();
  }

  private setShown(ids: string[]): void {
    this.shownIds = ids;
    void this.memory.update(SHOWN, ids);
    this.fireSoon();
  }
}
