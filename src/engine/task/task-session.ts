import { setTimeout as sleep } from "node:timers/promises";
import { isFatal, type Conversation, type Failure, type Outcome } from "../../models/model";
import type { Model, ModelReply, PromptPrefix, ToolResult } from "../../models/model";
import { modelFor } from "../../models/seats";
import { inTurn } from "../../models/server-queue";
import { toolNamed } from "../../models/tool-name";
import type { Role } from "../../protocol/roles";
import type { PartIndex } from "../../protocol/run/answers";
import type { Task } from "../../protocol/run/run";
import { wellFormed } from "../../util/unicode";
import { estimateTokens, promptTokens, type Usage } from "../../protocol/usage";
import { formatCount, formatDuration } from "../../util/wording";
import type { RunContext } from "../context";
import { limitReached, priceUnderLimit } from "../cost-limiter";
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

/**
 * Why a session ended with no answer. "halted" means that the run stopped, and the task is repeated on resume.
 * An "abandoned" task is repeated at once.
 */
export interface TaskFailure {
  status: "failed" | "timed-out" | "halted" | "abandoned";
  detail?: string;
  /** Asking the same model again would end the same way. */
  needsAnotherModel?: boolean;
}

interface Options {
  role: Role;
  /** The role whose model does the task. */
  seat: Role;
  part: PartIndex;
  prefix: PromptPrefix;
  submitTool: string;
  timeoutMs: number;
  ticket: GateTicket | undefined;
  report: ReportStatus;
}

/** Makes one task's requests within the window and the cost and time limits, and retries temporary errors. */
export class TaskSession {
  private readonly model: Model;
  private readonly conversation: Conversation;
  private readonly signal: AbortSignal;
  private readonly countdown: Countdown;
  /** The tokens of the conversation so far. */
  private tokens: number;
  private wentSilent = false;
  /** The output limit at which the cost limit cut off the last attempt, if it did. */
  private cutOffAt: number | undefined;

  constructor(
    private readonly context: RunContext,
    private readonly options: Options,
  ) {
    this.countdown = new Countdown(options.timeoutMs);
    this.signal = AbortSignal.any([context.signal, this.countdown.signal]);
    this.model = modelFor(context.model, options.seat);
    const { role, part, submitTool } = options;
    const name = `${context.run.step}-${role}${part === undefined ? "" : `-${part + 1}`}`;
    this.conversation = this.model.open(options.prefix, { name, submitTool });
    this.tokens = tokensOf(options.prefix);
  }

  get tools(): PromptPrefix["tools"] {
    return this.options.prefix.tools;
  }

  /** The tokens that the model's window still has room for. */
  get freeTokens(): number {
    return (this.model.contextTokens ?? Infinity) - this.tokens;
  }

  /** Runs the task's requests. A self-hosted server takes one task at a time, and waiting for it is not timed. */
  async run<T extends object>(work: () => Promise<T>): Promise<T> {
    const { isSelfHosted, endpoint } = this.model;
    let result: T | undefined;
    try {
      result = await (isSelfHosted && endpoint ? inTurn(endpoint, this.signal, work) : work());
      return result;
    } finally {
      this.countdown.stop();
      this.conversation.close?.(result !== undefined && "value" in result);
    }
  }

  async send(given: string | ToolResult[]): Promise<ModelReply | TaskFailure> {
    const input =
      typeof given === "string"
        ? wellFormed(given)
        : given.map((one) => ({ ...one, text: wellFormed(one.text) }));
    const fresh = estimateTokens(JSON.stringify(input).length);
    const overflow = this.overflow(fresh);
    if (overflow) return overflow;

    const retries = { all: 0, costly: 0 };
    this.cutOffAt = undefined;
    for (;;) {
      const outcome = await this.requestWithinLimit(input, fresh);
      this.options.ticket?.pass();
      if (outcome && "reply" in outcome) {
        // The time that tools take is not the model's.
        this.countdown.stop();
        this.tokens = tokensAfter(this.tokens + fresh, outcome.usage, outcome.reply);
        const calls = outcome.reply.calls.map((call) => ({
          ...call,
          name: toolNamed(call.name, this.tools),
        }));
        return { ...outcome.reply, calls };
      }
      if (outcome?.failure.kind === "over-budget") continue;
      if (outcome?.failure.kind === "abandoned") return { status: "abandoned" };
      const failure = outcome ? await this.waitToRetry(outcome, retries) : this.interruption();
      if (failure) return failure;
    }
  }

