import * as vscode from "vscode";
import { UNDECODED } from "../../protocol/citations/match-lines";
import { combineFixes, type CombinedFixes, type FixTarget } from "../../protocol/fixes/combine";
import { filesOf } from "../../protocol/fixes/edit";
import { reviewedText } from "../../protocol/fixes/fix";
import type { Refusal, Splice } from "../../protocol/fixes/plan";
import { cellOf, isNotebook } from "../../protocol/notebook";
import { splitLines } from "../../protocol/snapshot";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { followFile } from "../../workspace/files/follow-file";
import { isSafeToWrite } from "../../workspace/files/write-files";
import type { App } from "../app";
import { assertOwn, type OpenRun } from "../runs/open-run";
import type { FileEdits } from "./fix-preview";
import { locationInCell, notebookLines } from "./notebook-cells";

/** What some fixes would do to the documents as they are now, saved or not. */
export interface DocumentFixes extends Pick<CombinedFixes, "chosen" | "skipped"> {
  files: FileEdits[];
}

export async function planFixes(
  { moved }: App,
  openRun: OpenRun,
  findings: readonly AssessedFinding[],
): Promise<DocumentFixes> {
  assertOwn(openRun);
  const { location, run } = openRun;
  const targets = new Map<string, FixTarget | Refusal>();
  for (const path of filesOf(findings.flatMap(({ edits }) => edits))) {
    const now = moved.current(openRun, path);
    const isSafe = location.standalone
      ? run.snapshot.files[0]?.path === path
      : await isSafeToWrite(location.root, now.path);
    targets.set(path, isSafe ? await openTarget(now.uri, reviewedText(run.snapshot, path)) : "outside");
  }
  const { chosen, skipped, splices } = combineFixes(findings, targets);

  const files = new Map<string, FileEdits>();
  for (const [path, ofFile] of splices) {
    for (const splice of ofFile) {
      const { uri, range } = await placeOf(moved.current(openRun, path).uri, splice);
      const file = files.get(uri.toString()) ?? { uri, document: await documentAt(uri), edits: [] };
      file.edits.push(textEdit(file.document, range, splice.lines));
      files.set(uri.toString(), file);
    }
  }
  return { chosen, skipped, files: [...files.values()] };
}

/** Makes the edits as one step, which Undo takes back. False if the editor refuses them. */
export async function applyEdits(files: readonly FileEdits[]): Promise<boolean> {
  const edit = new vscode.WorkspaceEdit();
  for (const { uri, document, edits } of files) {
    if (!document) edit.createFile(uri);
    edit.set(uri, edits);
  }
  return vscode.workspace.applyEdit(edit);
}

async function openTarget(uri: vscode.Uri, reviewed: string | undefined): Promise<FixTarget | Refusal> {
  if (hasCells(uri)) {
    const lines = await notebookLines(uri);
    if (!lines) return "outdated";
    const isInCell = ({ range }: Splice): boolean => {
      // A cell's marker is no line of the cell.
      const [above, last] = [range.start - 1, range.end].map((line) =>
        cellOf(lines, { start: line, end: line }),
      );
      return above !== undefined && above.number === last?.number;
    };
    return {
      file: await followFile(reviewed, lines),
      refuse: (all) => (all.every(isInCell) ? undefined : "none"),
    };
  }
  const text = (await documentAt(uri))?.getText();
  if (text === undefined) return { file: undefined };
  if (text.includes(UNDECODED) && !reviewed?.includes(UNDECODED)) return "misread";
  // A cell's document holds only a part of the reviewed notebook.
  return {
    file: await followFile(uri.scheme === "vscode-notebook-cell" ? undefined : reviewed, splitLines(text)),
  };
}

function hasCells(uri: vscode.Uri): boolean {
  return uri.scheme === "file" && isNotebook(uri.path);
}

function placeOf(
  uri: vscode.Uri,
  { range: { start, end } }: Splice,
): Promise<vscode.Location> | vscode.Location {
  const range = new vscode.Range(start - 1, 0, Math.max(start, end) - 1, 0);
  return hasCells(uri) ? locationInCell(uri, range) : new vscode.Location(uri, range);
}

/** The editor goes on serving the document of a file that was deleted. */
async function documentAt(uri: vscode.Uri): Promise<vscode.TextDocument | undefined> {
  try {
    const document = await vscode.workspace.openTextDocument(uri);
    if (uri.scheme === "file" && !document.isDirty) await vscode.workspace.fs.stat(uri);
    return document;
  } catch {
    return undefined;
  }
}

/** Replaces the whole lines that `range` touches. */
function textEdit(
  document: vscode.TextDocument | undefined,
  range: vscode.Range,
  lines: string[],
): vscode.TextEdit {
  const eol = document?.eol === vscode.EndOfLine.CRLF ? "\r\n" : "\n";
  if (!document?.getText())
    return vscode.TextEdit.insert(range.start, lines.map((line) => line + eol).join(""));
  const last = document.lineAt(range.end.line);
  const replaced = range.union(lines.length > 0 ? last.range : last.rangeIncludingLineBreak);
  return vscode.TextEdit.replace(replaced, lines.join(eol));
}
