import * as vscode from "vscode";

import { fitToModels } from "../../engine/fit-to-models";
import { MODES } from "../../protocol/modes";
import type { Decision, RunEvent } from "../../protocol/run/events";
import { awaitsApproval } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import { describeModels } from "../../protocol/run/seat-models";
import { plainLine } from "../../report/escape";
import { estimateTotal } from "../../runner/check-cost";
import { runWithFrontEnd } from "../../runner/run-with-front-end";
import type { App } from "../app";
import { connect, noModel } from "../connection/connect-from-settings";
import { confirmServerChange } from "../connection/consent";
import { loadDismissals } from "../runs/load-stored-runs";
import { workspaceOf } from "../locations/workspace";
import type { ReviewLocation } from "../locations/location";
import { statusWithCounts } from "../runs/run-status";
import { actionsOn } from "../runs/run-actions";
import { notify, type NotificationAction } from "../ui/notify";
import type { OpenRun } from "../runs/open-run";
import { confirmCost, limitsFor } from "./run-limits";
import { recoveryActions } from "../runs/recovery-actions";
import { assertTrusted } from "./trust";

interface Options {
  decision?: Decision;
  /** Set when a chat agent started the run. No view is opened, and the token cancels the run. */
  token?: vscode.CancellationToken;
}

/** Runs a review until it finishes, pauses or fails. Undefined when the user cancels before it starts. */
export async function runInEditor(
  app: App,
  run: Run,
  location: ReviewLocation,
  options: Options = {},
): Promise<OpenRun | undefined> {
  const work = (): Promise<OpenRun | undefined> => connectAndRun(app, run, location, options);
  return run.status === "new" ? app.runs.startOnce(run, location, work) : work();
}

async function connectAndRun(
  app: App,
  planned: Run,
  location: ReviewLocation,
  options: Options,
): Promise<OpenRun | undefined> {
  const { runs, log } = app;
  if (location.root !== app.locations.sample.root || !planned.replay) assertTrusted();
  const stops = options.decision?.action === "stop";
  const model = stops ? noModel(planned) : await connect(app, planned, location);
  if (!model) return undefined;
  const given = await fitToModels(planned, workspaceOf(location), model);
  if (
    !stops &&
    !((await confirmServerChange(given, model)) && (await confirmCost(app, given, location, model)))
  )
    return undefined;
  await Promise.all([
    app.locations.remember(location, given.snapshot),
    loadDismissals(runs, location.folder),
  ]);
  // The user may have started it a second time while a question was open.
  if (runs.isActive(given.id) || (runs.get(given.id)?.run ?? given).updatedAt !== given.updatedAt) {
    return undefined;
  }

  const { decision, token } = options;
  const resources = {
    model,
    workspace: workspaceOf(location),
    folder: location.folder,
    limits: limitsFor(app, given, location),
  };
  const writeLog = (line: string, { slug }: Run): void => log.info(plainLine(`${slug}: ${line}`));
  const onEvent = (run: Run, event: RunEvent): void => {
    // A stopped run offers Approve or Resume, which work only once it is saved and no longer active.
    if (run.status === "new") runs.update(run, location);
    if (event.type !== "started") return;
    writeLog(
      `${run.again ? "Review Again" : `${MODES[run.mode].name} review`} with ${describeModels(run)}`,
      run,
    );
    if (!token) void bringIntoView(app, run, given.status === "new");
  };
  await runs.whileActive(given.id, given.replay ? undefined : estimateTotal(given, model), async (signal) => {
    const cancellation = token?.onCancellationRequested(() => runs.cancel(given.id));
    if (token?.isCancellationRequested) runs.cancel(given.id);
    try {
      runs.update(
        await runWithFrontEnd(given, resources, { signal, log: writeLog, onEvent }, decision),
        location,
      );
    } finally {
      cancellation?.dispose();
    }
  });

  const openRun = runs.get(given.id);
  if (openRun) showOutcome(app, openRun, options.token === undefined);
  return openRun;
}

async function bringIntoView({ panel }: App, run: Run, isNew: boolean): Promise<void> {
  if (isNew) await vscode.commands.executeCommand("miroprism.runs.open", { preserveFocus: true });
  panel.open({ kind: "run", runId: run.id }, true);
}

function showOutcome({ runs, panel, log }: App, openRun: OpenRun, startedByUser: boolean): void {
  const { run } = openRun;
  runs.show(openRun);
  const canVerify = actionsOn(run, runs).includes("verify");
  const verify: NotificationAction[] = canVerify
    ? [["Verify Findings", "miroprism.verifyFindings", { runId: run.id }]]
    : [];
  const outcome = `${run.snapshot.title}: ${statusWithCounts(openRun)}.`;
  log.info(plainLine(outcome));
  if (run.halt && !awaitsApproval(run)) {
    notify(run.status === "failed" ? "error" : "warning", run.halt.message, ...recoveryActions(run));
  } else if (startedByUser && run.status !== "cancelled" && !panel.isShowing(run.id)) {
    notify("info", outcome, ["Show Report", "miroprism.showReport", { runId: run.id }], ...verify);
  }
}
