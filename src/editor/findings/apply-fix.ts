import * as vscode from "vscode";
import { locationOf } from "../../protocol/citations/citation";
import { placesLeft, withTest } from "../../protocol/fixes/fix";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { InputError } from "../../util/input-error";
import type { App } from "../app";
import type { OpenRun } from "../runs/open-run";
import { ActionableError } from "../ui/errors";
import { notify, type NotificationAction } from "../ui/notify";
import { applyEdits, planFixes, type DocumentFixes } from "./fix-edits";
import { pickFinding } from "./pick-finding";
import { idsOf, isFixable } from "./placed-finding";
import { reveal } from "./reveal";

const CHANGE_ENCODING: NotificationAction = [
  "Reopen with Encoding",
  "workbench.action.editor.changeEncoding",
];

export function applyFix(app: App, argument: unknown): Promise<void> {
  return applyOne(app, argument, (finding) => finding);
}

/** Also adds the test that reproduced the finding. */
export function applyFixWithTest(app: App, argument: unknown): Promise<void> {
  return applyOne(app, argument, withTest);
}

async function applyOne(
  app: App,
  argument: unknown,
  extend: (finding: AssessedFinding) => AssessedFinding,
): Promise<void> {
  const withFix = app.tracker.all.filter(
    ({ finding }) => finding.edits.length > 0 && finding.state !== "withdrawn",
  );
  const fixable = withFix.filter(isFixable);
  const placed = await pickFinding(app, argument, fixable.length > 0 ? fixable : withFix);
  if (!placed) return;
  const { openRun, finding } = placed;
  const fixes = await planFixes(app, openRun, [extend(finding)]);
  const [skipped] = fixes.skipped;
  if (skipped?.cause === "applied") {
    notify("info", skipped.reason);
    return;
  }
  if (skipped?.cause === "misread") throw new ActionableError(skipped.reason, CHANGE_ENCODING);
  if (skipped) {
    const copy: NotificationAction = ["Copy as Prompt", "miroprism.copyAsPrompt", idsOf(placed)];
    throw new ActionableError(skipped.reason, copy, reviewAgain(openRun));
  }
  const detail = finding.fixState === "verified" ? undefined : "The verifier has not checked this fix.";
  const isApplied = await previewAndApply(app, openRun, fixes, {
    action: "Apply Fix",
    title: finding.title,
    detail,
  });
  const left = leftNote([finding]);
  if (isApplied && left) notify("warning", `Applied the fix. ${left}`);
}

/** False if the user declines. */
export async function previewAndApply(
  app: App,
  openRun: OpenRun,
  { chosen, files: shown }: DocumentFixes,
  prompt: Parameters<App["preview"]["confirm"]>[1],
): Promise<boolean> {
  const first = shown.find(({ document }) => document) ?? shown[0];
  const start =
    first && new vscode.Location(first.uri, first.edits[0]?.range.start ?? new vscode.Position(0, 0));
  if (start && first.document) await reveal(start);
  if (!start || !(await app.preview.confirm(shown, prompt))) return false;

  // The text may have changed while the preview was open.
  const { files, skipped } = await planFixes(app, openRun, chosen);
  if (skipped[0])
    throw new ActionableError(`No file was changed. ${skipped[0].reason}`, reviewAgain(openRun));
  if (!(await applyEdits(files))) throw new InputError("No file was changed. A file may be read-only.");
  // Undo acts on the editor that has the focus.
  await reveal(start);
  return true;
}

export function leftNote(findings: readonly AssessedFinding[]): string {
  const places = findings.flatMap(placesLeft).map(locationOf);
  return places.length > 0 ? `The same fault is still at ${places.join(", ")}.` : "";
}

export function reviewAgain({ run }: OpenRun): NotificationAction {
  return ["Review Again", "miroprism.reviewAgain", { runId: run.id }];
}
