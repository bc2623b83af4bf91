import * as vscode from "vscode";
import { escapeLabel } from "./escape-label";

/** A notification's button: its title, and the command that it runs. */
export type NotificationAction = readonly [title: string, command: string, ...args: unknown[]];

export const SHOW_LOG: NotificationAction = ["Show Log", "miroprism.showLog"];
export const SELECT_MODEL: NotificationAction = ["Select Model", "miroprism.selectModel"];
export const PICK_FILES: NotificationAction = ["Pick Files", "miroprism.reviewFiles"];
export const OPEN_FOLDER: NotificationAction = ["Open Folder", "vscode.openFolder"];

export function openSetting(name: string): NotificationAction {
  return ["Open Settings", "workbench.action.openSettings", `miroprism.${name}`];
}

/**
 * Shows a notification and returns at once. A click on a button runs its command. An error with buttons stays until
 * the user closes it, so a state that can pass is a warning, which hides itself.
 */
export function notify(
  level: "info" | "warning" | "error",
  message: string,
  ...actions: NotificationAction[]
): void {
  const { showInformationMessage, showWarningMessage, showErrorMessage } = vscode.window;
  const show = { info: showInformationMessage, warning: showWarningMessage, error: showErrorMessage }[level];
  void show(escapeLabel(message), ...actions.map(([title]) => title)).then((picked) => {
    const [, command, ...args] = actions.find(([title]) => title === picked) ?? [];
    if (command) void vscode.commands.executeCommand(command, ...args);
  });
}
