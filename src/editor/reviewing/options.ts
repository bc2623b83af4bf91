import * as vscode from "vscode";
import { estimateRest } from "../../engine/estimate";
import { MODE_IDS, MODES, THIRD_REVIEWERS, type Mode, type ThirdReviewer } from "../../protocol/modes";
import { ROLE_NAMES } from "../../protocol/roles";
import { newRun, type Plan } from "../../protocol/run/new-run";
import type { Snapshot } from "../../protocol/snapshot";
import { estimateOf } from "../../report/progress";
import type { App } from "../app";
import { pricing } from "../connection/connect";
import type { Home } from "../homes";
import { inert } from "../notify";
import { conduct } from "./conduct";
import { planFor } from "./start";
import { changesSubject } from "./changes";
import { snapshotOf } from "./snapshot";
import { editorInUse, fileSubject, selectionSubject, type Subject } from "./subjects";
import { assertTrusted } from "./trust";

/** "Review With…": the subject, the mode with what it would cost, Budget's third reviewer, and criteria. */
export async function reviewWithOptions(app: App): Promise<void> {
  assertTrusted();
  const subject = await pickSubject(app);
  const snapshot = subject && (await snapshotOf(app, subject));
  if (!snapshot) return;
  const usual = planFor(subject.home);
  const title = `Review ${inert(snapshot.title)}`;

  const mode = await pickMode(title, snapshot, subject.home, usual);
  const third = mode === "budget" ? await pickThird(title) : THIRD_REVIEWERS[0];
  if (!mode || !third) return;
  const criteria = await vscode.window.showInputBox({
    title,
    prompt: "Criteria to review against, beside those in your settings. It may be left empty.",
    placeHolder: "AC-1: a refund never exceeds the order total",
  });
  if (criteria === undefined) return;
  const plan = { ...planFor(subject.home, criteria), mode, third };
  await conduct(app, newRun(snapshot, plan), subject.home);
}

async function pickSubject(app: App): Promise<Subject | undefined> {
  const editor = editorInUse();
  const name = editor && inert(vscode.workspace.asRelativePath(editor.document.uri));
  const items = [
    editor?.selection.isEmpty === false && {
      label: "The selection",
      description: name,
      get: selectionSubject,
    },
    editor && { label: "This file", description: name, get: fileSubject },
    { label: "Changes…", description: "uncommitted, staged, or a branch", get: changesSubject },
  ].filter((item) => typeof item === "object");
  const picked =
    items.length === 1
      ? items[0]
      : await vscode.window.showQuickPick(items, { placeHolder: "What is to be reviewed?" });
  return picked?.get(app);
}

async function pickMode(
  title: string,
  snapshot: Snapshot,
  home: Home,
  usual: Plan,
): Promise<Mode | undefined> {
  const items = [...new Set([usual.mode, ...MODE_IDS])].map((mode) => {
    const model = pricing(mode, home);
    const estimate = estimateRest(newRun(snapshot, { ...usual, mode }), model);
    const description = inert(`${estimateOf(estimate)} with ${model.id}`);
    return { label: MODES[mode].name, description, detail: MODES[mode].fits, mode };
  });
  return (await vscode.window.showQuickPick(items, { title, placeHolder: "How thorough is it to be?" }))
    ?.mode;
}

async function pickThird(title: string): Promise<ThirdReviewer | undefined> {
  const items = THIRD_REVIEWERS.map((role) => ({ label: ROLE_NAMES[role], role }));
  const placeHolder = `Who joins the ${ROLE_NAMES.security} and the ${ROLE_NAMES.da}?`;
  return (await vscode.window.showQuickPick(items, { title, placeHolder }))?.role;
}
