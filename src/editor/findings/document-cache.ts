import * as vscode from "vscode";
import { splitLines } from "../../protocol/snapshot";
import { cached } from "../../util/collections";
import { readBytes } from "../../workspace/files/bytes";
import { textIn } from "../../workspace/files/decode";
import { notebookLines } from "./notebook-cells";

/** The current lines of the files that findings cite, from the open document or else from the disk. */
export class DocumentCache implements vscode.Disposable {
  private readonly known = new Map<string, Promise<string[] | undefined>>();
  private readonly notebooks = new Map<string, Promise<string[] | undefined>>();
  private readonly subscriptions: vscode.Disposable;

  /** `onChange` is called when a file that was read has changed. */
  constructor(onChange: () => void) {
    const forget = (uri: vscode.Uri): void => {
      const hadCells = this.notebooks.delete(uri.toString());
      if (this.known.delete(uri.toString()) || hadCells) onChange();
    };
    // When a folder is created or deleted, only the folder is reported.
    const forgetBelow = (uri: vscode.Uri): void => {
      const below = [...this.known.keys()].filter((key) => key.startsWith(`${uri.toString()}/`));
      for (const one of [uri, ...below.map((key) => vscode.Uri.parse(key))]) forget(one);
    };
    const watcher = vscode.workspace.createFileSystemWatcher("**/*");
    this.subscriptions = vscode.Disposable.from(
      watcher,
      watcher.onDidChange(forget),
      watcher.onDidCreate(forgetBelow),
      watcher.onDidDelete(forgetBelow),
      vscode.workspace.onDidChangeTextDocument(({ document }) => forget(document.uri)),
      vscode.workspace.onDidChangeNotebookDocument(({ notebook }) => forget(notebook.uri)),
      vscode.workspace.onDidOpenNotebookDocument(({ uri }) => forget(uri)),
      vscode.workspace.onDidOpenTextDocument(({ uri }) => forget(uri)),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => forget(uri)),
    );
  }

  /** The same array until the file changes. Undefined when it is gone. `asCells` reads a notebook as reviewers do. */
  linesOf(uri: vscode.Uri, asCells = false): Promise<string[] | undefined> {
    const cache = asCells ? this.notebooks : this.known;
    return cached(cache, uri.toString(), () => (asCells ? notebookLines(uri) : readLines(uri)));
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

async function readLines(uri: vscode.Uri): Promise<string[] | undefined> {
  const open = vscode.workspace.textDocuments.find(
    (one) => !one.isClosed && one.uri.toString() === uri.toString(),
  );
  if (open) return splitLines(open.getText());
  const text = uri.scheme === "file" ? await textIn(await readBytes(uri.fsPath)) : undefined;
  return text === undefined ? undefined : splitLines(text);
}
