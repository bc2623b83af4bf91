import type { FatalKind, Model, PromptPrefix } from "../models/model";
import { smallestWindow, type ReviewModels } from "../models/seats";
import { ROLE_NAMES, type Role } from "../protocol/roles";
import { snapshotWithEdit } from "../protocol/again/edit";
import type { PartIndex } from "../protocol/run/answers";
import { applyEvent, type RunEvent } from "../protocol/run/events";
import { isAboutEdit } from "../protocol/run/kinds";
import type { Halt, Run } from "../protocol/run/run";
import { readersOf } from "../protocol/run/seat-models";
import type { Sanitiser } from "../protocol/sanitise/sanitise";
import type { OutputFolder } from "../store/folder";
import type { Recorder } from "../store/recorder";
import { cached } from "../util/collections";
import { createReader, type Reader } from "../workspace/tools/reader";
import { type Workspace, workspaceAfter } from "../workspace/workspace";
import { citationChecker, type CitationChecker } from "./citations";
import { laterPrefix } from "./later-prefix";
import { sharedPrefix } from "./prompts/prefix";
import { CostLimiter, spentBy } from "./cost-limiter";
import { sanitiserFor } from "./sanitiser";

export interface Limits {
  /** In USD, for the whole run. For a billed model with no price it stands for a number of tokens. */
  maxCost: number;
  /** For each model task. When it is absent: ten minutes, or twenty for a large artifact. */
  timeoutMs?: number;
  /** How many reviewers work at once. */
  concurrency: number;
  /** The wait before the first retry. Each further wait is twice the last, up to 64 times this. */
  retryMs: number;
}

export const DEFAULT_LIMITS: Limits = { maxCost: 3, concurrency: 5, retryMs: 500 };

/** All that a run needs from its front end. */
export interface Environment {
  model: ReviewModels;
  workspace: Workspace;
  folder: OutputFolder;
  limits: Limits;
  /** Cancels the run, which can then be resumed. */
  signal: AbortSignal;
  /** Called with the state that each event has led to. It must not throw. */
  onEvent: (run: Run, event: RunEvent) => void;
}

type Halted = Extract<RunEvent, { type: "halted" }>;

/** The state and services that the steps of a run share. */
export class RunContext {
  readonly model: ReviewModels;
  readonly workspace: Workspace;
  readonly folder: OutputFolder;
  readonly limits: Limits;
  /** Fires when the requests under way are to be dropped. */
  readonly signal: AbortSignal;
  readonly reader: Reader;
  readonly checkCitations: CitationChecker;
  readonly sanitiser: Sanitiser;
  readonly costLimiter: CostLimiter;
  /** The roles whose model refused its task or had no room for it. Resuming with the same model will not help. */
  readonly rolesNeedingAnotherModel = new Set<Role>();
  private readonly laterPrefixes = new Map<string, Promise<PromptPrefix>>();
  private readonly cached = new Map<Model, Set<PromptPrefix>>();
  private readonly aborter = new AbortController();
  private firstHalt: Halted | undefined;

  constructor(
    private state: Run,
    private readonly environment: Environment,
    private readonly recorder: Recorder,
  ) {
    ({ folder: this.folder, model: this.model, limits: this.limits } = environment);
    this.workspace = workspaceAfter(state.snapshot, environment.workspace);
    this.signal = AbortSignal.any([environment.signal, this.aborter.signal]);
    const snapshot = snapshotWithEdit(state);
    this.reader = createReader(this.workspace, snapshot, this.signal);
    this.checkCitations = citationChecker(snapshot, this.reader);
    this.sanitiser = sanitiserFor(state.snapshot);
    this.costLimiter = new CostLimiter(this.limits.maxCost, () => spentBy(this.state, this.model));
  }

  get run(): Run {
    return this.state;
  }

  /** Why no further request may start. The event is emitted after all tasks have stopped. */
  get halted(): Halted | undefined {
    return this.firstHalt ?? (this.signal.aborted ? { type: "halted", status: "cancelled" } : undefined);
  }

  /** What the tasks of the current step start with in one part. */
  async prefixFor(part: PartIndex): Promise<PromptPrefix> {
    if (this.state.step === "r1" || isAboutEdit(this.state)) return sharedPrefix(this.state, part);
    const key = `${this.state.step} ${part ?? ""}`;
    return cached(this.laterPrefixes, key, () =>
      laterPrefix(this.state, part, this.reader, smallestWindow(this.model, readersOf(this.state))),
    );
  }

  /** Locks the run's slug, and switches to the stored state if that is newer. */
  async lockRun(isNew: boolean): Promise<void> {
    const claimed = await this.recorder.open(this.state, isNew);
    const { notices } = this.state;
    this.state = claimed;
    for (const message of notices) this.notice(message);
  }

  emit(event: RunEvent, at: string = new Date().toISOString()): void {
    this.state = applyEvent(this.state, event, at);
    if (event.type === "spent" || event.type === "task") this.recorder.saveSoon(this.state);
    else this.recorder.save(this.state);
    this.environment.onEvent(this.state, event);
  }

  /** Emits each notice only once. Otherwise the notice of a failed save would trigger another save, in a loop. */
  notice(message: string): void {
    if (!this.state.notices.includes(message)) this.emit({ type: "notice", message });
  }

  /** Lets the requests under way finish, since they are paid for, and starts no other. */
  halt(status: Halted["status"], halt: Halt): void {
    this.firstHalt = this.halted ?? { type: "halted", status, halt };
  }

  /** Stops the run because a role's model cannot be used. */
  failOnModel(role: Role, cause: FatalKind, message: string): void {
    const seatMessage = `The ${ROLE_NAMES[role]}'s model cannot be used. ${message}`;
    this.abort(
      "failed",
      this.model.seats?.[role] ? { cause, message: seatMessage, seat: role } : { cause, message },
    );
  }

  /** The prefixes that this model has begun a response for, which its prompt cache therefore holds. */
  cachedPrefixes(model: Model): Set<PromptPrefix> {
    return cached(this.cached, model, () => new Set());
  }

  abort(status: Halted["status"], halt: Halt): void {
    this.halt(status, halt);
    this.aborter.abort();
  }
}
