import type { App } from "./app";
import { clearApiKey, setApiKey } from "./connection/keys";
import { selectModel } from "./connection/select-model";
import { exportReport } from "./export";
import { applyFix, copyAsPrompt, dismissFinding, restoreFinding } from "./findings/act";
import { goToFinding, stepThroughFindings } from "./findings/navigate";
import { reviewWithOptions } from "./reviewing/options";
import { approveDigest, cancelRun, continueToRound2, resumeRun, showReport } from "./reviewing/steer";
import { reviewChanges, reviewFile, reviewFiles, reviewSelection, trySample } from "./reviewing/start";

/** Any extension or key binding can call a command with anything, so each handler checks its arguments. */
export const COMMANDS: Record<string, (app: App, ...args: unknown[]) => unknown> = {
  reviewFile,
  reviewSelection,
  reviewFiles,
  reviewChanges,
  reviewWithOptions,
  trySample,

  approveDigest,
  cancelRun,
  resumeRun,
  continueToRound2,
  showReport,
  exportReport,

  nextFinding: (app) => stepThroughFindings(app, 1),
  previousFinding: (app) => stepThroughFindings(app, -1),
  goToFinding,
  applyFix,
  copyAsPrompt,
  dismissFinding,
  restoreFinding,
  clearFindings: ({ reviews }) => reviews.hide(),

  setApiKey,
  clearApiKey,
  selectModel,
  showMetrics: ({ panel }) => panel.open({ kind: "metrics" }),
  showLog: ({ log }) => log.show(),
};
