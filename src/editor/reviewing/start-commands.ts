import { join } from "node:path";
import * as vscode from "vscode";
import * as z from "zod";
import { newSampleRun, SAMPLES, type SampleId } from "../../sample/sample";
import type { App } from "../app";
import { reportError } from "../ui/errors";
import { setting } from "../settings";
import { runInEditor } from "./run-in-editor";
import { changesSubject } from "./changes-subject";
import { checkInEditor } from "./check-in-editor";
import { readSubject } from "./read-subject";
import { fileSubject, filesSubjects, selectionSubject, type ReviewSubject } from "./subjects";
import { assertTrusted } from "./trust";

// The commands that start a review. Each resolves when its run has finished, paused or failed.

const Uri = z.custom<vscode.Uri>((value) => value instanceof vscode.Uri);
const SourceControl = z.object({ rootUri: Uri });

export async function reviewFile(app: App, uri: unknown): Promise<void> {
  await start(app, fileSubject(app, Uri.safeParse(uri).data));
}

export async function reviewSelection(app: App): Promise<void> {
  await start(app, selectionSubject(app));
}

/** The Explorer passes the row that was clicked, then all that are selected. */
export async function reviewFiles(app: App, clicked: unknown, selected: unknown): Promise<void> {
  assertTrusted();
  const given = Uri.array().min(1).safeParse(selected).data ?? Uri.array().safeParse([clicked]).data;
  const uris = given ?? (await pickFiles(app));
  // One at a time, since each may have a question and the editor shows only one.
  for (const subject of filesSubjects(app, uris)) {
    await start(app, subject).catch((error: unknown) => reportError(error, app.log));
  }
}

export async function reviewChanges(app: App, sourceControl: unknown): Promise<void> {
  assertTrusted();
  const subject = await changesSubject(app, SourceControl.safeParse(sourceControl).data?.rootUri);
  if (!subject) return;
  const { location, target } = subject;
  await ("base" in target ? checkInEditor(app, location, target) : start(app, subject));
}

export async function trySample(app: App, sample: SampleId): Promise<void> {
  const location = app.locations.sample;
  const run = await newSampleRun(
    app.context.asAbsolutePath("media/sample"),
    location.root,
    setting("reviewDigest"),
    sample,
  );
  const uri = vscode.Uri.file(join(location.root, SAMPLES[sample].file));
  const { document } = await vscode.window.showTextDocument(uri, {
    viewColumn: vscode.ViewColumn.One,
    preview: false,
  });
  // Unsaved fixes from the last replay would make these findings outdated.
  if (document.isDirty) await vscode.commands.executeCommand("workbench.action.files.revert");
  await runInEditor(app, run, location);
}

async function start(app: App, subject: ReviewSubject): Promise<void> {
  await runInEditor(app, await readSubject(app, subject), subject.location);
}

/** Only macOS has one dialog for both files and folders. */
async function pickFiles({ locations }: App): Promise<vscode.Uri[]> {
  const kind = await vscode.window.showQuickPick(["Files", "Folder"], {
    placeHolder: "Select what to review",
  });
  if (!kind) return [];
  const files = kind === "Files";
  const options = {
    canSelectFiles: files,
    canSelectFolders: !files,
    canSelectMany: true,
    openLabel: "Review",
  };
  return (await vscode.window.showOpenDialog({ ...options, defaultUri: locations.roots()[0] })) ?? [];
}
