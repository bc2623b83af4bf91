import * as vscode from "vscode";
import { InputError } from "../../util/input-error";
import { MODES } from "../../protocol/modes";
import type { Run } from "../../protocol/run/run";
import { NOTHING_CHANGED, planAgain, type AgainPlan } from "../../runner/plan-again";
import type { App } from "../app";
import { registerKeysForMasking } from "../connection/keys";
import { workspaceOf } from "../locations/workspace";
import type { OpenRun } from "../runs/open-run";
import { pickRun } from "../runs/pick-run";
import { confirm } from "../ui/confirm";
import { notify } from "../ui/notify";
import { MASKING } from "./read-subject";
import { runInEditor } from "./run-in-editor";
import { assertTrusted } from "./trust";

/** Checks what the edits since a review have fixed, and looks for new faults in them. Unsaved edits count. */
export async function reviewAgain(app: App, argument: unknown): Promise<void> {
  const openRun = await pickRun(app, argument, "again");
  const plan = openRun && (await readEdits(app, openRun));
  if (!plan) return;
  const choice = plan.fullReviewReason ? await chooseScope(plan, openRun.run) : "edits";
  if (!choice) return;
  const run = choice === "full" ? plan.fullReview() : plan.run;
  if (run) {
    await runInEditor(app, run, openRun.location);
    return;
  }
  app.runs.show(openRun);
  notify("info", NOTHING_CHANGED, ["Show Report", "miroprism.showReport", { runId: openRun.run.id }]);
}

/** Undefined when the user declines to send a secret file again. */
async function readEdits(app: App, openRun: OpenRun): Promise<AgainPlan | undefined> {
  const { run, location } = openRun;
  assertTrusted();
  await registerKeysForMasking(app);
  // A standalone review has one document, wherever that is saved now.
  const files = location.standalone ? [] : run.snapshot.files;
  const moved = new Map(files.map(({ path }) => [path, app.moved.current(openRun, path).path]));
  const read = async (confirmed: boolean): Promise<AgainPlan> =>
    vscode.window.withProgress({ location: { viewId: "miroprism.runs" } }, () =>
      planAgain(run, workspaceOf(location), { moved, confirmed }),
    );
  try {
    return await read(false);
  } catch (error) {
    if (!(error instanceof InputError) || error.kind !== "needs-confirmation") throw error;
    return (await confirm(error.message, "Send File", MASKING)) ? await read(true) : undefined;
  }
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
