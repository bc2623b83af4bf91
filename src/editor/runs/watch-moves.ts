import * as vscode from "vscode";
import { citedPaths } from "../../protocol/again/carry-over";
import { findMovedFiles, matchRenames } from "../../workspace/files/renames";
import { openFiles } from "../../workspace/files/files";
import { uriIn } from "../locations/location";
import { projectAt } from "../locations/workspace";
import type { MovedFiles } from "./moved-files";
import type { OpenRun } from "./open-run";
import type { OpenRuns } from "./open-runs";

/** The search for a moved file waits this long for the other events of the move. */
const SETTLE_MS = 1_000;

/**
 * Follows reviewed files when they move. VS Code reports its own renames. Any other is looked for when a file is
 * deleted, and when a review is shown, since the window may have been closed at the time.
 */
export function watchMoves(runs: OpenRuns, moved: MovedFiles): vscode.Disposable {
  const searched = new Set<string>();
  const closedUntitled = new Set<string>();
  let saved: vscode.TextDocument | undefined;
  let timer: NodeJS.Timeout | undefined;

  async function search(openRun: OpenRun): Promise<void> {
    const { run, location } = openRun;
    const known = moved.of(openRun);
    // The workspace may have gone, and the findings are then shown as outdated.
    const found = await openFiles({ ...projectAt(location).workspace, buffers: undefined })
      .then((disk) => findMovedFiles(disk, run, known))
      .catch(() => known);
    for (const [was, is] of found) if (known.get(was) !== is) moved.record(openRun, was, uriIn(location, is));
  }

  /** Saving an untitled document closes it, and opens a file with its text. */
  function followUntitled(openRun: OpenRun): void {
    const { files } = openRun.run.snapshot;
    const path = files[0]?.path ?? "";
    if (!closedUntitled.has(moved.current(openRun, path).uri.toString())) return;
    if (saved && matchRenames(files, [{ path, text: saved.getText() }]).size > 0)
      moved.record(openRun, path, saved.uri);
    // The next untitled document reuses the name, and must not get these findings.
    else runs.hide(({ run }) => run.id === openRun.run.id);
  }

  function searchSoon(): void {
    // A steady stream of events must not put the search off for ever.
    timer ??= setTimeout(() => {
      timer = undefined;
      for (const openRun of runs.shown()) {
        if (openRun.location.standalone) followUntitled(openRun);
        else if (!searched.has(openRun.run.id)) void search(openRun);
        searched.add(openRun.run.id);
      }
      closedUntitled.clear();
    }, SETTLE_MS);
  }

  /** The paths of a review that are at or below a URI now. */
  const pathsAt = (openRun: OpenRun, uri: vscode.Uri): string[] =>
    [...new Set([...openRun.run.snapshot.files.map(({ path }) => path), ...citedPaths(openRun.run)])].filter(
      (path) => `${moved.current(openRun, path).uri.toString()}/`.startsWith(`${uri.toString()}/`),
    );

  function onRename({ oldUri, newUri }: vscode.FileRenameEvent["files"][number]): void {
    for (const openRun of runs.all()) {
      for (const path of pathsAt(openRun, oldUri)) {
        const below = moved.current(openRun, path).uri.path.slice(oldUri.path.length);
        moved.record(openRun, path, newUri.with({ path: newUri.path + below }));
      }
    }
  }

  function onDelete(uri: vscode.Uri): void {
    for (const openRun of runs.all().filter(({ run }) => searched.has(run.id))) {
      if (pathsAt(openRun, uri).length > 0 && searched.delete(openRun.run.id)) searchSoon();
    }
  }

  const watcher = vscode.workspace.createFileSystemWatcher("**/*", true, true, false);
  return vscode.Disposable.from(
    { dispose: () => clearTimeout(timer) },
    watcher,
    watcher.onDidDelete(onDelete),
    runs.onDidChange(searchSoon),
    vscode.workspace.onDidRenameFiles(({ files }) => files.forEach(onRename)),
    vscode.workspace.onDidSaveTextDocument((document) => (saved = document)),
    vscode.workspace.onDidCloseTextDocument(({ uri, isUntitled, isClosed }) => {
      if (!isUntitled || !isClosed) return;
      closedUntitled.add(uri.toString());
      searchSoon();
    }),
  );
}
