import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import * as vscode from "vscode";
import { COMMANDS } from "../../src/editor/commands";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { answering, command, eventually, executeCommand, findingsAt } from "./fixture";
import { test } from "./runner";

test("a review leaves a diagnostic on each quote, with its tier and its evidence", async (fixture) => {
  const { document } = await fixture.open();
  await fixture.review();

  const [first, second] = await findingsAt(fixture.uri, 2, 10);
  assert.equal(document.getText(first!.range), "const allowed = mayPay(user);");
  assert.deepEqual([first!.severity, first!.code], [vscode.DiagnosticSeverity.Error, "Verified"]);
  assert.match(first!.relatedInformation![0]!.message, /^Verifier, confirmed: I followed each caller/);
  assert.equal(second!.severity, vscode.DiagnosticSeverity.Information);
});

test("each command of the manifest has a handler", async () => {
  const { contributes } = vscode.extensions.getExtension("miroprism.miroprism")!.packageJSON;
  assert.deepEqual(
    contributes.commands.map(({ command }: { command: string }) => command).sort(),
    Object.keys(COMMANDS)
      .map((name) => `miroprism.${name}`)
      .sort(),
  );
});

test("a selection is reviewed with its unsaved text, at its real lines", async (fixture) => {
  const editor = await fixture.open();
  await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), "// not saved\n\n"));
  editor.selection = new vscode.Selection(2, 0, 12, 0);
  await command("reviewSelection");

  assert.match(fixture.sent(), /Lines 3 to 12 are under review.*3\| export function pay/);
  await findingsAt(fixture.uri, 4, 12);
});

test("an untitled buffer is reviewed, and its findings go when it is closed", async (fixture) => {
  const document = await vscode.workspace.openTextDocument({ language: "typescript", content: SOURCE });
  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  fixture.script = aScript([aFault({ ...UNAWAITED, cited: { file: document.uri.path } })]);
  await command("reviewFile");

  await findingsAt(document.uri, 2);
  assert.deepEqual(await fixture.runs(), []);

  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  await executeCommand("workbench.action.revertAndCloseActiveEditor");
  await findingsAt(document.uri);
});

test("uncommitted changes are reviewed, and findings land on the new side", async (fixture) => {
  const git = (...args: string[]) =>
    execFileSync("git", ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", ...args], {
      cwd: fixture.root,
    });
  await fixture.open(SOURCE.replace("Math.floor", "Math.round"));
  for (const args of [
    ["init", "--initial-branch=main"],
    ["add", "."],
    ["commit", "--no-gpg-sign", "-m", "Start"],
  ])
    git(...args);
  await fixture.open();
  fixture.script = aScript([aFault(ROUNDING)]);
  await command("reviewChanges");

  assert.match(fixture.sent(), /-\| {3}const cents = Math.round.*10\+\| {3}const cents = Math.floor/);
  await findingsAt(fixture.uri, 10);
});

test("the digest waits for approval, and a cancelled Round 2 is resumed without Round 1", async (fixture) => {
  await fixture.open();
  await fixture.set({ reviewDigest: true });
  const { id: runId, halt } = await fixture.review();
  assert.deepEqual([halt?.cause, fixture.requests.length], ["approval", 6]);

  fixture.intercept = () => new Promise(() => undefined);
  const approval = command("approveDigest", { runId });
  await eventually(() => assert.equal(fixture.requests.length, 7));
  await command("cancelRun", { runId });
  await approval;
  assert.equal((await fixture.latest()).status, "cancelled");
  await findingsAt(fixture.uri);

  fixture.intercept = undefined;
  await command("resumeRun", { runId });
  await findingsAt(fixture.uri, 2, 10);
  assert.equal(fixture.requests.length, 7 + 5 + 1);
});

test("a review does not move to another server unless the user agrees", async (fixture) => {
  await fixture.open();
  await fixture.set({ reviewDigest: true });
  const { id: runId, endpoint } = await fixture.review();
  // The other server is one that reviews have gone to before, so no first-use question stands in the way.
  await fixture.set({ baseUrl: `${endpoint}/other` });
  await command("reviewFile", vscode.Uri.file(`${fixture.root}/src/db.ts`));

  const approval = executeCommand("miroprism.approveDigest", { runId });
  await answering(approval, "workbench.action.closeQuickOpen");
  assert.equal((await fixture.runs()).find(({ id }) => id === runId)?.halt?.cause, "approval");
});

test("a Quick review is continued to Round 2 once, without paying for Round 1 again", async (fixture) => {
  await fixture.open();
  await fixture.set({ mode: "quick" });
  const { id: runId } = await fixture.review();
  const paid = fixture.requests.length;
  // A double click, and one more when it is done.
  await Promise.all([command("continueToRound2", { runId }), command("continueToRound2", { runId })]);
  await command("continueToRound2", { runId });

  assert.equal(fixture.requests.length, paid + 5 + 1);
  await eventually(async () => assert.equal((await findingsAt(fixture.uri, 2, 10))[0]!.code, "Verified"));
});

