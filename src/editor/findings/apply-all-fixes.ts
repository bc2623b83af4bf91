import * as vscode from "vscode";
import { InputError } from "../../util/input-error";
import { plural } from "../../util/wording";
import type { App } from "../app";
import { ActionableError } from "../ui/errors";
import { notify, type NotificationAction } from "../ui/notify";
import { assertInside, editFor } from "./apply-fix";
import type { FileEdits } from "./fix-preview";
import { pickFindingsOfRun } from "./pick-finding";
import { isFixable, type PlacedFinding } from "./placed-finding";
import { reveal } from "./reveal";

interface Fix {
  placed: PlacedFinding;
  document: vscode.TextDocument;
  edit: vscode.TextEdit;
}

/** Applies a review's fixes as one edit, after one preview. Of two that overlap, the more severe is applied. */
export async function applyAllFixes(app: App, argument: unknown): Promise<void> {
  const picked = await pickFindingsOfRun(app, argument);
  if (!picked) return;
  const { fixes, skipped } = await planFixes(picked.findings.filter(isFixable));
  const skippedNote = skipped.length > 0 ? `Skipped: ${skipped.join(" ")}` : "";
  const copyAll: NotificationAction = [
    "Copy All as Prompt",
    "miroprism.copyAllAsPrompt",
    { runId: picked.openRun.run.id },
  ];
  const [first] = fixes;
  if (!first) {
    notify("info", `There are no fixes that can be applied automatically. ${skippedNote}`, copyAll);
    return;
  }

  const files = byFile(fixes);
  const versions = files.map(({ document }) => document.version).join();
  const count = `${fixes.length} ${fixes.length === 1 ? "fix" : "fixes"}`;
  const title = `Apply ${count} in ${plural(files.length, "file")}?`;
  await reveal(first.placed.location);
  if (
    !(await app.preview.confirm(files, {
      action: "Apply All Fixes",
      title,
      detail: skippedNote || undefined,
    }))
  )
    return;
  if (files.map(({ document }) => document.version).join() !== versions) {
    throw new ActionableError("A file changed while the preview was open, so no fix was applied.", [
      "Try Again",
      "miroprism.applyAllFixes",
      { runId: picked.openRun.run.id },
    ]);
  }

  const edit = new vscode.WorkspaceEdit();
  for (const { document, edits } of files) edit.set(document.uri, edits);
  if (!(await vscode.workspace.applyEdit(edit))) {
    throw new InputError("The fixes could not be applied. A file may be read-only.");
  }
  // Undo acts on the editor that has the focus.
  await reveal(first.placed.location);
  if (skippedNote) notify("warning", `Applied ${count}. ${skippedNote}`, copyAll);
  else vscode.window.setStatusBarMessage(`$(check) Applied ${count}`, 4000);
}

/** `skipped` has a sentence for each fix that is left out. */
async function planFixes(findings: readonly PlacedFinding[]): Promise<{ fixes: Fix[]; skipped: string[] }> {
  const fixes: Fix[] = [];
  const skipped: string[] = [];
  for (const placed of findings) {
    try {
      await assertInside(placed);
      const document = await vscode.workspace.openTextDocument(placed.location.uri);
      const edit = await editFor(placed, document);
      const other = fixes.find((fix) => fix.document === document && fix.edit.range.intersection(edit.range));
      if (other) skipped.push(`"${placed.finding.title}" overlaps "${other.placed.finding.title}".`);
      else fixes.push({ placed, document, edit });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      skipped.push(`"${placed.finding.title}": ${error.message}`);
    }
  }
  return { fixes, skipped };
}

function byFile(fixes: readonly Fix[]): FileEdits[] {
  return [...new Set(fixes.map(({ document }) => document))].map((document) => ({
    document,
    edits: fixes.filter((fix) => fix.document === document).map(({ edit }) => edit),
  }));
}
