import * as vscode from "vscode";
import { escapeLabel } from "./escape-label";

/** Asks a yes-or-no question in a picker. A notification would hide itself while the work waits for an answer. */
export async function confirm(
  question: string,
  yes: string,
  detail: string,
  note?: string,
): Promise<boolean> {
  const choices = [{ label: yes, detail: escapeLabel(detail) }, { label: "Cancel" }];
  const options = { title: escapeLabel(question), placeHolder: note, ignoreFocusOut: true };
  return (await vscode.window.showQuickPick(choices, options)) === choices[0];
}

/** Like `confirm`, but a refusal ends the command, with a CancellationError that is not reported. */
export async function confirmOrCancel(...question: Parameters<typeof confirm>): Promise<void> {
  if (!(await confirm(...question))) throw new vscode.CancellationError();
}
