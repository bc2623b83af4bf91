import * as vscode from "vscode";
import type { App } from "./editor/app";
import { reportError } from "./editor/notify";
import { registerCommands, registerPanel, registerReviewTool } from "./editor/register";
import { Tree } from "./editor/tree/tree";
import { inTurn, newSlice } from "./workspace/pace";

/** Opens the ways in, and keeps the editor waiting for nothing else. Whatever comes in waits for `app`. */
export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("MiroPRISM", { log: true });
  const tree = new Tree();
  const app = loadApp(context, log, tree);
  app.catch((error: unknown) => reportError(error, log));
  context.subscriptions.push(
    log,
    tree,
    registerCommands(context, app, log),
    registerReviewTool(app),
    registerPanel(app),
  );
}

async function loadApp(
  context: vscode.ExtensionContext,
  log: vscode.LogOutputChannel,
  tree: Tree,
): Promise<App> {
  await inTurn(
    () => import("./protocol/usage"),
    () => import("./protocol/snapshot"),
    () => import("./protocol/run/run"),
    () => import("./protocol/synthesis/synthesis"),
  );
  const { wire } = await import("./editor/wire");
  await newSlice();
  return wire(context, log, tree);
}
