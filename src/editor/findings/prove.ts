import * as vscode from "vscode";
import { isOpen } from "../../protocol/synthesis/assess";
import { plainLine } from "../../report/escape";
import { logLine } from "../../report/progress-lines";
import { askToProve, checkProvable, prove } from "../../runner/prove";
import type { App } from "../app";
import { pricing } from "../connection/configured-models";
import { registerKeysForMasking } from "../connection/keys";
import { projectAt } from "../locations/workspace";
import { connectWithConsent } from "../reviewing/run-in-editor";
import { limitsFor } from "../reviewing/run-limits";
import { assertTrusted } from "../reviewing/trust";
import { assertOwn } from "../runs/open-run";
import { setting } from "../settings";
import { notify, openSetting, type NotificationAction } from "../ui/notify";
import { goToFinding } from "./navigate";
import { pickFinding } from "./pick-finding";
import { idsOf } from "./placed-finding";

/** Has a model reproduce a finding and test its fix. The result appears in the finding's thread. */
export async function proveFinding(app: App, argument: unknown): Promise<void> {
  const placed = await pickFinding(
    app,
    argument,
    app.tracker.all.filter(({ finding }) => isOpen(finding)),
  );
  if (!placed) return;
  const { finding } = placed;
  const { run, location } = placed.openRun;
  checkProvable(run, [finding]);
  assertTrusted();
  assertOwn(placed.openRun);
  const consent = await askToProve(
    { testCommand: setting("testCommand"), models: await pricing(run.mode, location) },
    askConsent,
  );
  await registerKeysForMasking(app);

  const result = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: "Proving the finding", cancellable: true },
    (progress, token) => {
      const cancel = new AbortController();
      token.onCancellationRequested(() => cancel.abort());
      return prove(run, projectAt(location), [finding], consent, {
        connect: () => connectWithConsent(app, run, location),
        limits: limitsFor(app, run, location),
        signal: cancel.signal,
        onEvent(state, event) {
          const line = logLine(state, event);
          if (line !== undefined) app.log.info(plainLine(`${run.slug}: ${line}`));
          // A notification turns text into links, so a model's command goes only to the log.
          if (event.type === "task") progress.report({ message: event.task.status });
        },
      });
    },
  );
  app.runs.update(result.run, location);
  await app.tracker.refresh();
  const { failure } = result;
  if (!failure) return goToFinding(app, idsOf(placed));
  if (failure.cause === "cancelled") return;
  const tryAgain: NotificationAction = ["Try Again", "miroprism.proveFinding", idsOf(placed)];
  notify(
    "warning",
    failure.message,
    ...(failure.cause === "max-cost" ? [openSetting("maxCost")] : []),
    tryAgain,
  );
}

/** It is asked each time and never remembered, since any extension or agent can call a command. */
async function askConsent(detail: string): Promise<void> {
  const answer = await vscode.window.showWarningMessage(
    "Run code to prove this finding?",
    { modal: true, detail },
    "Run",
  );
  if (answer !== "Run") throw new vscode.CancellationError();
}
