import type * as vscode from "vscode";
import type { App } from "./app";
import { publishContextKeys } from "./context-keys";
import { FixPreview } from "./findings/fix-preview";
import { offerCodeActions } from "./findings/code-actions";
import { publishDiagnostics } from "./findings/diagnostics";
import { Marks } from "./findings/marks";
import { Threads } from "./findings/threads";
import { watchHistory } from "./history";
import { Homes } from "./homes";
import { Panel } from "./panel/panel";
import { Reviews } from "./reviews";
import { showStatus } from "./status";
import { showRuns } from "./tree/rows";
import type { Tree } from "./tree/tree";

/** Makes the long-lived parts, and connects them to the editor. */
export function wire(context: vscode.ExtensionContext, log: vscode.LogOutputChannel, tree: Tree): App {
  const own = <T extends vscode.Disposable>(part: T): T => (context.subscriptions.push(part), part);
  const homes = new Homes(context);
  const reviews = own(new Reviews(context.workspaceState));
  const marks = own(new Marks(reviews));
  const threads = own(new Threads(marks));
  const preview = own(new FixPreview());
  const panel = own(new Panel(context.extensionUri, homes, reviews, marks, log));
  const app: App = { context, log, homes, reviews, marks, threads, preview, panel };

  context.subscriptions.push(
    publishContextKeys(app),
    publishDiagnostics(marks),
    offerCodeActions(marks),
    showRuns(app, tree),
    showStatus(reviews),
    watchHistory(app),
  );
  return app;
}
