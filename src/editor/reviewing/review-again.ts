import * as vscode from "vscode";
import { MODES } from "../../protocol/modes";
import type { Run } from "../../protocol/run/run";
import { runAgain } from "../../runner/again";
import { EDITS_TOO_LARGE, NOTHING_CHANGED, type AgainPlan } from "../../runner/plan-again";
import { prepareAgain } from "../../runner/prepare";
import type { App } from "../app";
import { projectAt } from "../locations/workspace";
import { assertOwn } from "../runs/open-run";
import { pickRun } from "../runs/pick-run";
import { confirmOrCancel } from "../ui/confirm";
import { notify } from "../ui/notify";
import { confirmFile, reading } from "./read-subject";
import { runInEditor } from "./run-in-editor";

/** Checks what the edits since a review have fixed, and looks for new faults in them. Unsaved edits count. */
export async function reviewAgain(app: App, argument: unknown): Promise<void> {
  const openRun = await pickRun(app, argument, "again");
  if (!openRun) return;
  assertOwn(openRun);
  const { run: stored, location } = openRun;
  const outcome = await runAgain(stored, {
    log: (line) => app.log.info(`${stored.slug}: ${line}`),
    prepare: (earlier) =>
      reading(app, () =>
        prepareAgain(earlier, projectAt(location).workspace, confirmFile, app.moved.of(openRun)),
      ),
    drive: async (run) => ({ run: await runInEditor(app, run, location) }),
    wantsFullReview: (reason, plan) => wantsFullReview(reason, plan, stored),
    confirmFullReview: () => confirmOrCancel(EDITS_TOO_LARGE, "Run a Full Review", "Nothing has been sent."),
  });
  if ("run" in outcome) return;
  const { id } = outcome.unchanged;
  app.runs.show(app.runs.get(id) ?? openRun);
  notify("info", NOTHING_CHANGED, ["Show Report", "miroprism.showReport", { runId: id }]);
}

async function wantsFullReview(title: string, plan: AgainPlan, { mode }: Run): Promise<boolean> {
  const full = {
    label: "Run a Full Review",
    detail: `A new ${MODES[mode].name} review of the original code and your edits. Recommended.`,
  };
  const edits = {
    label: plan.run ? "Review Only the Edits" : "Keep the Last Review",
    detail: plan.run ? "One reviewer reads them. This costs less." : "Nothing has changed since then.",
  };
  const picked = await vscode.window.showQuickPick([full, edits], { title, ignoreFocusOut: true });
  if (!picked) throw new vscode.CancellationError();
  return picked === full;
}
