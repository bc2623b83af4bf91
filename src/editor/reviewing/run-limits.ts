import type { ModelFacts } from "../../models/facts";
import type { Model } from "../../models/model";
import type { Run } from "../../protocol/run/run";
import { estimateOf, SPEND_LESS } from "../../report/progress-lines";
import { DEFAULT_LIMITS, forecastOf, type Forecast, type Limits } from "../../runner/cost";
import { formatUsd } from "../../util/wording";
import type { App } from "../app";
import { pricing } from "../connection/configured-models";
import { scopeOf, type ReviewLocation } from "../locations/location";
import { projectAt } from "../locations/workspace";
import { isSet, isSetByWorkspace, setting } from "../settings";
import { confirmOrCancel } from "../ui/confirm";
import { notify, openSetting } from "../ui/notify";

const PRICE_WARNINGS = "priceWarnings";

export function limitsFor(app: App, run: Run, location: ReviewLocation): Limits {
  const scope = scopeOf(location);
  return {
    ...DEFAULT_LIMITS,
    maxCost: costLimitOf(app, run),
    concurrency: setting("concurrency", scope),
    timeoutMs: isSet("timeoutMinutes", scope) ? setting("timeoutMinutes", scope) * 60_000 : undefined,
  };
}

/** What a new run would cost with the models that the settings name. */
export async function forecastAt(run: Run, location: ReviewLocation): Promise<Forecast<ModelFacts>> {
  return forecastOf(run, projectAt(location).workspace, await pricing(run.mode, location));
}

/** Asks before a run that is expected to exceed the cost limit, or that has reached it. */
export async function confirmCost(
  app: App,
  forecast: Forecast<Model>,
  location: ReviewLocation,
): Promise<void> {
  const { run, models, modelNames, estimate, total, unpriced, isLarge, suggestedLimit } = forecast;
  if (unpriced && models.id !== run.model && workspaceChose(models, location)) {
    await confirmOrCancel(
      `This workspace's settings use ${models.id}`,
      "Review Anyway",
      unpriced,
      `The review will use ${estimateOf(estimate)}.`,
    );
  } else if (unpriced && run.status === "new") {
    warnOnce(app, `${unpriced} You can set the price.`);
  }
  if (suggestedLimit === undefined) {
    if (isLarge) notify("info", `${SPEND_LESS} This one will use ${estimateOf(estimate)}.`);
    return;
  }
  await confirmOrCancel(
    `This review is expected to use ${estimateOf(total)}, above your limit of ${formatUsd(costLimitOf(app, run))}`,
    `Allow up to ${formatUsd(suggestedLimit)}`,
    `For this review only. It uses ${modelNames}.`,
    "Budget mode or a narrower selection would cost less.",
  );
  app.runs.allowedCosts.set(run.id, suggestedLimit);
}

function warnOnce({ context: { globalState } }: App, message: string): void {
  const shown = globalState.get<string[]>(PRICE_WARNINGS, []);
  if (shown.includes(message)) return;
  void globalState.update(PRICE_WARNINGS, [...shown, message]);
  notify("warning", message, openSetting("prices"));
}

function costLimitOf({ runs }: App, run: Run): number {
  return Math.max(setting("maxCost"), runs.allowedCosts.get(run.id) ?? 0);
}

/** Only the user sets the cost limit, so a workspace must not weaken it by naming a model with no price. */
function workspaceChose(model: Model, location: ReviewLocation): boolean {
  const scope = scopeOf(location);
  const names = ["model", "budgetModel"] as const;
  return names.some((name) => isSetByWorkspace(name, scope) && setting(name, scope) === model.id);
}
