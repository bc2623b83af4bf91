import type { Model } from "../models/model";
import { isBilled } from "../models/providers";
import type { WithSeats } from "../models/seats";
import type { Run } from "../protocol/run/run";
import { NO_USAGE, totalTokens, type Usage } from "../protocol/usage";
import { formatCount, formatUsd } from "../util/wording";

/** A billed model with no price may use this many tokens for each dollar of the limit. */
const TOKENS_PER_DOLLAR = 1_000_000;

type Priced = Pick<Model, "id" | "provider" | "endpoint" | "isSelfHosted" | "cost">;

/** What a request asks of the limit. */
interface Demand {
  /** In USD, with an answer of so many tokens. */
  costWith: (outputTokens: number) => number;
  /** With less room for the answer than this, the request is not worth making. */
  shortest: number;
  longest: number;
  /** How many requests may be in flight together, and so share what is left. */
  sharers: number;
}

/** Keeps a run within its cost limit, even with several requests in flight. */
export class CostLimiter {
  private readonly inFlight = new Map<Promise<unknown>, number>();
  private unreported = 0;

  constructor(
    private readonly limit: number,
    private readonly spent: () => number,
  ) {}

  /**
   * Makes the request with the output limit that the money allows, and returns undefined if that is too short.
   * If only the requests in flight stand in the way, it first waits for their real cost. `request` must record
   * its own cost.
   */
  async runIfAffordable<T>(
    { costWith, shortest, longest, sharers }: Demand,
    request: (outputTokens: number) => Promise<T>,
  ): Promise<T | undefined> {
    while (costWith(shortest) > this.left()) {
      if (this.inFlight.size === 0) return undefined;
      await Promise.race(this.inFlight.keys());
    }
    const share = (this.left() - costWith(0)) / Math.max(1, sharers - this.inFlight.size);
    const perToken = (costWith(longest) - costWith(0)) / longest;
    const allowed =
      perToken > 0 ? Math.min(longest, Math.max(shortest, Math.floor(share / perToken))) : longest;
    const made: Promise<T> = request(allowed).finally(() => this.inFlight.delete(made));
    this.inFlight.set(made, costWith(allowed));
    return made;
  }

  /** Counts what may have been billed though the server did not say so, in USD. */
  assume(cost: number): void {
    this.unreported += cost;
  }

  /** A sentence on what was assumed, to follow the reason for a pause. Empty if nothing was. */
  get assumption(): string {
    return this.unreported > 0
      ? ` Responses that broke off count for a further ${formatUsd(this.unreported)}.`
      : "";
  }

  private left(): number {
    return [...this.inFlight.values()].reduce(
      (left, cost) => left - cost,
      this.limit - this.spent() - this.unreported,
    );
  }
}

/** What a run has used of its limit, in USD. */
export function spentBy({ cost, knownCost = 0, usage }: Run, models: WithSeats<Priced>): number {
  if (cost !== null) return cost;
  if ([models, ...Object.values(models.seats ?? {})].some(isLimitedInTokens)) {
    return Math.max(knownCost, totalTokens(usage) / TOKENS_PER_DOLLAR);
  }
  // Tokens from an earlier model of unknown price count at this model's price, so that the limit still holds.
  return (models.seats ? null : models.cost(usage)) ?? knownCost;
}

/** What a request counts for against the limit. Without a price, the costs that the server reported give a rate. */
export function priceUnderLimit({ cost, usage: used }: Run, model: Priced): (usage: Usage) => number {
  const assumed = isBilled(model) ? 1 / TOKENS_PER_DOLLAR : 0;
  const rate = cost && !model.isSelfHosted ? cost / totalTokens(used) : assumed;
  return (usage) => model.cost(usage) ?? totalTokens(usage) * rate;
}

/** Why a run pauses before a request to this model. */
export function limitReached({ cost, knownCost = 0, usage }: Run, model: Model, maxCost: number): string {
  if (cost === null && isLimitedInTokens(model)) {
    return `The review stopped at ${formatCount(totalTokens(usage))} tokens. ${unpricedNotice([model], maxCost) ?? ""} Raise the limit or set the price, and resume.`;
  }
  return `The review stopped at ${formatUsd(cost ?? knownCost)}, because its next request would exceed the limit of ${formatUsd(maxCost)}. Raise the limit and resume.`;
}

/** Says how the limit applies, if any of these models is billed at an unknown price. */
export function unpricedNotice(models: readonly Priced[], maxCost: number): string | undefined {
  const names = models.filter(isLimitedInTokens).map(({ id }) => id);
  if (names.length === 0) return undefined;
  const tokens = formatCount(Math.round(maxCost * TOKENS_PER_DOLLAR));
  return `The price of ${names.join(" and ")} is unknown, so the limit of ${formatUsd(maxCost)} stands for ${tokens} tokens.`;
}

function isLimitedInTokens(model: Priced): boolean {
  return isBilled(model) && model.cost(NO_USAGE) === null;
}
