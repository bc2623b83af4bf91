import * as vscode from "vscode";
import type { Dismissal } from "../protocol/citations/dismissal";
import type { Run } from "../protocol/run/run";
import { synthesise, type Synthesis } from "../protocol/synthesis/synthesis";
import type { OutputFolder } from "../store/folder";
import { newestFirst } from "../store/runs";
import type { Home } from "./homes";

const SHOWN = "shownRuns";
const STRUCK = "struckFindings";
/** A run's events come in bursts, and the surfaces are redrawn once for each. */
const REDRAW_MS = 30;

/** One state of a run, where it lives, and what follows from it. */
export class Review {
  private synthesised: Synthesis | undefined;

  constructor(
    readonly run: Run,
    readonly home: Home,
    private readonly dismissals: readonly Dismissal[],
  ) {}

  get synthesis(): Synthesis {
    return (this.synthesised ??= synthesise(this.run, this.dismissals));
  }

  /** The same for every review of one thing. */
  get key(): string {
    return keyOf(this.run, this.home);
  }
}

/** Tells what a run reviews from all else in the window. */
export function keyOf({ snapshot }: Run, { root }: Home): string {
  return `${root}\n${snapshot.subject}`;
}

/** Every run that this window knows. All surfaces are drawn from here. */
export class Reviews implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** The runs at work in this window, each with the means to cancel it. */
  readonly active = new Map<string, AbortController>();
  /** The key and mode of each new review, from the first question about it until it comes to rest. */
  readonly begun = new Set<string>();
  /** Cost limits that the user raised for one run. */
  readonly raisedLimits = new Map<string, number>();
  private readonly byId = new Map<string, Review>();
  private readonly dismissals = new Map<string, readonly Dismissal[]>();
  private shownIds: string[];
  private latestId: string | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly memory: vscode.Memento) {
    this.shownIds = memory.get(SHOWN, []);
  }

  all(): Review[] {
    return [...this.byId.values()].sort((a, b) => newestFirst(a.run, b.run));
  }

  get(id: string | undefined): Review | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  /** The reviews whose findings are in the editor, the last one shown first. */
  shown(): Review[] {
    return this.shownIds.flatMap((id) => this.byId.get(id) ?? []);
  }

  /** The review that the user is most likely to mean: one at work, else the last one run or shown. */
  current(): Review | undefined {
    return this.get([...this.active.keys()].at(-1)) ?? this.get(this.latestId) ?? this.shown()[0];
  }

  /** Takes the state of a run that this window is conducting. */
  update(run: Run, home: Home): void {
    this.latestId = run.id;
    this.put(run, home);
  }

  /** Takes a stored state, unless this window knows a later one. */
  adopt(run: Run, home: Home): void {
    const known = this.byId.get(run.id)?.run;
    const isNews = !known || run.updatedAt > known.updatedAt || known.status === "running";
    if (isNews && !this.active.has(run.id)) this.put(run, home);
  }

  forget(isGone: (review: Review) => boolean): void {
    for (const [id, review] of this.byId) if (!this.active.has(id) && isGone(review)) this.byId.delete(id);
    this.announce();
  }

  setDismissals(folder: OutputFolder, dismissals: readonly Dismissal[]): void {
    const key = folder.locate("");
    if (JSON.stringify(this.dismissals.get(key) ?? []) === JSON.stringify(dismissals)) return;
    this.dismissals.set(key, dismissals);
    for (const { run, home } of this.byId.values()) if (home.folder.locate("") === key) this.put(run, home);
  }

  /** Puts a finished review's findings in the editor, in place of another review of the same subject. */
  show(review: Review): void {
    if (review.run.status !== "finished") return;
    this.latestId = review.run.id;
    const others = this.shown().filter(({ key }) => key !== review.key);
    this.setShown([review, ...others].map(({ run }) => run.id));
  }

  /** Takes findings out of the editor: those of all reviews, unless `isMeant` picks some. */
  hide(isMeant: (review: Review) => boolean = () => true): void {
    const latest = this.get(this.latestId);
    if (latest && isMeant(latest)) this.latestId = undefined;
    this.setShown(this.shown().flatMap((review) => (isMeant(review) ? [] : review.run.id)));
  }

  /** The findings that the user has struck from a digest that is still to be approved. */
  struckIn(runId: string): number[] {
    return this.memory.get<Record<string, number[]>>(STRUCK, {})[runId] ?? [];
  }

  strike(runId: string, findingIds: number[]): Thenable<void> {
    const waiting = this.all().filter(({ run }) => run.step === "approval");
    const entries = waiting.map(({ run: { id } }) => [id, id === runId ? findingIds : this.struckIn(id)]);
    return this.memory.update(STRUCK, Object.fromEntries(entries));
  }

  announce(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.changed.fire();
    }, REDRAW_MS);
  }

  /** A run at work is left as it was last saved, so that the next window offers to resume it. */
  dispose(): void {
    clearTimeout(this.timer);
    this.changed.dispose();
  }

  private put(run: Run, home: Home): void {
    this.byId.set(run.id, new Review(run, home, this.dismissals.get(home.folder.locate("")) ?? []));
    this.announce();
  }

  private setShown(ids: string[]): void {
    this.shownIds = ids;
    void this.memory.update(SHOWN, ids);
    this.announce();
  }
}
