import * as vscode from "vscode";
import type { App } from "./editor/app";
import { registerCommands } from "./editor/commands";
import { publishContextKeys } from "./editor/context-keys";
import { FixPreview } from "./editor/findings/fix-preview";
import { offerCodeActions } from "./editor/findings/code-actions";
import { publishDiagnostics } from "./editor/findings/diagnostics";
import { Marks } from "./editor/findings/marks";
import { Threads } from "./editor/findings/threads";
import { watchHistory } from "./editor/history";
import { Homes } from "./editor/homes";
import { Panel } from "./editor/panel/panel";
import { registerReviewTool } from "./editor/reviewing/tool";
import { Reviews } from "./editor/reviews";
import { showStatus } from "./editor/status";
import { showTree } from "./editor/tree";

export function activate(context: vscode.ExtensionContext): void {
  const own = <T extends vscode.Disposable>(part: T): T => (context.subscriptions.push(part), part);
  const log = own(vscode.window.createOutputChannel("MiroPRISM", { log: true }));
  const homes = new Homes(context);
  const reviews = own(new Reviews(context.workspaceState));
  const marks = own(new Marks(reviews));
  const threads = own(new Threads(marks));
  const preview = own(new FixPreview());
  const panel = own(new Panel(context.extensionUri, homes, reviews, marks, log));
  const app: App = { context, log, homes, reviews, marks, threads, preview, panel };

  context.subscriptions.push(
    registerCommands(app),
    registerReviewTool(app),
    publishContextKeys(app),
    publishDiagnostics(marks),
    offerCodeActions(marks),
    showTree(app),
    showStatus(reviews),
    watchHistory(app),
  );
}
