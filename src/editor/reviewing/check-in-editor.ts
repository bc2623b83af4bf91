import * as vscode from "vscode";
import type { Run } from "../../protocol/run/run";
import type { BranchTarget } from "../../protocol/target";
import { plainLine } from "../../report/escape";
import { planCheck, runCheck } from "../../runner/check";
import type { App } from "../app";
import type { ReviewLocation } from "../locations/location";
import { projectAt } from "../locations/workspace";
import { loadDismissals } from "../runs/load-stored-runs";
import { notify } from "../ui/notify";
import { choicesAt, confirmFile, readingForReview } from "./read-subject";
import { runInEditor } from "./run-in-editor";

const MESSAGE_MS = 10_000;

/** Brings the review of a branch up to date. It is the review that `miroprism check` keeps. */
export async function checkInEditor(app: App, location: ReviewLocation, target: BranchTarget): Promise<void> {
  const project = projectAt(location);
  const plan = await readingForReview(app, location, () =>
    planCheck(project, target, choicesAt(location), confirmFile),
  );
  await runCheck(plan, async ({ action, run, message }) => {
    app.log.info(plainLine(`${run.slug}: ${message}`));
    if (action === "none") return { run: await showUnchanged(app, location, run, message) };
    vscode.window.setStatusBarMessage(`MiroPRISM: ${plainLine(message)}`, MESSAGE_MS);
    return { run: await runInEditor(app, run, location) };
  });
}

/** The review may have been made in a terminal, so the editor need not know of it yet. */
async function showUnchanged(app: App, location: ReviewLocation, run: Run, message: string): Promise<Run> {
  await Promise.all([
    app.locations.remember(location, run.snapshot),
    loadDismissals(app.runs, location.folder),
  ]);
  app.runs.update(run, location);
  const openRun = app.runs.get(run.id);
  if (openRun) app.runs.show(openRun);
  app.panel.open({ kind: "run", runId: run.id }, true);
  notify("info", message, ["Review With…", "miroprism.reviewWithOptions"]);
  return run;
}
