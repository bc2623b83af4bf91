import * as vscode from "vscode";
import { messageOf } from "../../util/input-error";
import { awaitsApproval } from "../../protocol/run/progress";
import { plural } from "../../util/wording";
import { plainLine } from "../../report/escape";
import { pathBelow } from "../../workspace/files/files";
import type { ReviewLocations } from "../locations/locations";
import { notify, SHOW_LOG } from "../ui/notify";
import { loadStoredRuns, workspaceLocations } from "./load-stored-runs";
import type { OpenRuns } from "./open-runs";
import type { Strikes } from "./strikes";

const SETTLE_MS = 500;
/** A process that dies causes no file event, so its runs are polled. */
const POLL_MS = 5_000;

/** Reloads the runs when they change on disk, where the command line and other windows also write. */
export function watchStoredRuns(
  runs: OpenRuns,
  strikes: Strikes,
  locations: ReviewLocations,
  log: vscode.LogOutputChannel,
): vscode.Disposable {
  const reported = new Set<string>();
  let stored = new Set<string>();
  let loading = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  async function load(): Promise<void> {
    const { ids, problems } = await loadStoredRuns(runs, locations);
    // A run that could not be saved was never on disk, and is kept.
    runs.forget(({ run }) => stored.has(run.id) && !ids.has(run.id));
    stored = ids;
    for (const openRun of runs.all().filter(({ run }) => awaitsApproval(run))) {
      await strikes.load(openRun).catch((error: unknown) => problems.push(messageOf(error)));
    }
    const fresh = problems.filter((problem) => !reported.has(problem));
    for (const problem of fresh) {
      reported.add(problem);
      log.warn(plainLine(problem));
    }
    const more = fresh.length > 1 ? ` The log has ${plural(fresh.length - 1, "more problem")}.` : "";
    if (fresh[0]) notify("warning", fresh[0] + more, SHOW_LOG);
  }

  function loadSoon(): void {
    clearTimeout(timer);
    // A run in this window saves often, so the reload waits until it stops.
    timer = setTimeout(() => (runs.isBusy ? loadSoon() : reload()), SETTLE_MS);
  }
  const reload = (): void => void (loading = loading.then(load));

  const onFile = ({ fsPath }: vscode.Uri): void => {
    const concerns = (folder: string): boolean =>
      pathBelow(folder, fsPath) !== undefined || pathBelow(fsPath, folder) !== undefined;
    if (watched.some(concerns)) loadSoon();
  };
  let watched: string[] = [];
  const refresh = (): void => {
    watched = workspaceLocations(locations, []).map(({ folder }) => folder.locate(""));
    reload();
  };
  refresh();

  const poll = setInterval(() => {
    if (runs.all().some(({ run }) => run.status === "running" && !runs.isActive(run.id))) loadSoon();
  }, POLL_MS);
  const watcher = vscode.workspace.createFileSystemWatcher("**/*");
  return vscode.Disposable.from(
    { dispose: () => [timer, poll].forEach(clearTimeout) },
    watcher,
    watcher.onDidCreate(onFile),
    watcher.onDidChange(onFile),
    watcher.onDidDelete(onFile),

    vscode.workspace.onDidChangeWorkspaceFolders(refresh),
    vscode.workspace.onDidGrantWorkspaceTrust(refresh),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("miroprism.outputFolder")) refresh();
    }),
  );
}
