import * as vscode from "vscode";
import { DEFAULT_LIMITS, type Limits } from "../../engine/context";
import { estimateRest, isLarge, raisedLimit } from "../../engine/estimate";
import type { Model } from "../../models/model";
import { MODES } from "../../protocol/modes";
import type { Decision, RunEvent } from "../../protocol/run/events";
import { awaitsApproval } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import { formatUsd } from "../../protocol/wording";
import { plainLine } from "../../report/inert";
import { estimateOf, logLine, SPEND_LESS } from "../../report/progress";
import type { App } from "../app";
import { connect } from "../connection/connect";
import { loadDismissals } from "../history";
import { scopeOf, workspaceOf, type Home } from "../homes";
import { glanceAt } from "../look";
import { ask, tell } from "../notify";
import type { Review } from "../reviews";
import { isSet, setting } from "../settings";
import { remediesFor } from "./remedies";
import { assertTrusted } from "./subjects";

interface Options {
  decision?: Decision;
  /** For a run that an agent asked for: it opens nothing, and ends when this is cancelled. */
  token?: vscode.CancellationToken;
}

/** Takes a run as far as it goes. Undefined when the user called it off before it began. */
export async function conduct(
  app: App,
  given: Run,
  home: Home,
  options: Options = {},
): Promise<Review | undefined> {
  const { reviews, log } = app;
  if (home.root !== app.homes.sample.root || !given.replay) assertTrusted();
  const model = await connect(app, given, home);
  const stops = options.decision?.action === "stop";
  if (!model || !(stops || (await agreeOnCost(app, given, model)))) return undefined;
  const [{ runReview }] = await Promise.all([
    import("../../engine/review"),
    app.homes.remember(home, given.snapshot),
    loadDismissals(app, home.folder),
  ]);
  // The user may have started it a second time while a question was open.
  if (reviews.active.has(given.id) || (reviews.get(given.id)?.run ?? given).updatedAt !== given.updatedAt) {
    return undefined;
  }

  const controller = new AbortController();
  const environment = {
    model,
    workspace: workspaceOf(home),
    folder: home.folder,
    limits: { ...limitsFor(home), maxCost: limitOf(app, given) },
    signal: controller.signal,
    onEvent: (run: Run, event: RunEvent): void => {
      reviews.update(run, home);
      const line =
        event.type === "started" ? `${MODES[run.mode].name} review with ${model.id}` : logLine(run, event);
      if (line !== undefined) log.info(plainLine(`${run.slug}: ${line}`));
      if (event.type === "started" && !options.token)
        void bringIntoView(app, run, given.status === "running");
    },
  };
  reviews.active.set(given.id, controller);
  const cancellation = options.token?.onCancellationRequested(() => controller.abort());
  if (options.token?.isCancellationRequested) controller.abort();
  try {
    reviews.update(await runReview(given, environment, options.decision), home);
  } finally {
    cancellation?.dispose();
    reviews.active.delete(given.id);
    reviews.announce();
  }

  const review = reviews.get(given.id);
  if (review) conclude(app, review, options.token === undefined);
  return review;
}

async function bringIntoView({ panel }: App, run: Run, isNew: boolean): Promise<void> {
  if (isNew) await vscode.commands.executeCommand("miroprism.runs.open", { preserveFocus: true });
  panel.open({ kind: "run", runId: run.id }, true);
}

function conclude({ reviews, panel, log }: App, review: Review, isWatched: boolean): void {
  const { run } = review;
  reviews.show(review);
  const outcome = `${run.snapshot.title}: ${glanceAt(review).text}.`;
  log.info(plainLine(outcome));
  if (run.halt && !awaitsApproval(run)) {
    tell(run.status === "failed" ? "error" : "warning", run.halt.message, ...remediesFor(run));
  } else if (isWatched && run.status !== "cancelled" && !panel.isShowing(run.id)) {
    tell("info", outcome, ["Show", "miroprism.showReport", { runId: run.id }]);
  }
}

/** A run that is expected to pass its limit asks first, and so does the resumption of one that met it. */
async function agreeOnCost(app: App, run: Run, model: Model): Promise<boolean> {
  const estimate = estimateRest(run, model);
  const expected = (run.cost ?? 0) + (estimate.cost ?? 0);
  const limit = limitOf(app, run);
  const isNew = run.status === "running";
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

function limitOf({ reviews }: App, run: Run): number {
  return Math.max(setting("maxCost"), reviews.raisedLimits.get(run.id) ?? 0);
}

function limitsFor(home: Home): Limits {
  const scope = scopeOf(home);
  return {
    ...DEFAULT_LIMITS,
    concurrency: setting("concurrency", scope),
    timeoutMs: isSet("timeoutMinutes", scope) ? setting("timeoutMinutes", scope) * 60_000 : undefined,
  };
}
