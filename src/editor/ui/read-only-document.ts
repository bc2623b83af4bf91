import * as vscode from "vscode";

const SCHEME = "miroprism-preview";
let count = 0;

/** Shows plain text in an editor that cannot be edited, and so never asks to be saved. */
export async function showReadOnly(name: string, text: string, about?: vscode.Uri): Promise<void> {
  const uri = vscode.Uri.from({
    scheme: SCHEME,
    path: `/${name}.txt`,
    query: String(++count),
    fragment: about?.toString(),
  });
  const provider = vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    provideTextDocumentContent: ({ query }) => (query === uri.query ? text : undefined),
  });
  const closing = vscode.workspace.onDidCloseTextDocument((document) => {
    if (document.uri.toString() === uri.toString()) vscode.Disposable.from(provider, closing).dispose();
  });
  await vscode.window.showTextDocument(uri, { preview: false });
}

/** The document that a read-only one was opened about, if this is such a one. */
export function documentBehind({ scheme, fragment }: vscode.Uri): vscode.Uri | undefined {
  return scheme === SCHEME && fragment ? vscode.Uri.parse(fragment) : undefined;
}
