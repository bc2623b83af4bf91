import { setTimeout as sleep } from "node:timers/promises";
import { isFatal, type Conversation, type Failure, type Outcome } from "../../models/model";
import type { Model, ModelReply, PromptPrefix, ToolResult } from "../../models/model";
import { modelFor } from "../../models/seats";
import type { Role } from "../../protocol/roles";
import type { PartIndex } from "../../protocol/run/answers";
import type { Task } from "../../protocol/run/run";
import { wellFormed } from "../../util/unicode";
import { estimateTokens } from "../../protocol/usage";
import { formatDuration, formatUsd } from "../../util/wording";
import type { RunContext } from "../context";
import { tokensOf } from "../estimate";
import { reservedUsage } from "../typical-usage";
import type { GateTicket } from "./cache-gate";
import { Countdown } from "./countdown";

const MAX_RETRIES = 5;
/** Waiting for a busy service costs nothing, so it goes on until the time limit, or for about half an hour. */
const MAX_RETRIES_WHEN_BUSY = 60;
/** The wait stops doubling after this many retries: at 32 s by default. */
const MAX_DOUBLINGS = 6;

export type ReportStatus = (status: Task["status"], detail?: string) => void;

/** Why a task ended with no answer. "halted" means that the run stopped, and the task is repeated on resume. */
export interface TaskFailure {
  status: "failed" | "timed-out" | "halted";
  detail?: string;
  /** Asking the same model again would end the same way. */
  needsAnotherModel?: boolean;
}

interface Options {
  role: Role;
  part: PartIndex;
  prefix: PromptPrefix;
  submitTool: string;
  timeoutMs: number;
  ticket: GateTicket | undefined;
  report: ReportStatus;
}

/** Makes one task's requests within the cost and time limits, and retries temporary errors. */
export class TaskSession {
  private readonly model: Model;
  private readonly conversation: Conversation;
  private readonly signal: AbortSignal;
  private readonly countdown: Countdown;
  /** The tokens of the conversation so far, by our estimate. */
  private tokens: number;
  private wentSilent = false;

  constructor(
    private readonly context: RunContext,
    private readonly options: Options,
  ) {
    this.countdown = new Countdown(options.timeoutMs);
    this.signal = AbortSignal.any([context.signal, this.countdown.signal]);
    this.model = modelFor(context.model, options.role);
    this.conversation = this.model.open(options.prefix);
    this.tokens = tokensOf(options.prefix);
  }

  /** The tokens that the model's window still has room for. */
  get freeTokens(): number {
    return (this.model.contextTokens ?? Infinity) - this.tokens;
  }

  async send(given: string | ToolResult[]): Promise<ModelReply | TaskFailure> {
    const input =
      typeof given === "string"
        ? wellFormed(given)
        : given.map((one) => ({ ...one, text: wellFormed(one.text) }));
    const fresh = estimateTokens(JSON.stringify(input).length);
    const retries = { all: 0, costly: 0 };
    for (;;) {
      const outcome = await this.requestWithinLimit(input, fresh);
      this.options.ticket?.pass();
      if (outcome && "reply" in outcome) {
        this.tokens += fresh + estimateTokens(JSON.stringify(outcome.reply).length);
        return outcome.reply;
      }
      const failure = outcome ? await this.waitToRetry(outcome, retries) : this.interruption();
      if (failure) return failure;
    }
  }

  close(): void {
    this.countdown.stop();
  }

  /** Undefined when no request was made. */
  private async requestWithinLimit(
    input: string | ToolResult[],
    fresh: number,
  ): Promise<Outcome | undefined> {
    const { context, tokens } = this;
    const cached = context.cachedPrefixes(this.model).has(this.options.prefix) ? tokens : 0;
    const expected = this.model.cost(reservedUsage(context.run.step, cached, tokens - cached + fresh));
    this.countdown.stop();
    const made = await context.costLimiter.runIfAffordable(expected ?? 0, async () => {
      this.countdown.start();
      return { outcome: await this.request(input) };
    });
    if (made) return made.outcome;
    context.halt("paused", {
      cause: "max-cost",
      message: `The review stopped at ${formatUsd(context.run.cost ?? context.run.knownCost ?? 0)}, because its next request would exceed the limit of ${formatUsd(context.limits.maxCost)}. Raise the limit and resume.`,
    });
    return undefined;
  }

  private async request(input: string | ToolResult[]): Promise<Outcome | undefined> {
    const { context, signal } = this;
    const { prefix, submitTool, timeoutMs, ticket, report } = this.options;
    if (context.halted || signal.aborted) return undefined;
    report("thinking");
    const outcome = await this.conversation.send(input, {
      signal,
      // A silent connection may be dead, so the first attempt gives up early. A retry may wait for the whole
      // time limit.
      idleMs: this.wentSilent ? timeoutMs : timeoutMs / 3,
      onStart: () => {
        context.cachedPrefixes(this.model).add(prefix);
        ticket?.open();
      },
      onCall: (tool) => {
        if (tool === submitTool) report("writing");
      },
    });
    context.emit({
      type: "spent",
      usage: outcome.usage,
      cost: this.model.cost(outcome.usage) ?? outcome.cost ?? null,
    });
    if (outcome.gap) {
      const { role, part } = this.options;
      context.emit({
        type: "gap",
        gap: { kind: "cut-prompt", step: context.run.step, role, part, detail: outcome.gap },
      });
    }
    // Stop the run now, before the cache gate starts another task that would fail the same way.
    if ("failure" in outcome && isFatal(outcome.failure.kind)) {
      context.failOnModel(this.options.role, outcome.failure.kind, outcome.failure.message);
    }
    return outcome;
  }

  /** Waits before the next try, or returns why there will be none. */
  private async waitToRetry(
    { failure, usage }: Outcome & { failure: Failure },
    retries: { all: number; costly: number },
  ): Promise<TaskFailure | undefined> {
    if (this.signal.aborted) return this.interruption();
    const { kind, message, retryAfterMs = 0, isBusy, wentSilent = false, needsAnotherModel } = failure;
    this.wentSilent ||= wentSilent;
    const backoff = this.context.limits.retryMs * 2 ** Math.min(retries.all++, MAX_DOUBLINGS);
    const wait = Math.max(retryAfterMs, backoff * (1 + Math.random() / 4));
    // A stream's opening event counts as one token of output.
    if (!isBusy || usage.output > 1) retries.costly++;
    if (kind !== "transient" || retries.costly > MAX_RETRIES || retries.all > MAX_RETRIES_WHEN_BUSY) {
      return { status: "failed", detail: message, needsAnotherModel };
    }
    if (wait >= this.countdown.remainingMs) {
      return { status: "failed", detail: `${message} The time limit leaves no room for another try.` };
    }
    if (this.context.halted) return this.interruption();
    this.options.report("retrying", `in ${formatDuration(Math.max(wait, 1000))}: ${message}`);
    return sleep(wait, undefined, { signal: this.signal }).catch(() => this.interruption());
  }

  private interruption(): TaskFailure {
    return { status: this.context.halted ? "halted" : "timed-out" };
  }
}
