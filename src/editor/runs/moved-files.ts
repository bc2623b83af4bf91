import * as vscode from "vscode";
import type { Moves } from "../../workspace/files/renames";
import { pathBelow } from "../../workspace/files/files";
import { uriIn } from "../locations/location";
import { ByRun } from "./by-run";
import type { OpenRun } from "./open-run";

/** Where the files of each review are now. It is kept by run, because a later file can take an old path. */
export class MovedFiles implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** By the path in the run: the file's current URI. */
  private readonly moves: ByRun<Record<string, string>>;

  constructor(memory: vscode.Memento) {
    this.moves = new ByRun(memory, "movedFiles");
  }

  /** The document that holds what the review saw at `path`, and the path to show for it. */
  current({ run, location }: OpenRun, path: string): { uri: vscode.Uri; path: string } {
    const moves = this.moves.get(run.id) ?? {};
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
    this.moves.set(run.id, { ...this.moves.get(run.id), [path]: uri.toString() });
    this.changed.fire();
  }

  dispose(): void {
    this.changed.dispose();
  }
}
