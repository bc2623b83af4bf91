import * as vscode from "vscode";
import { isNotebook } from "../../protocol/notebook";
import type { Target } from "../../protocol/target";
import type { App } from "../app";
import { pathIn, type ReviewLocation } from "../locations/location";
import { ActionableError } from "../ui/errors";
import type { NotificationAction } from "../ui/notify";
import { documentBehind } from "../ui/read-only-document";

/** What the user chose to review. */
export interface ReviewSubject {
  location: ReviewLocation;
  target: Target;
  /** Set for an untitled document, which has no file name to decide by. */
  prose?: boolean;
  /** Another version of a workspace file, such as one side of a diff. Its text is reviewed as that file's. */
  version?: vscode.TextDocument;
}

const OPEN_FILE: NotificationAction = ["Go to File", "workbench.action.quickOpen"];
/** Documents with any other scheme, such as `git`, show another version of the file at their path. */
const OWN_SCHEMES = ["file", "untitled", "vscode-notebook-cell"];
const PROSE_LANGUAGES = ["markdown", "restructuredtext", "asciidoc", "latex"];

/** MiroPRISM's own documents, and the parts of the workbench that are text editors inside. */
const NOT_REVIEWABLE = /^(miroprism-|output$|comment$|search-editor|vscode-chat|vscode-scm$)/;

/** The first that can be reviewed of `given` and the documents on screen. A preview stands for its file. */
export function documentInUse(given?: vscode.Uri): vscode.Uri | undefined {
  // In a notebook, the active text editor is one cell.
  const notebook = vscode.window.activeNotebookEditor?.notebook.uri;
  const isJupyter = notebook?.scheme === "file" && isNotebook(notebook.path);
  return [given, isJupyter ? notebook : undefined, ...editorsOnScreen().map(({ document }) => document.uri)]
    .map((uri) => uri && (documentBehind(uri) ?? uri))
    .find((uri) => uri && !NOT_REVIEWABLE.test(uri.scheme));
}

/** The text editor in use, also while the focus is in the panel or the log. Undefined if nothing is selected in it. */
export function editorWithSelection(): vscode.TextEditor | undefined {
  const editor = editorsOnScreen().find(({ document }) => !NOT_REVIEWABLE.test(document.uri.scheme));
  return editor?.selection.isEmpty ? undefined : editor;
}

function editorsOnScreen(): vscode.TextEditor[] {
  return [vscode.window.activeTextEditor ?? [], vscode.window.visibleTextEditors].flat();
}

export function fileSubject({ locations }: App, given?: vscode.Uri): ReviewSubject & { path: string } {
  const uri = documentInUse(given);
  if (!uri) throw new ActionableError("Open a file to review it.", OPEN_FILE);
  const document = vscode.workspace.textDocuments.find((one) => one.uri.toString() === uri.toString());
  // Another version of a file is reviewed under its workspace path, so that the same privacy rules apply.
  const file = vscode.Uri.file(uri.fsPath);
  const isVersion = !OWN_SCHEMES.includes(uri.scheme) && vscode.workspace.getWorkspaceFolder(file);
  const location = locations.containing(isVersion ? file : uri);
  const path = pathIn(location, isVersion ? file : uri);
  const version = isVersion ? document : undefined;
  return {
    location,
    path,
    target: { kind: "paths", paths: [path] },
    prose: document && isProse(document),
    version,
  };
}

export function selectionSubject(app: App): ReviewSubject {
  const editor = editorWithSelection();
  if (!editor) {
    throw new ActionableError("Select the lines to review first.", [
      "Review This File",
      "miroprism.reviewFile",
    ]);
  }
  const { uri } = editor.document;
  const { start, end } = editor.selection;
  // A selection that ends at the start of a line does not include that line.
  const lines = { start: start.line + 1, end: end.character === 0 ? end.line : end.line + 1 };
  const subject = fileSubject(app, uri);
  return { ...subject, target: { kind: "selection", path: subject.path, lines } };
}

/** One subject for each workspace folder that the files lie in, and for each file that lies in none. */
export function filesSubjects({ locations }: App, uris: readonly vscode.Uri[]): ReviewSubject[] {
  const byLocation = new Map<string, { location: ReviewLocation; paths: string[] }>();
  for (const uri of uris) {
    const location = locations.containing(uri);
    const key = location.standalone?.toString() ?? location.root;
    byLocation.set(key, { location, paths: [...(byLocation.get(key)?.paths ?? []), pathIn(location, uri)] });
  }
  return [...byLocation.values()].map(({ location, paths }) => ({
    location,
    target: { kind: "paths", paths },
  }));
}

/** Pasted code is "plaintext" until its language is detected, so count the lines that end as code does. */
function isProse(document: vscode.TextDocument): boolean | undefined {
  if (!document.isUntitled) return undefined;
  if (document.languageId !== "plaintext") return PROSE_LANGUAGES.includes(document.languageId);
  return (document.getText().match(/[;{}():]\s*$/gm) ?? []).length < document.lineCount / 6;
}
