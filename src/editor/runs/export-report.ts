import { join } from "node:path";
import * as vscode from "vscode";
import { FORMAT_IDS, FORMATS } from "../../report/formats/formats";
import { repositoryPrefix } from "../../workspace/git/repository";
import { messageOf } from "../../util/input-error";
import type { App } from "../app";
import { notify } from "../ui/notify";
import { pickRun } from "./pick-run";

const CHOICES = FORMAT_IDS.map((id) => FORMATS[id]).filter(({ canExport }) => canExport);

export async function exportReport(app: App, argument: unknown): Promise<void> {
  const openRun = await pickRun(app, argument);
  const format = openRun && (await vscode.window.showQuickPick(CHOICES, { placeHolder: "Select a format" }));
  if (!format) return;

  const { run, location } = openRun;
  const folder = run.replay || location.standalone ? app.locations.roots()[0]?.fsPath : location.root;
  const uri = await vscode.window.showSaveDialog({
    defaultUri:
      folder === undefined ? undefined : vscode.Uri.file(join(folder, `${run.slug}.${format.extension}`)),
    filters: { [format.label]: [format.extension] },
  });
  if (!uri) return;
  const options = { prefix: await repositoryPrefix(location.root), width: Infinity, showRemarks: false };
  await writeWhole(uri, format.render(openRun.synthesis, options));
  notify("info", `Report saved to ${vscode.workspace.asRelativePath(uri)}.`, ["Open", "vscode.open", uri]);
}

/** A file that a full disk cut short is emptied, so that nobody takes it for the whole report. */
async function writeWhole(uri: vscode.Uri, text: string): Promise<void> {
  try {
    await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
  } catch (error) {
    await Promise.allSettled([vscode.workspace.fs.writeFile(uri, new Uint8Array())]);
    throw new Error(`The report could not be saved: ${messageOf(error)}`, { cause: error });
  }
}
