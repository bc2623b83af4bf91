import * as vscode from "vscode";
import { escapeLabel } from "../ui/escape-label";

const SCHEME = "miroprism-fix";
const MULTI_FILE_TITLE = "MiroPRISM Fixes";

export interface FileEdits {
  uri: vscode.Uri;
  /** Undefined for a new file. */
  document: vscode.TextDocument | undefined;
  /** They must not overlap. */
  edits: vscode.TextEdit[];
}

/** Shows fixes as a diff, and asks whether to apply them. */
export class FixPreview implements vscode.Disposable {
  private readonly texts = new Map<string, string>();
  private count = 0;
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    provideTextDocumentContent: ({ query }) => this.texts.get(query),
  });

  async confirm(
    files: readonly FileEdits[],
    { action, title, detail }: { action: string; title: string; detail?: string },
  ): Promise<boolean> {
    // Both sides are copies, so that threads and diagnostics do not crowd the diff.
    const diffs = files.map(({ uri, document, edits }) => ({
      uri,
      left: this.copyOf(uri, document?.getText() ?? ""),
      right: this.copyOf(uri, document ? edited(document, edits) : (edits[0]?.newText ?? "")),
      start: edits.map(({ range }) => range.start).sort((a, b) => a.compareTo(b))[0],
    }));
    const [first] = diffs;
    if (!first) return false;
    try {
      if (diffs.length > 1) {
        const resources = diffs.map(({ uri, left, right }) => [uri, left, right]);
        await vscode.commands.executeCommand("vscode.changes", MULTI_FILE_TITLE, resources);
      } else {
        const { uri, left, right, start } = first;
        const options = { selection: start && new vscode.Range(start, start), preview: false };
        await vscode.commands.executeCommand(
          "vscode.diff",
          left,
          right,
          `${uri.path.split("/").at(-1) ?? ""} ↔ Fixed`,
          options,
        );
      }
      const choices = [
        {
          label: `$(check) ${action}`,
          description: "You can undo this",
          detail: detail && escapeLabel(detail),
        },
        { label: "$(close) Cancel" },
      ];
      const options = { placeHolder: escapeLabel(title), ignoreFocusOut: true };
      return (await vscode.window.showQuickPick(choices, options)) === choices[0];
    } finally {
      // The API has no type for the tab of a multi-file diff.
      const isOurs = ({ input, label }: vscode.Tab): boolean =>
        input instanceof vscode.TabInputTextDiff
          ? input.modified.toString() === first.right.toString()
          : diffs.length > 1 && label.startsWith(MULTI_FILE_TITLE);
      await vscode.window.tabGroups.close(
        vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.filter(isOurs)),
      );
      for (const { query } of diffs.flatMap(({ left, right }) => [left, right])) this.texts.delete(query);
    }
  }

  dispose(): void {
    this.registration.dispose();
  }

  private copyOf(uri: vscode.Uri, text: string): vscode.Uri {
    const query = String(++this.count);
    this.texts.set(query, text);
    return vscode.Uri.from({ scheme: SCHEME, path: uri.path, query });
  }
}

function edited(document: vscode.TextDocument, edits: readonly vscode.TextEdit[]): string {
  const lastFirst = edits.toSorted((a, b) => b.range.start.compareTo(a.range.start));
  return lastFirst.reduce(
    (text, { range, newText }) =>
      text.slice(0, document.offsetAt(range.start)) + newText + text.slice(document.offsetAt(range.end)),
    document.getText(),
  );
}
