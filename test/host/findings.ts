import assert from "node:assert/strict";
import * as vscode from "vscode";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { command, eventually, executeCommand, findingsAt, type Fixture } from "./fixture";
import { test } from "./runner";

test("findings follow typing and changes on disk, and go outdated with their text", async (fixture) => {
  const editor = await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 2, 10);

  await editor.edit((edit) => edit.insert(new vscode.Position(4, 0), "\n\n\n"));
  await findingsAt(fixture.uri, 2, 13);

  await editor.document.save();
  fixture.write(FILE, `// above\n${SOURCE.replace("mayPay(user)", "true")}`);
  const [gone] = await findingsAt(fixture.uri, 1, 11);
  assert.match(gone!.message, /Outdated: the cited code has changed/);
  assert.equal(gone!.severity, vscode.DiagnosticSeverity.Information);
});

test("Next and Previous Finding go by severity", async (fixture) => {
  const worse = { ...ROUNDING, finding: { severity: "P0" } };
  fixture.script = aScript([aFault({ ...UNAWAITED, finding: { severity: "P1" } }), aFault(worse)]);
  await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 10, 2);

  for (const [step, line] of [
    ["next", 10],
    ["next", 2],
    ["next", 10],
    ["previous", 2],
  ]) {
    await command(`${step}Finding`);
    await eventually(() => assert.equal(vscode.window.activeTextEditor!.selection.active.line + 1, line));
  }
});

test("Next Finding goes on from a finding that was just dismissed, which can be restored", async (fixture) => {
  const third = {
    summary: "Nobody is told when the notification fails.",
    at: 7,
    finding: { severity: "P2" },
  };
  fixture.script = aScript([UNAWAITED, { ...ROUNDING, finding: { severity: "P1" } }, third].map(aFault));
  await fixture.open();
  const { id: runId, findings } = await fixture.review();
  await findingsAt(fixture.uri, 2, 10, 7);
  const cursorIsAt = (line: number) =>
    eventually(() => assert.equal(vscode.window.activeTextEditor!.selection.active.line + 1, line));

  await command("nextFinding");
  await command("nextFinding");
  await cursorIsAt(10);
  await command("dismissFinding");
  await findingsAt(fixture.uri, 2, 7);
  await command("nextFinding");
  await cursorIsAt(7);

  await command("restoreFinding", {
    runId,
    findingId: findings.find(({ claims }) => claims[0].title.endsWith("10"))!.id,
  });
  await findingsAt(fixture.uri, 2, 10, 7);
});

test("a command whose row the editor has lost asks, and does not take the finding at the cursor", async (fixture) => {
  const editor = await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 2, 10);
  editor.selection = new vscode.Selection(9, 0, 9, 0);

  await command("copyAsPrompt");
  assert.match(await vscode.env.clipboard.readText(), /pay\.ts:10/);
  await command("copyAsPrompt", undefined);
  assert.match(await vscode.env.clipboard.readText(), /pay\.ts:2/);
});

test("a fix keeps CRLF and tabs, is one undo step, and cannot be applied twice", async (fixture) => {
  const text = SOURCE.replaceAll("  ", "\t").replaceAll("\n", "\r\n");
  const { document, ids } = await reviewWithFix(fixture, text);
  const fixed = text.replace(
    "mayPay(user);\r\n",
    "mayPay(user);\r\n\tif (!allowed) {\r\n\t\treturn;\r\n\t}\r\n",
  );

  await command("applyFix", ids);
  assert.equal(document.getText(), fixed);
  await findingsAt(fixture.uri);
  await command("applyFix", ids);
  assert.equal(document.getText(), fixed);

  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  await executeCommand("undo");
  await eventually(() => assert.equal(document.getText(), text));
  await findingsAt(fixture.uri, 2);
});

test("a fix is refused once its text has changed, and can still be copied as a prompt", async (fixture) => {
  const { document, editor, ids } = await reviewWithFix(fixture, SOURCE);
  await editor.edit((edit) => edit.insert(new vscode.Position(1, 18), "await "));
  const edited = document.getText();

  await command("applyFix", ids);
  assert.equal(document.getText(), edited);

  await command("copyAsPrompt", ids);
  assert.match(
    await vscode.env.clipboard.readText(),
    /Permission check not awaited.*\*\*Fix:\*\*.*Verifier, confirmed/s,
  );
});

test("a fix is refused in a file whose code page the editor has misread", async (fixture) => {
  const { document, editor, ids } = await reviewWithFix(fixture, `${SOURCE}// Café\n`);
  await editor.edit((edit) => edit.replace(new vscode.Range(12, 6, 12, 7), "\uFFFD"));
  const misread = document.getText();
  await command("applyFix", ids);
  assert.equal(document.getText(), misread);
});

async function reviewWithFix(fixture: Fixture, text: string) {
  const replacement = "  const allowed = mayPay(user);\n  if (!allowed) {\n    return;\n  }";
  fixture.script = aScript([aFault({ ...UNAWAITED, finding: { ...UNAWAITED.finding, replacement } })]);
  const editor = await fixture.open(text);
  const { id, findings } = await fixture.review();
  await findingsAt(fixture.uri, 2);
  return { editor, document: editor.document, ids: { runId: id, findingId: findings[0]!.id } };
}
