import * as vscode from "vscode";
import { isUnderWay } from "../../protocol/run/progress";
import { plainLine } from "../../report/escape";
import { spendOf } from "../../report/phrases";
import { estimateOf } from "../../report/progress-lines";
import { statusOf, statusWithCounts } from "../runs/run-status";
import type { OpenRuns } from "../runs/open-runs";

export function registerStatusBar(runs: OpenRuns): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "MiroPRISM";

  const subscription = runs.onDidChange(() => {
    const openRun = runs.foremost();
    if (!openRun) {
      item.hide();
      return;
    }
    const { run } = openRun;
    const { icon, text } = statusOf(openRun);
    const estimate = runs.estimateFor(run.id);
    const progress = estimate ? `${text} of ${estimateOf(estimate)}` : text;
    const label = isUnderWay(run.status) ? progress : `${statusWithCounts(openRun)} · ${spendOf(run)}`;
    item.text = `$(${icon}) ${label}`;
    item.tooltip = `MiroPRISM: Show the review of ${plainLine(run.snapshot.title)}`;
    item.accessibilityInformation = { label: `MiroPRISM: ${label}`, role: "button" };
    item.command = { title: "Show Report", command: "miroprism.showReport", arguments: [{ runId: run.id }] };
    item.show();
  });
  return vscode.Disposable.from(item, subscription);
}
