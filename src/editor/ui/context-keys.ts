import * as vscode from "vscode";
import { isFixable, needsAttention } from "../findings/placed-finding";
import type { FindingTracker } from "../findings/tracker";
import type { OpenRuns } from "../runs/open-runs";
import { actionsOn } from "../runs/run-actions";

/** Tells the manifest's `when` clauses which commands have something to act on. */
export function publishContextKeys(runs: OpenRuns, tracker: FindingTracker): vscode.Disposable {
  const published = new Map<string, boolean>();
  function publish(): void {
    const actions = new Set(runs.all().flatMap(({ run }) => actionsOn(run, runs)));
    const keys = {
      hasRuns: runs.all().length > 0,
      hasFindings: tracker.all.length > 0,
      canApprove: actions.has("approve"),
      canCancel: actions.has("cancel"),
      canResume: actions.has("resume"),
      canContinue: actions.has("continue"),
      canVerify: actions.has("verify"),
      canReviewAgain: actions.has("again"),
      hasFixes: tracker.all.some((placed) => needsAttention(placed) && isFixable(placed)),
      canRestore: runs.shown().some(({ synthesis }) => synthesis.findings.some((one) => one.dismissal)),
    };
    for (const [key, value] of Object.entries(keys)) {
      if (published.get(key) !== value)
        void vscode.commands.executeCommand("setContext", `miroprism.${key}`, value);
      published.set(key, value);
    }
  }
  return vscode.Disposable.from(runs.onDidChange(publish), tracker.onDidChange(publish));
}
