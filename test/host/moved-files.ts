import assert from "node:assert/strict";
import { renameSync, rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import { aFault, aScript, SOURCE, UNAWAITED } from "../support/script";
import { choosingFirst, command, executeCommand, findingsAt } from "./fixture";
import { test } from "./runner";

test("findings follow a file that is renamed in the editor, and then by another program", async (fixture) => {
  await fixture.open();
  await fixture.review();
  const [renamed, moved] = ["src/renamed.ts", "moved.ts"].map((path) =>
    vscode.Uri.file(`${fixture.root}/${path}`),
  );

  const edit = new vscode.WorkspaceEdit();
  edit.renameFile(fixture.uri, renamed!);
  await vscode.workspace.applyEdit(edit);
  await findingsAt(renamed!, 2, 10);
  await findingsAt(fixture.uri);

  renameSync(renamed!.fsPath, moved!.fsPath);
  await findingsAt(moved!, 2, 10);
  await command("copyAllAsPrompt");
  assert.match(await vscode.env.clipboard.readText(), /`moved\.ts:2`/);

  // A new file at the old path has findings of its own.
  await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 2, 10);
  rmSync(moved!.fsPath);
});

test("findings follow a file that was renamed before its review was shown", async (fixture) => {
  await fixture.open();
  const { id } = await fixture.review();
  await findingsAt(fixture.uri, 2, 10);
  await command("clearFindings");
  await findingsAt(fixture.uri);
  const moved = vscode.Uri.file(`${fixture.root}/src/elsewhere.ts`);
  renameSync(fixture.uri.fsPath, moved.fsPath);
  await sleep(1_500);

  await command("showReport", { runId: id });
  await findingsAt(moved, 2, 10);
  rmSync(moved.fsPath);
});

test("findings follow an untitled buffer when it is saved", async (fixture) => {
  const document = await vscode.workspace.openTextDocument({ language: "typescript", content: SOURCE });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  fixture.script = aScript([aFault({ ...UNAWAITED, cited: { file: document.uri.path } })]);
  await command("reviewFile");
  await findingsAt(document.uri, 2);

  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  const saved = await choosingFirst(vscode.workspace.save(document.uri));
  await findingsAt(saved!, 2);
  await findingsAt(document.uri);
  await executeCommand("workbench.action.closeActiveEditor");
  rmSync(saved!.fsPath);
});