  /** A server might cut a conversation that outgrows its window. Those that are known to refuse it can count it better. */
  private overflow(fresh: number): TaskFailure | undefined {
    const { id, contextTokens = Infinity, isSelfHosted, provider } = this.model;
    if (fresh <= this.freeTokens || isSelfHosted || provider === "vscode") return undefined;
    return {
      status: "failed",
      detail: `The task needs about ${formatCount(this.tokens + fresh)} tokens, and ${id} takes ${formatCount(contextTokens)}. Review fewer files or lines, or use a larger context window.`,
      needsAnotherModel: true,
    };
  }

  /** Undefined when no request was made. */
  private async requestWithinLimit(
    input: string | ToolResult[],
    fresh: number,
  ): Promise<Outcome | undefined> {
    const { context, model, tokens, cutOffAt } = this;
    const { step, usage: used } = context.run;
    const cachesNothing = used.input > 0 && used.input === promptTokens(used);
    const cached = context.cachedPrefixes(model).has(this.options.prefix) && !cachesNothing ? tokens : 0;
    const usual = reservedUsage(step, cached, tokens - cached + fresh);
    const price = priceUnderLimit(context.run, model);
    const longest = model.outputTokens ?? usual.output;
    const demand = {
      costWith: (output: number) => price({ ...usual, output }),
      shortest: Math.min(longest, cutOffAt ? cutOffAt * 2 : usual.output),
      longest,
      sharers: cutOffAt || !/^r\d$/.test(step) ? 1 : context.limits.concurrency,
    };
    this.countdown.stop();
    const made = await context.costLimiter.runIfAffordable(demand, async (allowed) => {
      this.countdown.start();
      const outcome = await this.request(input, allowed < longest ? allowed : undefined);
      const failure = outcome && "failure" in outcome ? outcome.failure : undefined;
      if (failure?.kind === "over-budget") this.cutOffAt = allowed;
      // A stream says what it wrote only at its end, so one that broke off counts as a long answer.
      if (outcome && failure?.kind === "transient" && !failure.isBusy && promptTokens(outcome.usage) > 0) {
        const output = Math.max(0, Math.min(allowed, usual.output) - outcome.usage.output);
        context.costLimiter.assume(demand.costWith(output) - demand.costWith(0));
      }
      return { outcome };
    });
    if (made) return made.outcome;
    context.halt("paused", {
      cause: "max-cost",
      message: limitReached(context.run, model, context.limits.maxCost) + context.costLimiter.assumption,
    });
    return undefined;
  }

  private async request(
    input: string | ToolResult[],
    maxOutputTokens: number | undefined,
  ): Promise<Outcome | undefined> {
    const { context, signal } = this;
    const { prefix, submitTool, timeoutMs, ticket, report } = this.options;
    if (context.halted || signal.aborted) return undefined;
    report("thinking");
    const outcome = await this.conversation.send(input, {
      signal,
      // A silent connection may be dead, so the first attempt gives up early. A retry may wait for the whole
      // time limit, and so may a self-hosted server, which sends nothing while it reads or writes a call.
      idleMs: this.wentSilent || this.model.isSelfHosted ? timeoutMs : timeoutMs / 3,
      maxOutputTokens,
      onQueued: (ms) => this.countdown.extend(ms),
      onWaiting: (isWaiting) => report(isWaiting ? "waiting" : "thinking"),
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
      cost: outcome.cost ?? this.model.cost(outcome.usage),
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
      context.failOnModel(this.options.seat, outcome.failure.kind, outcome.failure.message);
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

/** The length of a conversation after a reply. A count far below our estimate is a placeholder, or shows a cut. */
function tokensAfter(estimated: number, usage: Usage, reply: ModelReply): number {
  const prompt = promptTokens(usage) > estimated / 2 ? promptTokens(usage) : estimated;
  return prompt + (reply.ending === "complete" ? estimateTokens(JSON.stringify(reply).length) : 0);
}
