import * as vscode from "vscode";
import { registerCodeActions } from "./findings/code-actions";
import { publishDiagnostics } from "./findings/diagnostics";
import { FixPreview } from "./findings/fix-preview";
import { Locator } from "./findings/locator";
import { Outbox } from "./findings/outbox";
import { Threads } from "./findings/threads";
import { FindingTracker } from "./findings/tracker";
import { ReviewLocations } from "./locations/locations";
import { Panel } from "./panel/panel";
import { OpenRuns } from "./runs/open-runs";
import { watchStoredRuns } from "./runs/watch-stored-runs";
import { MovedFiles } from "./runs/moved-files";
import { Strikes } from "./runs/strikes";
import { watchMoves } from "./runs/watch-moves";
import { showRuns } from "./tree/rows";
import { Tree } from "./tree/tree";
import { publishContextKeys } from "./ui/context-keys";
import { registerStatusBar } from "./ui/status-bar";

/** The long-lived objects that commands use. */
export interface App {
  context: vscode.ExtensionContext;
  log: vscode.LogOutputChannel;
  locations: ReviewLocations;
  runs: OpenRuns;
  strikes: Strikes;
  moved: MovedFiles;
  locator: Locator;
  tracker: FindingTracker;
  outbox: Outbox;
  threads: Threads;
  preview: FixPreview;
  panel: Panel;
}

/** Creates the state and the views that are drawn from it. All are disposed with the extension. */
export function createApp(context: vscode.ExtensionContext): App {
  const own = <T extends vscode.Disposable>(part: T): T => (context.subscriptions.push(part), part);
  const log = own(vscode.window.createOutputChannel("MiroPRISM", { log: true }));
  const locations = new ReviewLocations(context);
  const runs = own(new OpenRuns(context.workspaceState));
  const strikes = own(new Strikes(context.workspaceState));
  const moved = own(new MovedFiles(context.workspaceState));
  const locator = own(new Locator(moved));
  const tracker = own(new FindingTracker(runs, locator));
  const outbox = own(new Outbox(context.workspaceState));
  const threads = own(new Threads(tracker, outbox));
  const preview = own(new FixPreview());
  const panel = own(new Panel(context.extensionUri, { locations, runs, strikes, locator, tracker, log }));

  context.subscriptions.push(
    publishContextKeys(runs, tracker),
    publishDiagnostics(tracker),
    registerCodeActions(tracker),
    showRuns({ runs, tracker }, own(new Tree())),
    registerStatusBar(runs),
    watchStoredRuns(runs, strikes, locations, log),
    watchMoves(runs, moved),
  );
  return { context, log, locations, runs, strikes, moved, locator, tracker, outbox, threads, preview, panel };
}
