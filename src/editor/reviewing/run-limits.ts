import { DEFAULT_LIMITS, type Limits } from "../../engine/context";
import type { Model } from "../../models/model";
import { isBilled } from "../../models/providers";
import { modelsFor, type ReviewModels } from "../../models/seats";
import type { Run } from "../../protocol/run/run";
import { describeChosenModels, rolesOf } from "../../protocol/run/seat-models";
import { NO_USAGE } from "../../protocol/usage";
import { formatUsd } from "../../util/wording";
import { estimateOf, SPEND_LESS } from "../../report/progress-lines";
import { checkCost } from "../../runner/check-cost";
import type { App } from "../app";
import { scopeOf, type ReviewLocation } from "../locations/location";
import { confirm } from "../ui/confirm";
import { notify, openSetting } from "../ui/notify";
import { isSet, isSetByWorkspace, setting } from "../settings";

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

/** Asks before a run that is expected to exceed the cost limit, and before resuming one that reached it. */
export async function confirmCost(
  app: App,
  run: Run,
  location: ReviewLocation,
  model: ReviewModels,
): Promise<boolean> {
  const limit = costLimitOf(app, run);
  const { estimate, expected, isLarge, suggestedLimit: raised } = checkCost(run, model, limit);
  const unpriced = modelsFor(model, rolesOf(run)).filter(
    (one) => isBilled(one) && one.cost(NO_USAGE) === null,
  );
  if (model.id !== run.model && unpriced.includes(model) && workspaceChose(model, location)) {
    const question = `This workspace's settings use ${model.id}, whose price is unknown`;
    return confirm(
      question,
      "Review Anyway",
      `Your cost limit cannot be applied. The review will use ${estimateOf(estimate)}.`,
    );
  }
  if (unpriced.length > 0 && run.status === "new") {
    const names = unpriced.map(({ id }) => id).join(" and ");
    warnOnce(
      app,
      `The price of ${names} is unknown, so your cost limit does not cover it. You can set the price.`,
    );
  }
  if (raised === undefined) {
    if (isLarge) notify("info", `${SPEND_LESS} This one will use ${estimateOf(estimate)}.`);
    return true;
  }

  const question = `This review is estimated at ${formatUsd(expected)}, above your limit of ${formatUsd(limit)}`;
  const note = "Budget mode or a narrower selection would cost less.";
  if (
    !(await confirm(
      question,
      `Allow up to ${formatUsd(raised)}`,
      `For this review only. It uses ${describeChosenModels(run, model)}.`,
      note,
    ))
  )
    return false;
  app.runs.raiseLimit(run.id, raised);
  return true;
}

function warnOnce({ context: { globalState } }: App, message: string): void {
  const shown = globalState.get<string[]>(PRICE_WARNINGS, []);
  if (shown.includes(message)) return;
  void globalState.update(PRICE_WARNINGS, [...shown, message]);
  notify("warning", message, openSetting("prices"));
}

function costLimitOf({ runs }: App, run: Run): number {
  return Math.max(setting("maxCost"), runs.raisedLimit(run.id));
}

/** Only the user sets the cost limit, so a workspace must not bypass it by naming a model with no price. */
function workspaceChose(model: Model, location: ReviewLocation): boolean {
  const scope = scopeOf(location);
  const names = ["model", "budgetModel"] as const;
  return names.some((name) => isSetByWorkspace(name, scope) && setting(name, scope) === model.id);
}
