import { isFatal, type Failure, type Model } from "../models/model";
import { modelFor, modelsFor } from "../models/seats";
import { rolesOf } from "../protocol/run/seat-models";
import type { RunContext } from "./context";

const PROBE = { rules: "This is a connection test.", material: undefined, tools: [] };
const PROBE_IDLE_MS = 60_000;

/**
 * Stops the run if one of its models cannot be used, before the others are paid for. A run with one model needs
 * no check, because its first request fails for free.
 */
export async function checkModels(context: RunContext): Promise<void> {
  const roles = rolesOf(context.run);
  const models = modelsFor(context.model, roles);
  if (models.length < 2 || context.halted) return;

  for (const model of models) {
    if ((await model.isListed?.(context.signal)) ?? true) continue;
    const failure = await probe(context, model);
    const role = roles.find((one) => modelFor(context.model, one) === model);
    if (role && failure && isFatal(failure.kind)) {
      context.failOnModel(role, failure.kind, failure.message);
      return;
    }
  }
}

/** Servers accept names that they do not list, such as aliases and Azure deployments. So try one short request. */
async function probe(context: RunContext, model: Model): Promise<Failure | undefined> {
  const answered = new AbortController();
  const outcome = await model.open(PROBE).send("Reply with OK.", {
    signal: AbortSignal.any([context.signal, answered.signal]),
    idleMs: PROBE_IDLE_MS,
    onStart: () => answered.abort(),
    onCall: () => undefined,
  });
  context.emit({ type: "spent", usage: outcome.usage, cost: outcome.cost ?? model.cost(outcome.usage) });
  return "failure" in outcome ? outcome.failure : undefined;
}
