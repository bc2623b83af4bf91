import * as vscode from "vscode";
import type { App } from "./app";
import { actionsOn } from "./run-actions";

/** Tells the manifest's `when` clauses which commands have something to act on. */
export function publishContextKeys({ reviews, marks }: App): vscode.Disposable {
  const published = new Map<string, boolean>();
  function publish(): void {
    const actions = new Set(reviews.all().flatMap(({ run }) => actionsOn(run, reviews)));
    const keys = {
      hasRuns: reviews.all().length > 0,
      hasFindings: marks.all.length > 0,
      canApprove: actions.has("approve"),
      canCancel: actions.has("cancel"),
      canResume: actions.has("resume"),
      canContinue: actions.has("continue"),
      canRestore: reviews
        .shown()
        .some(({ synthesis }) => synthesis.findings.some((one) => one.state === "dismissed")),
    };
    for (const [key, value] of Object.entries(keys)) {
      if (published.get(key) !== value)
        void vscode.commands.executeCommand("setContext", `miroprism.${key}`, value);
      published.set(key, value);
    }
  }
  return vscode.Disposable.from(reviews.onDidChange(publish), marks.onDidChange(publish));
}
