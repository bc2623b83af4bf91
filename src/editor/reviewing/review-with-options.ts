import * as vscode from "vscode";
import { MODE_IDS, MODES, THIRD_REVIEWERS, type Mode, type ThirdReviewer } from "../../protocol/modes";
import { ROLE_NAMES } from "../../protocol/roles";
import { newRun } from "../../protocol/run/new-run";
import type { Run } from "../../protocol/run/run";
import { previewText } from "../../report/preview";
import { estimateOf } from "../../report/progress-lines";
import { previewOf } from "../../runner/cost";
import type { App } from "../app";
import type { ReviewLocation } from "../locations/location";
import { escapeLabel } from "../ui/escape-label";
import { showReadOnly } from "../ui/read-only-document";
import { changesSubject } from "./changes-subject";
import { choicesAt, readSubject } from "./read-subject";
import { runInEditor } from "./run-in-editor";
import { forecastAt } from "./run-limits";
import {
  documentInUse,
  editorWithSelection,
  fileSubject,
  selectionSubject,
  type ReviewSubject,
} from "./subjects";
import { assertTrusted } from "./trust";

/** "Review With…": the subject, the mode with what it would cost, Budget's third reviewer, and criteria. */
export async function reviewWithOptions(app: App): Promise<void> {
  const subject = await pickSubject(app);
  if (!subject) return;
  const usual = await readSubject(app, subject);
  const title = `Review ${escapeLabel(usual.snapshot.title)}`;

  const mode = await pickMode(title, usual, subject.location);
  const third = mode && MODES[mode].asksThirdReviewer ? await pickThird(title) : THIRD_REVIEWERS[0];
  if (!mode || !third) return;
  const more = await vscode.window.showInputBox({
    title,
    prompt: "Optional: criteria for this review, added to those in your settings.",
    placeHolder: "AC-1: a refund never exceeds the order total",
  });
  if (more === undefined) return;
  const plan = { ...choicesAt(subject.location), mode, third, criteria: `${usual.criteria}\n${more}`.trim() };
  await runInEditor(app, newRun(usual.snapshot, plan), subject.location);
}

/** Opens what a review would send, with its price, in a read-only editor. */
export async function previewReview(app: App): Promise<void> {
  const subject = await pickSubject(app);
  if (!subject) return;
  const forecast = await forecastAt(await readSubject(app, subject), subject.location);
  await showReadOnly("Review Preview", previewText(previewOf(forecast)), documentInUse());
}

async function pickSubject(app: App): Promise<ReviewSubject | undefined> {
  assertTrusted();
  const nameOf = (uri: vscode.Uri): string => escapeLabel(vscode.workspace.asRelativePath(uri));
  const [selected, file] = [editorWithSelection()?.document.uri, documentInUse()];
  const items = [
    selected && { label: "Selection", description: nameOf(selected), get: selectionSubject },
    file && { label: "Current file", description: nameOf(file), get: fileSubject },
    { label: "Changes…", description: "uncommitted, staged, a branch or a commit", get: changesSubject },
  ].filter((item) => typeof item === "object");
  const picked =
    items.length === 1
      ? items[0]
      : await vscode.window.showQuickPick(items, { placeHolder: "Select what to review" });
  return picked?.get(app);
}

async function pickMode(title: string, usual: Run, location: ReviewLocation): Promise<Mode | undefined> {
  const items = [...new Set([usual.mode, ...MODE_IDS])].map(async (mode) => {
    const run = newRun(usual.snapshot, { ...choicesAt(location), mode });
    const { estimate, modelNames } = await forecastAt(run, location);
    const description = escapeLabel(`${estimateOf(estimate)} with ${modelNames}`);
    return { label: MODES[mode].name, description, detail: MODES[mode].description, mode };
  });
  const options = { title, placeHolder: "Choose a review mode" };
  return (await vscode.window.showQuickPick(await Promise.all(items), options))?.mode;
}

async function pickThird(title: string): Promise<ThirdReviewer | undefined> {
  const items = THIRD_REVIEWERS.map((role) => ({ label: ROLE_NAMES[role], role }));
  const placeHolder = `Select a third reviewer to join the ${ROLE_NAMES.security} and the ${ROLE_NAMES.da}`;
  return (await vscode.window.showQuickPick(items, { title, placeHolder }))?.role;
}
