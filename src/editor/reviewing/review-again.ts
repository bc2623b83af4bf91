import * as vscode from "vscode";
import { MODES } from "../../protocol/modes";
import { canResume } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import {
  EDITS_TOO_LARGE,
  FINISH_FIRST,
  isTooLarge,
  NOTHING_CHANGED,
  type AgainPlan,
} from "../../runner/plan-again";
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
  let earlier = stored;
  if (canResume(stored)) {
    app.log.info(`${stored.slug}: ${FINISH_FIRST}`);
    earlier = await runInEditor(app, stored, location);
    if (earlier.status !== "finished" || canResume(earlier)) return;
  }
  const plan = await reading(app, () =>
    prepareAgain(earlier, projectAt(location).workspace, confirmFile, app.moved.of(openRun)),
  );
  const choice = plan.fullReviewReason ? await chooseScope(plan, earlier) : "edits";
  if (!choice) return;
  const run = choice === "full" ? plan.fullReview() : plan.run;
  if (run) {
    await runInEditor(app, run, location).catch(async (error: unknown) => {
      if (!run.again || !isTooLarge(error)) throw error;
      await confirmOrCancel(EDITS_TOO_LARGE, "Run a Full Review", "Nothing has been sent.");
      await runInEditor(app, plan.fullReview(), location);
    });
    return;
  }
  app.runs.show(app.runs.get(earlier.id) ?? openRun);
  notify("info", NOTHING_CHANGED, ["Show Report", "miroprism.showReport", { runId: earlier.id }]);
}

async function chooseScope(plan: AgainPlan, { mode }: Run): Promise<"full" | "edits" | undefined> {
  const full = {
    scope: "full",
    label: "Run a Full Review",
    detail: `A new ${MODES[mode].name} review of the original code and your edits. Recommended.`,
  } as const;
  const edits = {
    scope: "edits",
    label: plan.run ? "Review Only the Edits" : "Keep the Last Review",
    detail: plan.run ? "One reviewer reads them. This costs less." : "Nothing has changed since then.",
  } as const;
  const options = { title: plan.fullReviewReason, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick([full, edits], options))?.scope;
}
