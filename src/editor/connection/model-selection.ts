import * as vscode from "vscode";
import type { ProviderId } from "../../models/model";
import { setForUser } from "../settings";
import { escapeLabel } from "../ui/escape-label";

interface Selection {
  provider: ProviderId;
  model: string;
  baseUrl?: string | undefined;
  budgetModel?: string | undefined;
}

let saving: Promise<unknown> = Promise.resolve();

/** Saves what the user chose in Select Model. */
export async function saveSelection(selection: Selection): Promise<void> {
  const saved = setForUser(selection);
  saving = saved.catch(() => undefined);
  await saved;
  vscode.window.setStatusBarMessage(`$(check) Reviews now use ${escapeLabel(selection.model)}`, 4000);
}

/** Settings are written one at a time, so a review that started in between could go to the wrong server. */
export async function selectionSaved(): Promise<void> {
  await saving;
}
