import * as vscode from "vscode";
import { plural } from "../../util/wording";
import type { App } from "../app";
import { notify, type NotificationAction } from "../ui/notify";
import { leftNote, previewAndApply, reviewAgain } from "./apply-fix";
import { planFixes } from "./fix-edits";
import { pickFindingsOfRun } from "./pick-finding";

/** Applies a review's fixes as one edit, after one preview. Of two that overlap, the more severe is applied. */
export async function applyAllFixes(app: App, argument: unknown): Promise<void> {
  const picked = await pickFindingsOfRun(app, argument);
  if (!picked) return;
  const { openRun } = picked;
  const findings = picked.findings.map(({ finding }) => finding).filter(({ edits }) => edits.length > 0);
  const fixes = await planFixes(app, openRun, findings);
  const { chosen, files } = fixes;
  const skipped = fixes.skipped
    .filter(({ cause }) => cause !== "applied")
    .map(({ finding, reason }) => `Skipped "${finding.title}". ${reason}`);
  const actions: NotificationAction[] = [
    ["Copy All as Prompt", "miroprism.copyAllAsPrompt", { runId: openRun.run.id }],
    reviewAgain(openRun),
  ];
  if (chosen.length === 0) {
    notify("info", ["There are no fixes that can be applied.", ...skipped].join(" "), ...actions);
    return;
  }

  const count = `${chosen.length} ${chosen.length === 1 ? "fix" : "fixes"}`;
  const unverified = chosen.filter(({ fixState }) => fixState !== "verified").length;
  const notes = [
    ...(unverified > 0 ? [`The verifier has not checked ${unverified} of them.`] : []),
    ...skipped,
  ];
  const title = `Apply ${count} in ${plural(files.length, "file")}?`;
  const prompt = { action: "Apply All Fixes", title, detail: notes.join(" ") || undefined };
  if (!(await previewAndApply(app, openRun, fixes, prompt))) return;
  const left = [...skipped, leftNote(chosen)].join(" ").trim();
  if (left) notify("warning", `Applied ${count}. ${left}`, ...actions);
  else vscode.window.setStatusBarMessage(`$(check) Applied ${count}`, 4000);
}
