import assert from "node:assert/strict";
import * as vscode from "vscode";
import { aFault, aScript, FILE, line, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { answering, command, eventually, executeCommand, findingsAt } from "./fixture";
import { test } from "./runner";

const AWAITED = "  const allowed = await mayPay(user);";
const ROUNDED = "  const cents = Math.round(amount * 100);";
const REMARK = {
  summary: "The name receipt says too little.",
  at: 5,
  finding: { type: "OTHER_RISK", severity: "P3", title: "Vague name" },
};

function withFix(fault: typeof UNAWAITED | typeof ROUNDING, replacement: string, cited = {}) {
  return aFault({ ...fault, cited, finding: { ...fault.finding, replacement } });
}

test("Apply All Fixes skips a fix that overlaps a more severe one, and is one undo step", async (fixture) => {
  const overlapping = aFault({
    summary: "Comparing with false lets an undefined result through.",
    at: 2,
    by: ["simplicity"],
    cited: { line_end: 3, quote: `${line(2).quote}\n${line(3).quote}` },
    finding: { severity: "P2", title: "Loose comparison", replacement: "  if (!mayPay(user)) return;" },
  });
  fixture.script = aScript([overlapping, withFix(UNAWAITED, AWAITED), withFix(ROUNDING, ROUNDED)]);
  const { document } = await fixture.open();
  await fixture.review();

  await answering(executeCommand("miroprism.applyAllFixes"), "workbench.action.closeQuickOpen");
  assert.equal(document.getText(), SOURCE);

  await command("applyAllFixes");
  assert.equal(document.getText(), SOURCE.replace("mayPay", "await mayPay").replace("floor", "round"));
  await command("copyAllAsPrompt");
  const prompt = await vscode.env.clipboard.readText();
  assert.match(prompt, /Loose comparison.*has changed since the review/s);
  assert.doesNotMatch(prompt, /pay\.ts:2|!mayPay/);
  await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
  await executeCommand("undo");
  await eventually(() => assert.equal(document.getText(), SOURCE));
});

test("Apply All Fixes changes several files, and closes its preview", async (fixture) => {
  const other = vscode.Uri.file(`${fixture.root}/src/other.ts`);
  fixture.write("src/other.ts", SOURCE);
  fixture.script = aScript([
    withFix(UNAWAITED, AWAITED),
    withFix(ROUNDING, ROUNDED, { file: "src/other.ts" }),
  ]);
  const { document } = await fixture.open();
  await command("reviewFiles", fixture.uri, [fixture.uri, other]);
  await command("applyAllFixes");

  assert.equal(document.getText(), SOURCE.replace("mayPay", "await mayPay"));
  assert.equal((await vscode.workspace.openTextDocument(other)).getText(), SOURCE.replace("floor", "round"));
  const labels = () => vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map(({ label }) => label));
  await eventually(() => assert.doesNotMatch(labels().join(), /Fixes/));
});

test("Apply Fix makes all of a fix's edits, in every file", async (fixture) => {
  const created = vscode.Uri.file(`${fixture.root}/test/pay.test.ts`);
  const edits = [
    { line: 1, old: "export", new: "export async" },
    { line: 8, old: "  audit.record(receipt);", new: "" },
    { file: "test/pay.test.ts", old: "", new: "checkPay();" },
  ];
  const finding = { ...UNAWAITED.finding, replacement: AWAITED };
  fixture.script = aScript([aFault({ ...UNAWAITED, finding, ruling: { patch: "keep", edits } })]);
  const { document } = await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 2);

  await command("applyFix");
  const fixed = SOURCE.replace("export", "export async").replace("mayPay", "await mayPay");
  assert.equal(document.getText(), fixed.replace("  audit.record(receipt);\n", ""));
  assert.equal((await vscode.workspace.openTextDocument(created)).getText(), "checkPay();\n");
  await findingsAt(fixture.uri);
});

test("a reviewer's fix for one of two places leaves the finding at the other", async (fixture) => {
  const finding = { ...UNAWAITED.finding, replacement: AWAITED, also_at: [`${FILE}:11`] };
  fixture.script = aScript([aFault({ ...UNAWAITED, finding })]);
  await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 2);
  await command("applyFix");
  await findingsAt(fixture.uri, 11);
});

test("Copy All as Prompt gives the current lines, and leaves out remarks and what is fixed", async (fixture) => {
  fixture.script = aScript([withFix(UNAWAITED, AWAITED), aFault(ROUNDING), aFault(REMARK)]);
  await fixture.open();
  await fixture.review();
  await fixture.open(`\n${SOURCE.replace("mayPay", "await mayPay")}`);
  await findingsAt(fixture.uri, 11);

  await command("copyAllAsPrompt");
  const prompt = await vscode.env.clipboard.readText();
  assert.match(prompt, /reported 1 finding,.*One cent short.*pay\.ts:11/s);
  assert.doesNotMatch(prompt, /Vague name|not awaited/);
});

test("a remark has a diagnostic only when the setting asks", async (fixture) => {
  fixture.script = aScript([UNAWAITED, REMARK].map(aFault));
  await fixture.open();
  await fixture.review();
  await findingsAt(fixture.uri, 2);
  await fixture.set({ showRemarks: true });
  await findingsAt(fixture.uri, 2, 5);
});

test("a finding's other places are related locations, which follow edits", async (fixture) => {
  fixture.script = aScript([
    aFault({ ...UNAWAITED, finding: { ...UNAWAITED.finding, also_at: [`${FILE}:11`] } }),
  ]);
  const editor = await fixture.open();
  const { id: runId, findings } = await fixture.review();
  await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), "\n"));

  const [diagnostic] = await findingsAt(fixture.uri, 3);
  const { message, location } = diagnostic!.relatedInformation![0]!;
  assert.deepEqual([message, location.range.start.line + 1], ["Also occurs here", 12]);
  await command("goToFinding", { runId, findingId: findings[0]!.id, place: 1 });
  await eventually(() => assert.equal(vscode.window.activeTextEditor!.selection.active.line + 1, 12));
});

test("a finding that the verifier could not check says what would settle it", async (fixture) => {
  const evidence =
    "The source of mayPay is in a library. Its documentation would show whether it returns a promise or a plain value.";
  fixture.script = aScript([aFault({ ...UNAWAITED, ruling: { verdict: "unverifiable", evidence } })]);
  await fixture.open();
  await fixture.review();

  const [diagnostic] = await findingsAt(fixture.uri, 2);
  assert.equal(diagnostic!.code, "Could not be verified");
  assert.match(diagnostic!.message, /could not check this\. The source of mayPay/);
});

test("Resume finishes a review whose verifier gave no answer", async (fixture) => {
  await fixture.open();
  await fixture.set({ mode: "two-pass" });
  fixture.intercept = async () => (fixture.requests.length > 1 ? { stopReason: "refusal" } : undefined);
  const { id: runId, status } = await fixture.review();
  const paid = fixture.requests.length;
  fixture.intercept = undefined;

  await command("resumeRun", { runId });
  assert.deepEqual([status, fixture.requests.length], ["finished", paid + 1]);
  await eventually(async () => assert.equal((await findingsAt(fixture.uri, 2, 10))[0]!.code, "Verified"));
});

test("approving with Don't Ask Again turns off the pause", async (fixture) => {
  await fixture.open();
  await fixture.set({ reviewDigest: true });
  const { id: runId } = await fixture.review();
  await command("approveDigest", { runId, dontAskAgain: true });
  assert.equal((await fixture.latest()).status, "finished");
  assert.equal((await fixture.review()).status, "finished");
});
