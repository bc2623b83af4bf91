import { realpath } from "node:fs/promises";
import * as vscode from "vscode";
import { FIX_REFUSALS, planEdits } from "../../protocol/fixes/plan";
import { UNDECODED } from "../../protocol/citations/match-lines";
import { splitLines } from "../../protocol/snapshot";
import { followFile } from "../../workspace/files/follow-file";
import { pathBelow } from "../../workspace/files/files";
import type { App } from "../app";
import { ActionableError } from "../ui/errors";
import { notify, type NotificationAction } from "../ui/notify";
import { reviewedFile } from "./locator";
import { pickFinding } from "./pick-finding";
import { idsOf, isFixable, type PlacedFinding } from "./placed-finding";
import { reveal } from "./reveal";

const CHANGE_ENCODING: NotificationAction = [
  "Reopen with Encoding",
  "workbench.action.editor.changeEncoding",
];

export async function applyFix(app: App, argument: unknown): Promise<void> {
  const withFix = app.tracker.all.filter(
    ({ finding }) => finding.replacement !== null && finding.state !== "withdrawn",
  );
  const fixable = withFix.filter(isFixable);
  const placed = await pickFinding(app, argument, fixable.length > 0 ? fixable : withFix);
  if (!placed) return;
  if (placed.place.state === "fixed") {
    notify("info", FIX_REFUSALS.applied);
    return;
  }
  await assertInside(placed);
  const { document } = await reveal(placed.location);
  const files = [{ document, edits: [await editFor(placed, document)] }];
  if (!(await app.preview.confirm(files, { action: "Apply Fix", title: placed.finding.title }))) return;

  // The text may have changed while the preview was open.
  const editor = await reveal(placed.location);
  const { range, newText } = await editFor(placed, editor.document);
  if (!(await editor.edit((builder) => builder.replace(range, newText)))) {
    throw new ActionableError("The fix could not be applied. The file may be read-only.", copyAction(placed));
  }
  editor.selection = new vscode.Selection(range.start, range.start);
}

/** Throws an error that says why, if the fix cannot be applied to the document as it is now. */
export async function editFor(
  placed: PlacedFinding,
  document: vscode.TextDocument,
): Promise<vscode.TextEdit> {
  const { openRun, finding } = placed;
  const { version } = document;
  const reviewed = reviewedFile(openRun, finding.citation.file);
  // A cell's document holds only a part of the reviewed notebook.
  const text = document.uri.scheme === "vscode-notebook-cell" ? undefined : reviewed?.text;
  const plans = planEdits(finding.edits, await followFile(text, splitLines(document.getText())));
  const plan =
    finding.replacement === null ? "none" : typeof plans === "string" ? plans : (plans[0] ?? "applied");
  if (document.version !== version) return editFor(placed, document);
  if (typeof plan === "string") {
    const reviewAgain: NotificationAction = ["Review Again", "miroprism.reviewFile", document.uri];
    throw new ActionableError(FIX_REFUSALS[plan], copyAction(placed), reviewAgain);
  }
  if (reviewed && !reviewed.text.includes(UNDECODED) && document.getText().includes(UNDECODED)) {
    throw new ActionableError(
      "This file is open in the wrong encoding. Saving the fix would damage it.",
      CHANGE_ENCODING,
    );
  }
  const range = document.lineAt(plan.range.start - 1).range.union(document.lineAt(plan.range.end - 1).range);
  return vscode.TextEdit.replace(
    range,
    plan.lines.join(document.eol === vscode.EndOfLine.CRLF ? "\r\n" : "\n"),
  );
}

/** A stored run may come from a cloned repository, and name a link that leads out of the workspace. */
export async function assertInside(placed: PlacedFinding): Promise<void> {
  const { location } = placed.openRun;
  const real = location.standalone
    ? undefined
    : await realpath(placed.location.uri.fsPath).catch(() => undefined);
  const path = real && pathBelow(await realpath(location.root), real);
  if (real !== undefined && (path === undefined || /(^|\/)\.git(\/|$)/i.test(path))) {
    throw new ActionableError(
      "The fix was not applied, because its file is outside the workspace.",
      copyAction(placed),
    );
  }
}

function copyAction(placed: PlacedFinding): NotificationAction {
  return ["Copy as Prompt", "miroprism.copyAsPrompt", idsOf(placed)];
}
