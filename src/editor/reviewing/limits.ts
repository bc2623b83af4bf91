import { DEFAULT_LIMITS, type Limits } from "../../engine/context";
import { estimateRest, isLarge, raisedLimit } from "../../engine/estimate";
import { isLocal } from "../../models/endpoint";
import type { Model } from "../../models/model";
import type { Run } from "../../protocol/run/run";
import { formatUsd } from "../../protocol/wording";
import { estimateOf, SPEND_LESS } from "../../report/progress";
import type { App } from "../app";
import { currentEndpoint } from "../connection/keys";
import { scopeOf, type Home } from "../homes";
import { ask, tell } from "../notify";
import { isSet, isSetByWorkspace, setting } from "../settings";

export function limitsFor(app: App, run: Run, home: Home): Limits {
  const scope = scopeOf(home);
  return {
    ...DEFAULT_LIMITS,
    maxCost: costLimitOf(app, run),
    concurrency: setting("concurrency", scope),
    timeoutMs: isSet("timeoutMinutes", scope) ? setting("timeoutMinutes", scope) * 60_000 : undefined,
  };
}

/** A run that is expected to pass its limit asks first, and so does the resumption of one that met it. */
export async function agreeOnCost(app: App, run: Run, home: Home, model: Model): Promise<boolean> {
  const estimate = estimateRest(run, model);
  const expected = (run.cost ?? 0) + (estimate.cost ?? 0);
  const limit = costLimitOf(app, run);
  const isNew = run.status === "running";
  if (model.id !== run.model && estimate.cost === null && workspaceChose(model, home)) {
    const question = `This workspace chose ${model.id}, whose price is unknown`;
    return ask(question, "Review Anyway", `Your cost limit cannot hold. It takes ${estimateOf(estimate)}.`);
  }
  if (expected <= limit || !(isNew || run.halt?.cause === "max-cost")) {
    if (isNew && isLarge(run)) tell("info", `${SPEND_LESS} As it is, it takes ${estimateOf(estimate)}.`);
    return true;
  }
  const raised = raisedLimit(expected);
  const question = `This review is estimated at ${formatUsd(expected)}, above your limit of ${formatUsd(limit)}`;
  const note = "Budget mode or a narrower selection would cost less.";
  if (!(await ask(question, `Allow up to ${formatUsd(raised)}`, "For this review only.", note))) return false;
  app.reviews.raisedLimits.set(run.id, raised);
  return true;
}

function costLimitOf({ reviews }: App, run: Run): number {
  return Math.max(setting("maxCost"), reviews.raisedLimits.get(run.id) ?? 0);
}

/** Only the user sets the cost limit, so a workspace may not lift it by naming a model with no price. */
function workspaceChose({ id }: Model, home: Home): boolean {
  const isBilled = setting("provider") === "anthropic" && !isLocal(currentEndpoint());
  return (
    isBilled &&
    (["model", "budgetModel"] as const).some(
      (name) => isSetByWorkspace(name, scopeOf(home)) && setting(name, scopeOf(home)) === id,
    )
  );
}
