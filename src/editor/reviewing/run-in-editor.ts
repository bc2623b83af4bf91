import * as vscode from "vscode";
import type { ReviewModels } from "../../models/seats";

import type { Decision } from "../../protocol/run/events";
import { kindName } from "../../protocol/run/kinds";
import { awaitsApproval, canResume } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import { describeModels } from "../../protocol/run/seat-models";
import { plainLine } from "../../report/escape";
import { runWithFrontEnd, type FrontEnd } from "../../runner/run";
import { withRecordedProof } from "../../sample/proof";
import type { App } from "../app";
import { connect } from "../connection/connect-from-settings";
import { confirmServerChange } from "../connection/consent";
import type { ReviewLocation } from "../locations/location";
import { projectAt } from "../locations/workspace";
import { loadDismissals } from "../runs/load-stored-runs";
import type { OpenRun } from "../runs/open-run";
import { recoveryActions } from "../runs/recovery-actions";
import { actionsOn } from "../runs/run-actions";
import { statusWithCounts } from "../runs/run-status";
import { notify, type NotificationAction } from "../ui/notify";
import { confirmCost, limitsFor } from "./run-limits";
import { assertTrusted } from "./trust";

interface Options {
  decision?: Decision;
  /** Set when a chat agent started the run. No view is opened, and the token cancels the run. */
  token?: vscode.CancellationToken;
}

/** Runs a review until it finishes, pauses or fails. It rejects with a CancellationError if the user declines. */
export async function runInEditor(
  app: App,
  run: Run,
  location: ReviewLocation,
  options: Options = {},
): Promise<Run> {
  if (location.root !== app.locations.sample.root || !run.replay) assertTrusted();
  const work = (): Promise<Run> => runAndShow(app, run, location, options);
  return run.status === "new" ? app.runs.startOnce(run, location, work) : work();
}

/** It rejects with a CancellationError if the user withholds a key or their consent. */
export async function connectWithConsent(
  app: App,
  run: Run,
  location: ReviewLocation,
): Promise<ReviewModels> {
  const models = await connect(app, run, location);
  if (models && (await confirmServerChange(run, models))) return models;
  throw new vscode.CancellationError();
}

async function runAndShow(
  app: App,
  given: Run,
  location: ReviewLocation,
  { decision, token }: Options,
): Promise<Run> {
  const { runs } = app;
  const { id, snapshot, updatedAt, replay } = given;
  const held: ({ dispose(): unknown } | undefined)[] = [];
  let inView: Promise<void> | undefined;
  const frontEnd: FrontEnd = {
    limits: limitsFor(app, given, location),
    connect: (run) => connectWithConsent(app, run, location),
    async begin(forecast) {
      if (decision?.action !== "stop") await confirmCost(app, forecast, location);
      await Promise.all([app.locations.remember(location, snapshot), loadDismissals(runs, location.folder)]);
      // The user may have started it a second time while a question was open.
      const isTaken = runs.isActive(id) || (runs.get(id)?.run ?? given).updatedAt !== updatedAt;
      if (isTaken || token?.isCancellationRequested) throw new vscode.CancellationError();
      const active = runs.activate(id, replay ? undefined : forecast.total);
      held.push(
        active,
        token?.onCancellationRequested(() => runs.cancel(id)),
      );
      return { signal: active.signal, maxCost: limitsFor(app, given, location).maxCost };
    },
    log: (line, { slug }) => app.log.info(plainLine(`${slug}: ${line}`)),
    onEvent(run, event) {
      // A stopped run offers Approve or Resume, which work only once it is saved and no longer active.
      if (run.status === "running") runs.update(run, location);
      if (event.type !== "started") return;
      frontEnd.log(`${kindName(run)} with ${describeModels(run)}`, run);
      if (!token) inView = bringIntoView(app, run, given.status === "new");
    },
  };
  const ended = await runWithFrontEnd(given, projectAt(location), frontEnd, decision).finally(() => {
    for (const one of held) one?.dispose();
  });
  const run = replay
    ? await withRecordedProof(app.context.asAbsolutePath("media/sample"), ended.run, location.folder)
    : ended.run;
  runs.update(run, location);
  await inView;
  const openRun = runs.get(id);
  if (openRun) showOutcome(app, openRun, token === undefined);
  return run;
}

async function bringIntoView({ panel }: App, run: Run, isNew: boolean): Promise<void> {
  if (isNew) await vscode.commands.executeCommand("miroprism.runs.open", { preserveFocus: true });
  panel.open({ kind: "run", runId: run.id }, true);
}

function showOutcome({ runs, panel, log }: App, openRun: OpenRun, startedByUser: boolean): void {
  const { run } = openRun;
  runs.show(openRun);
  const next: NotificationAction[] = [["Show Report", "miroprism.showReport", { runId: run.id }]];
  if (canResume(run)) next.unshift(["Resume", "miroprism.resumeRun", { runId: run.id }]);
  else if (actionsOn(run, runs).includes("verify"))
    next.push(["Verify Findings", "miroprism.verifyFindings", { runId: run.id }]);
  const outcome = `${run.snapshot.title}: ${statusWithCounts(openRun)}.`;
  log.info(plainLine(outcome));
  // The panel has the same words and buttons, and unlike a notification it drops them when the run goes on.
  if (panel.isShowing(run.id)) return;
  if (run.halt && !awaitsApproval(run)) notify("warning", run.halt.message, ...recoveryActions(run));
  else if (startedByUser && run.status !== "cancelled") notify("info", outcome, ...next);
}
