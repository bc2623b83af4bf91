import * as vscode from "vscode";
import type { Moves } from "../../workspace/files/renames";
import { pathBelow } from "../../workspace/files/files";
import { uriIn } from "../locations/location";
import type { OpenRun } from "./open-run";

const MOVED = "movedFiles";
/** The moves of older runs are dropped. */
const RUNS_KEPT = 100;

/** By run id, then by the path in that run: the file's current URI. */
type MovesByRun = Record<string, Record<string, string>>;

/** Where the files of each review are now. It is kept by run, because a later file can take an old path. */
export class MovedFiles implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private moves: MovesByRun;

  constructor(private readonly memory: vscode.Memento) {
    this.moves = memory.get(MOVED, {});
  }

  /** The document that holds what the review saw at `path`, and the path to show for it. */
  current({ run, location }: OpenRun, path: string): { uri: vscode.Uri; path: string } {
    const moves = this.moves[run.id] ?? {};
    const moved = Object.hasOwn(moves, path) ? moves[path] : undefined;
    if (moved === undefined) return { uri: uriIn(location, path), path };
    const uri = vscode.Uri.parse(moved);
    return { uri, path: pathBelow(location.root, uri.fsPath) ?? vscode.workspace.asRelativePath(uri) };
  }

  /** The path that each reviewed file has now. A standalone review has one document, wherever that is saved. */
  of(openRun: OpenRun): Moves {
    const files = openRun.location.standalone ? [] : openRun.run.snapshot.files;
    return new Map(files.map(({ path }) => [path, this.current(openRun, path).path]));
  }

  record({ run }: OpenRun, path: string, uri: vscode.Uri): void {
    const moves = { ...this.moves, [run.id]: { ...this.moves[run.id], [path]: uri.toString() } };
    const newest = Object.entries(moves).sort(([a], [b]) => b.localeCompare(a));
    this.moves = Object.fromEntries(newest.slice(0, RUNS_KEPT));
    void this.memory.update(MOVED, this.moves);
    this.changed.fire();
  }

  dispose(): void {
    this.changed.dispose();
  }
}