test("a workspace's settings cannot redirect a review, or switch off its verifier", async (fixture) => {
  await fixture.open();
  const planted = { baseUrl: "http://127.0.0.1:1", provider: "vscode", verify: false, criteria: "From here" };
  await fixture.setInWorkspace(planted);
  await eventually(() =>
    assert.equal(vscode.workspace.getConfiguration("miroprism", fixture.uri).get("criteria"), "From here"),
  );
  const { status, verify, snapshot } = await fixture.review();

  assert.deepEqual([status, verify, snapshot.title], ["finished", true, FILE]);
  assert.match(fixture.sent(), /> From here/);
});

test("a notebook's findings are in their cell, follow a new cell, and can be fixed there", async (fixture) => {
  const outputs = [{ output_type: "stream", name: "stdout", text: "printed output" }];
  const cells = [
    { cell_type: "markdown", metadata: {}, source: "# Payments" },
    { cell_type: "code", metadata: {}, outputs, source: SOURCE },
  ];
  fixture.write("books/pay.ipynb", JSON.stringify({ nbformat: 4, nbformat_minor: 2, metadata: {}, cells }));
  const notebook = await vscode.workspace.openNotebookDocument(
    vscode.Uri.file(`${fixture.root}/books/pay.ipynb`),
  );
  await vscode.window.showNotebookDocument(notebook, { viewColumn: vscode.ViewColumn.One });
  const { document } = notebook.cellAt(1);
  const cited = { ...UNAWAITED.cited, file: "books/pay.ipynb", line_start: 5, line_end: 5 };
  const replacement = "  const allowed = await mayPay(user);";
  fixture.script = aScript([aFault({ ...UNAWAITED, cited, finding: { ...UNAWAITED.finding, replacement } })]);
  await fixture.set({ mode: "quick" });
  await command("reviewFile");
  assert.doesNotMatch(fixture.sent(), /printed output/);
  await findingsAt(document.uri, 2);

  const edit = new vscode.WorkspaceEdit();
  const added = new vscode.NotebookCellData(vscode.NotebookCellKind.Code, "one\ntwo", "python");
  edit.set(notebook.uri, [vscode.NotebookEdit.insertCells(0, [added])]);
  edit.insert(document.uri, new vscode.Position(0, 0), "// moved\n");
  await vscode.workspace.applyEdit(edit);
  await findingsAt(document.uri, 3);

  await command("applyFix", { runId: (await fixture.latest()).id, findingId: 1 });
  assert.equal(document.lineAt(2).text, replacement);
  await findingsAt(document.uri);
  await notebook.save();
  await vscode.commands.executeCommand("workbench.action.closeActiveEditor");
  rmSync(`${fixture.root}/books`, { recursive: true });
});

test("a notebook's cell is held to the exclude patterns of its folder", async (fixture) => {
  const cells = [{ cell_type: "code", metadata: {}, outputs: [], source: SOURCE }];
  fixture.write("private/pay.ipynb", JSON.stringify({ nbformat: 4, nbformat_minor: 2, metadata: {}, cells }));
  const notebook = await vscode.workspace.openNotebookDocument(
    vscode.Uri.file(`${fixture.root}/private/pay.ipynb`),
  );
  const { uri } = notebook.cellAt(0).document;
  await fixture.set({ exclude: ["private/"], mode: "quick" });
  await command("reviewFile", uri);
  assert.deepEqual(fixture.requests, []);

  await fixture.set({ exclude: ["public/"] });
  await command("reviewFile", uri);
  assert.match(fixture.sent(), /mayPay/);
  rmSync(`${fixture.root}/private`, { recursive: true });
});

test("the user's exclude holds against a workspace's, and for another version of the file", async (fixture) => {
  await fixture.open();
  await fixture.set({ exclude: [`/${FILE}`] });
  await fixture.setInWorkspace({ exclude: [] });
  await eventually(() =>
    assert.deepEqual(vscode.workspace.getConfiguration("miroprism", fixture.uri).get("exclude"), []),
  );
  const provider = vscode.workspace.registerTextDocumentContentProvider("staged", {
    provideTextDocumentContent: () => `// as staged\n${SOURCE}`,
  });
  const staged = await vscode.workspace.openTextDocument(fixture.uri.with({ scheme: "staged" }));
  for (const uri of [fixture.uri, staged.uri]) await command("reviewFile", uri);
  assert.deepEqual(fixture.requests, []);

  await fixture.set({ exclude: undefined });
  await command("reviewFile", staged.uri);
  assert.match(fixture.sent(), /1\| \/\/ as staged/);
  await findingsAt(fixture.uri, 2, 10);
  provider.dispose();
});
