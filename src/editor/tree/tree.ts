import * as vscode from "vscode";
import { awaitsApproval } from "../../protocol/run/progress";
import type { App } from "../app";
import { RowProvider } from "./provider";
import { subjectRows } from "./rows";

export function showTree(app: App): vscode.Disposable {
  const rows = new RowProvider(() => subjectRows(app));
  const view = vscode.window.createTreeView("miroprism.runs", { treeDataProvider: rows });
  const redraw = (): void => {
    const value = app.reviews.all().filter(({ run }) => awaitsApproval(run)).length;
    view.badge = { value, tooltip: "Waiting for your approval" };
    rows.redraw();
  };
  return vscode.Disposable.from(rows, view, app.reviews.onDidChange(redraw), app.marks.onDidChange(redraw));
}
