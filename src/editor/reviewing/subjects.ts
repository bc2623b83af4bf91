import * as vscode from "vscode";
import { InputError } from "../../protocol/input-error";
import type { Snapshot } from "../../protocol/snapshot";
import { pathBelow } from "../../workspace/files";
import { gitRoot, listBases } from "../../workspace/git";
import { takeSnapshot } from "../../workspace/snapshot";
import type { ChangesTarget, Target } from "../../workspace/target";
import type { App } from "../app";
import { currentEndpoint, storedKey } from "../connection/keys";
import { pathIn, workspaceOf, type Home } from "../homes";
import { ask, inert, openSetting, PICK_FILES, Problem, type Remedy } from "../notify";

/** What the user pointed at. */
export interface Subject {
  home: Home;
  target: Target;
  /** Set for a document that has no file name to tell by. */
  prose?: boolean;
}

const OPEN_FILE: Remedy = ["Open a File", "workbench.action.quickOpen"];
const PROSE_LANGUAGES = ["markdown", "restructuredtext", "asciidoc", "latex"];

export function assertTrusted(): void {
  if (vscode.workspace.isTrusted) return;
  throw new Problem("MiroPRISM reviews only in a trusted workspace.", [
    "Manage Trust",
    "workbench.trust.manage",
  ]);
}

/** The text editor in use, also while the focus is in the panel or the log. */
export function editorInUse(): vscode.TextEditor | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor && !["output", "comment"].includes(editor.document.uri.scheme));
}

export function fileSubject({ homes }: App, given?: vscode.Uri): Subject {
  const uri = given ?? editorInUse()?.document.uri;
  if (!uri) throw new Problem("There is no open file to review.", OPEN_FILE);
  const home = homes.holding(uri);
  return { home, target: { kind: "paths", paths: [pathIn(home, uri)] }, prose: isProse(uri) };
}

export function selectionSubject(app: App): Subject {
  const editor = editorInUse();
  if (!editor || editor.selection.isEmpty) {
    throw new Problem("Select the lines to review first.", ["Review This File", "miroprism.reviewFile"]);
  }
  const { uri } = editor.document;
  const { start, end } = editor.selection;
  // A selection that ends at the start of a line does not include that line.
  const lines = { start: start.line + 1, end: end.character === 0 ? end.line : end.line + 1 };
  const subject = fileSubject(app, uri);
  return { ...subject, target: { kind: "selection", path: pathIn(subject.home, uri), lines } };
}

/** One subject for each workspace folder that the files lie in, and for each file that lies in none. */
export function filesSubjects({ homes }: App, uris: readonly vscode.Uri[]): Subject[] {
  const byHome = new Map<string, { home: Home; paths: string[] }>();
  for (const uri of uris) {
    const home = homes.holding(uri);
    const key = home.loose?.toString() ?? home.root;
    byHome.set(key, { home, paths: [...(byHome.get(key)?.paths ?? []), pathIn(home, uri)] });
  }
  return [...byHome.values()].map(({ home, paths }) => ({ home, target: { kind: "paths", paths } }));
}

/** `repository` is the one whose title bar was clicked. */
export async function changesSubject({ homes }: App, repository?: vscode.Uri): Promise<Subject | undefined> {
  const folders = homes.roots();
  const within =
    repository && folders.filter(({ fsPath }) => pathBelow(repository.fsPath, fsPath) !== undefined);
  const isInner = repository && within?.length === 0 && vscode.workspace.getWorkspaceFolder(repository);
  const root = isInner ? repository : await pickRoot(within ?? folders);
  if (!root) return undefined;
  if (!(await gitRoot(root.fsPath))) {
    throw new Problem(
      `${root.fsPath} is not in a git repository, so it has no changes to review.`,
      PICK_FILES,
    );
  }
  const target = await pickChanges(root.fsPath);
  return target && { home: homes.at(root), target };
}

/** Undefined when the user keeps back a secret file that they picked. Without `mayAsk`, that is an error. */
export async function snapshotOf(
  app: App,
  { home, target, prose }: Subject,
  mayAsk = true,
): Promise<Snapshot | undefined> {
  assertTrusted();
  // Reading the key has it masked in the snapshot, should it stand in the text.
  await storedKey(app, currentEndpoint());
  const take = (confirmed: boolean): Promise<Snapshot> =>
    Promise.resolve(
      vscode.window.withProgress({ location: { viewId: "miroprism.runs" } }, () =>
        takeSnapshot(workspaceOf(home), target, { prose, confirmed }),
      ),
    );
  try {
    return await take(false);
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof Problem) throw error;
    if (error.kind === "invalid") {
      throw new Problem(
        error.message,
        error.message.includes("exclude") ? openSetting("exclude") : PICK_FILES,
      );
    }
    if (error.kind !== "needs-confirmation") throw error;
    if (!mayAsk) throw new InputError(`${error.message} Only the user can choose to do that.`);
    return (await ask(
      error.message,
      "Send It",
      "The credentials that MiroPRISM recognises are masked, and others are not.",
    ))
      ? await take(true)
      : undefined;
  }
}

async function pickRoot(roots: readonly vscode.Uri[]): Promise<vscode.Uri | undefined> {
  if (roots.length === 0) {
    throw new Problem("Open a folder to review its changes.", ["Open Folder", "vscode.openFolder"]);
  }
  if (roots.length === 1) return roots[0];
  const items = roots.map((uri) => ({
    label: inert(uri.path.split("/").at(-1) ?? ""),
    description: inert(uri.fsPath),
    uri,
  }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "Whose changes?" }))?.uri;
}

async function pickChanges(root: string): Promise<ChangesTarget | undefined> {
  const bases = await listBases(root);
  const items: (vscode.QuickPickItem & { target?: ChangesTarget })[] = [
    {
      label: "Uncommitted changes",
      description: "staged, unstaged and untracked",
      target: { kind: "changes", scope: "uncommitted" },
    },
    {
      label: "Staged changes",
      description: "what the next commit holds",
      target: { kind: "changes", scope: "staged" },
    },
    { label: "This branch, since it left", kind: vscode.QuickPickItemKind.Separator },
    ...bases.map((base) => ({
      label: `Branch against ${inert(base)}`,
      target: { kind: "changes", scope: "branch", base } as const,
    })),
  ];
  return (await vscode.window.showQuickPick(items, { placeHolder: "Which changes are to be reviewed?" }))
    ?.target;
}

/** Pasted code is plain text too until its language is detected, so there the ends of lines decide. */
function isProse(uri: vscode.Uri): boolean | undefined {
  const document = vscode.workspace.textDocuments.find((one) => one.uri.toString() === uri.toString());
  if (!document?.isUntitled) return undefined;
  if (document.languageId !== "plaintext") return PROSE_LANGUAGES.includes(document.languageId);
  return (document.getText().match(/[;{}():]\s*$/gm) ?? []).length < document.lineCount / 6;
}
