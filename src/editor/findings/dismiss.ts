import * as vscode from "vscode";
import { messageOf } from "../../util/input-error";
import { isOpen } from "../../protocol/synthesis/assess";
import { dismiss, restore } from "../../runner/findings";
import type { App } from "../app";
import { loadDismissals } from "../runs/load-stored-runs";
import { ActionableError } from "../ui/errors";
import { escapeLabel } from "../ui/escape-label";
import { notify, openSetting } from "../ui/notify";
import { pickFinding } from "./pick-finding";
import { idsOf } from "./placed-finding";

const REASONS = ["False positive", "Works as intended", "Accepted risk", "Tracked elsewhere"];
const OTHER_REASON = "Other…";

export async function dismissFinding(app: App, argument: unknown): Promise<void> {
  const placed = await pickFinding(app, argument, app.tracker.all);
  const reason = placed && isOpen(placed.finding) && (await askForReason(placed.finding.title));
  if (!reason) return;
  const { openRun, finding } = placed;
  const { folder } = openRun.location;
  await dismiss(finding, folder, reason, openRun.run).catch((error: unknown) => {
    throw new ActionableError(
      `The dismissal could not be saved: ${messageOf(error)}`,
      openSetting("outputFolder"),
    );
  });
  await loadDismissals(app.runs, folder);
  notify("info", `Dismissed "${finding.title}". It will also be hidden in later reviews.`, [
    "Undo",
    "miroprism.restoreFinding",
    idsOf(placed),
  ]);
}

export async function restoreFinding(app: App, argument: unknown): Promise<void> {
  const dismissed = app.runs.shown().flatMap((openRun) => {
    const findings = openRun.synthesis.findings.filter(({ dismissal }) => dismissal);
    return findings.map((finding) => app.locator.place(openRun, finding));
  });
  const placed = await pickFinding(app, argument, await Promise.all(dismissed), false);
  if (!placed) return;
  const { run, location } = placed.openRun;
  await restore(run, location.folder, placed.finding.id);
  await loadDismissals(app.runs, location.folder);
}

async function askForReason(finding: string): Promise<string | undefined> {
  const title = `Dismiss "${escapeLabel(finding)}"`;
  const placeHolder = "Give a reason. It is saved in the workspace and is not sent to reviewers.";
  const picked = await vscode.window.showQuickPick([...REASONS, OTHER_REASON], { title, placeHolder });
  if (picked !== OTHER_REASON) return picked;
  const validateInput = (text: string): string | undefined => (text.trim() ? undefined : "Enter a reason.");
  return (await vscode.window.showInputBox({ title, placeHolder, validateInput }))?.trim();
}
