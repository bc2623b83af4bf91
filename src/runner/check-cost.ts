import { estimateRest, isLarge, raisedLimit, type Estimate } from "../engine/estimate";
import type { Model } from "../models/model";
import type { WithSeats } from "../models/seats";
import type { Run } from "../protocol/run/run";
import { addUsage } from "../protocol/usage";

export interface CostCheck {
  /** For the steps that are still to run. */
  estimate: Estimate;
  /** What the run has cost so far plus the estimate, in USD. An unknown price counts as zero. */
  expected: number;
  /** True for a new run that is large enough to suggest a cheaper mode. */
  isLarge: boolean;
  /** A higher limit to offer. Set when a new run, or one that stopped at its limit, is expected to exceed it. */
  suggestedLimit: number | undefined;
}

/** What a front end needs to tell or ask the user about cost before it starts or resumes a run. */
export function checkCost(run: Run, model: WithSeats<Pick<Model, "cost">>, maxCost: number): CostCheck {
  const estimate = estimateRest(run, model);
  const expected = (run.cost ?? 0) + (estimate.cost ?? 0);
  const isNew = run.status === "new";
  const shouldAsk = expected > maxCost && (isNew || run.halt?.cause === "max-cost");
  return {
    estimate,
    expected,
    isLarge: isNew && isLarge(run),
    suggestedLimit: shouldAsk ? raisedLimit(expected) : undefined,
  };
}

/** What a run has used so far, plus the estimate for the rest. */
export function estimateTotal(run: Run, model: WithSeats<Pick<Model, "cost">>): Estimate {
  const { usage, cost } = estimateRest(run, model);
  return {
    usage: addUsage(run.usage, usage),
    cost: cost === null || run.cost === null ? null : run.cost + cost,
  };
}
