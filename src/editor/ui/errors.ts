import * as vscode from "vscode";
import { InputError, messageOf } from "../../util/input-error";
import { plainLine } from "../../report/escape";
import { notify, PICK_FILES, SELECT_MODEL, SHOW_LOG, type NotificationAction } from "./notify";

/** An error whose notification has buttons that help to fix it. */
export class ActionableError extends InputError {
  readonly actions: NotificationAction[];

  constructor(message: string, ...actions: NotificationAction[]) {
    super(message);
    this.actions = actions;
  }
}

export function reportError(
  error: unknown,
  log: vscode.LogOutputChannel,
  level: "warning" | "error" = "error",
): void {
  // The user declined a question.
  if (error instanceof vscode.CancellationError) return;
  const isExpected = error instanceof InputError;
  log.error(
    plainLine(!isExpected && error instanceof Error ? (error.stack ?? error.message) : messageOf(error)),
  );
  if (isExpected && error.kind === "nothing-to-review")
    notify("info", error.message, ...actionsOf(error, []));
  else notify(level, messageOf(error), ...actionsOf(error, [SHOW_LOG]));
}

function actionsOf(error: unknown, fallback: NotificationAction[]): NotificationAction[] {
  if (error instanceof ActionableError) return error.actions;
  return error instanceof InputError && error.kind === "too-large" ? [PICK_FILES, SELECT_MODEL] : fallback;
}
