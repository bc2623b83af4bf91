import { priceUnderLimit, spentBy, unpricedNotice } from "../engine/cost-limiter";
import { estimateRest, isLarge, raisedLimit, tokensOf, type Estimate } from "../engine/estimate";
import { fitToModels } from "../engine/fit-to-models";
import { sharedPrefix } from "../engine/prompts/prefix";
import { mapSeats } from "../models/choice";
import type { ModelFacts } from "../models/facts";
import { modelsFor, type WithSeats } from "../models/seats";
import { partsOf } from "../protocol/run/parts";
import { asResumed } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { describeChosenModels, rolesOf } from "../protocol/run/seat-models";
import { addUsage } from "../protocol/usage";
import type { Preview } from "../report/preview";
import { maskSecrets } from "../workspace/privacy/secrets";
import type { Workspace } from "../workspace/workspace";

export { DEFAULT_LIMITS, type Limits } from "../engine/context";
export { estimateRest, type Estimate };

/** What to tell or ask the user before a run starts or goes on. */
export interface Forecast<M extends ModelFacts> {
  /** The run, split into parts if its models need that. */
  run: Run;
  models: WithSeats<M>;
  /** The models in words: "claude-sonnet-5-5, gpt-5.6-sol (Verifier)". */
  modelNames: string;
  /** Says how the limit applies, if a model is billed at an unknown price. */
  unpriced: string | undefined;
  /** For the steps that are still to run. */
  estimate: Estimate;
  /** The estimate plus what the run has used so far. */
  total: Estimate;
  /** True for a new run that is large enough to suggest a cheaper mode. */
  isLarge: boolean;
  /** A higher limit to offer. Set when a run that is new, reopened or stopped at its limit would exceed it. */
  suggestedLimit: number | undefined;
}

/** This makes no request, and writes nothing. */
export async function forecastOf<M extends ModelFacts>(
  planned: Run,
  workspace: Workspace,
  models: WithSeats<M>,
  maxCost = Infinity,
): Promise<Forecast<M>> {
  const masked = { ...planned, criteria: await maskSecrets(planned.criteria) };
  const run = await fitToModels(masked, workspace, models);
  const estimate = estimateRest(asResumed(run), models);
  const expected = expectedUnderLimit(run, models);
  const isNew = run.status === "new";
  const shouldAsk =
    expected > maxCost && (isNew || run.status === "finished" || run.halt?.cause === "max-cost");
  return {
    ...{ run, models, estimate },
    modelNames: describeChosenModels(run, models),
    unpriced: unpricedNotice(modelsFor(models, rolesOf(run)), maxCost),
    total: {
      usage: addUsage(run.usage, estimate.usage),
      cost: run.cost === null || estimate.cost === null ? null : run.cost + estimate.cost,
    },
    isLarge: isNew && isLarge(run),
    suggestedLimit: shouldAsk ? raisedLimit(expected) : undefined,
  };
}

/** The limit to resume a run with: a higher one if it stopped at this one. */
export function limitToResume(run: Run, models: WithSeats<ModelFacts>, maxCost: number): number {
  return run.halt?.cause === "max-cost"
    ? raisedLimit(Math.max(maxCost, expectedUnderLimit(run, models)))
    : maxCost;
}

/** What a new run would send and cost. */
export function previewOf({ run, modelNames, estimate }: Forecast<ModelFacts>): Preview {
  const prefixes = partsOf(run).map((part) => sharedPrefix(run, part));
  const parts = prefixes.map((prefix) => ({ tokens: tokensOf(prefix), material: prefix.material ?? "" }));
  return { snapshot: run.snapshot, mode: run.mode, models: modelNames, estimate, parts };
}

/** How much of its limit a run is expected to need in all. Unlike an estimate, this counts models with no price. */
function expectedUnderLimit(run: Run, models: WithSeats<ModelFacts>): number {
  const all = [models, ...Object.values(models.seats ?? {})];
  // Seats that share a model share its cache, so they must also share one object.
  const priced = new Map(all.map((model) => [model, { cost: priceUnderLimit(run, model) }]));
  const seats = mapSeats(models.seats ?? {}, (model) => priced.get(model) ?? model);
  return (
    spentBy(run, models) +
    (estimateRest(asResumed(run), { cost: priceUnderLimit(run, models), seats }).cost ?? 0)
  );
}
