import * as vscode from "vscode";
import type { App } from "./app";
import { clearApiKey, setApiKey } from "./connection/keys";
import { selectModel } from "./connection/select-model";
import { exportReport } from "./runs/export-report";
import { applyAllFixes } from "./findings/apply-all-fixes";
import { applyFix, applyFixWithTest } from "./findings/apply-fix";
import { copyAllAsPrompt, copyAsPrompt } from "./findings/copy-prompt";
import { dismissFinding, restoreFinding } from "./findings/dismiss";
import { goToFinding, stepThroughFindings, toggleDebate } from "./findings/navigate";
import { previewReview, reviewWithOptions } from "./reviewing/review-with-options";
import { discardReply, reply } from "./findings/reply";
import { proveFinding } from "./findings/prove";
import { reviewAgain } from "./reviewing/review-again";
import { approveDigest, cancelRun, continueRun, resumeRun, showReport } from "./reviewing/run-commands";
import {
  reviewChanges,
  reviewFile,
  reviewFiles,
  reviewSelection,
  trySample,
} from "./reviewing/start-commands";

import { ASK } from "./runs/pick-run";
import { reportError } from "./ui/errors";

/** Any extension or key binding can call a command with anything, so each handler checks its arguments. */
export const COMMANDS: Record<string, (app: App, ...args: unknown[]) => unknown> = {
  reviewFile,
  reviewSelection,
  reviewFiles,
  reviewChanges,
  reviewWithOptions,
  previewReview,
  trySample: (app) => trySample(app, "code"),
  trySampleDocument: (app) => trySample(app, "document"),

  approveDigest,
  cancelRun,
  resumeRun,
  continueToRound2: (app, argument) => continueRun(app, argument, "continue"),
  verifyFindings: (app, argument) => continueRun(app, argument, "verify"),
  reviewAgain,
  showReport,
  exportReport,

  nextFinding: (app) => stepThroughFindings(app, 1),
  previousFinding: (app) => stepThroughFindings(app, -1),
  goToFinding,
  toggleDebate,
  reply,
  proveFinding,
  discardReply,
  applyFix,
  applyFixWithTest,
  applyAllFixes,
  copyAsPrompt,
  copyAllAsPrompt,
  dismissFinding,
  restoreFinding,
  clearFindings: ({ runs }) => runs.hide(),

  setApiKey,
  clearApiKey,
  selectModel,
  showMetrics: ({ panel }) => panel.open({ kind: "metrics" }),
  showLog: ({ log }) => log.show(),
};

export function registerCommands(app: App): vscode.Disposable {
  const registrations = Object.entries(COMMANDS).map(([name, handler]) =>
    vscode.commands.registerCommand(`miroprism.${name}`, async (...args: unknown[]) => {
      try {
        // A row that is clicked while it is being redrawn arrives as undefined.
        await handler(app, ...args.map((arg) => arg ?? ASK));
      } catch (error) {
        reportError(error, app.log);
      }
    }),
  );
  return vscode.Disposable.from(...registrations);
}
