import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import * as vscode from "vscode";
import { addresseeOf } from "../../src/sample/script";
import { answering as followUp } from "../support/again";
import { aFault, aScript, ROUNDING } from "../support/script";
import { answering, command, eventually, executeCommand, findingsAt } from "./fixture";
import { test } from "./runner";

// What a command acts on when it is run from the palette, and what happens when it is run twice.

test("the palette acts on the review on screen, and asks when that one does not fit", async (fixture) => {
  await fixture.open();
  await fixture.set({ reviewDigest: true });
  const first = await fixture.review();
  await command("reviewFile", vscode.Uri.file(`${fixture.root}/src/db.ts`));
  const statuses = async () => (await fixture.runs()).map(({ status }) => status);

  await command("showReport", { runId: first.id });
  await declining("approveDigest");
  assert.deepEqual(await statuses(), ["paused", "finished"]);

  await declining("approveDigest");
  await declining("cancelRun");
  assert.deepEqual(await statuses(), ["paused", "finished"]);
});

test("Show Report lists the reviews, whichever is on screen", async (fixture) => {
  await fixture.open();
  const first = await fixture.review();
  fixture.script = aScript([aFault(ROUNDING)]);
  await fixture.review();
  await command("showReport", { runId: first.id });
  await findingsAt(fixture.uri, 2, 10);

  // The picker lists the newest first.
  await command("showReport");
  await findingsAt(fixture.uri, 10);
});

test("Review This File in a preview reviews the file that it was opened from", async (fixture) => {
  await fixture.open();
  await fixture.set({ mode: "two-pass" });
  await command("previewReview");
  const { uri } = await eventually(() => {
    const { document } = vscode.window.activeTextEditor!;
    assert.equal(document.uri.scheme, "miroprism-preview");
    return document;
  });

  await command("reviewFile");
  await command("reviewFile", uri);
  assert.deepEqual(
    (await fixture.runs()).map(({ snapshot }) => snapshot.title),
    ["src/pay.ts", "src/pay.ts"],
  );
});

test("two replies that are sent at once are both answered, in turn", async (fixture) => {
  await fixture.open();
  const { id: runId } = await fixture.review();
  fixture.intercept = async (request) => followUp({})({ request });
  await Promise.all(["Why?", "How?"].map((text) => command("reply", { runId, findingId: 1, text })));

  assert.deepEqual(
    (await fixture.latest()).findings[0]!.replies?.map(({ text }) => text),
    ["Why?", "How?"],
  );
});

test("a review that came with the repository is not resumed, until git no longer has it", async (fixture) => {
  await fixture.open();
  await fixture.set({ mode: "two-pass" });
  fixture.intercept = async ({ task }) =>
    addresseeOf(task).role === "verifier" ? { stopReason: "refusal" } : undefined;
  const { id, slug } = await fixture.review();
  fixture.intercept = undefined;
  const paid = fixture.requests.length;

  // Under another id, it is a review that this window has never seen.
  const git = (...args: string[]) => execFileSync("git", args, { cwd: fixture.root });
  const path = `analysis/miroprism/runs/${slug}/run.json`;
  const runId = id.replace(/\w{8}$/, "ffffffff");
  git("init", "--quiet");
  git("add", "--force", path);
  fixture.write(path, readFileSync(`${fixture.root}/${path}`, "utf8").replaceAll(id, runId));
  await executeCommand("miroprism.clearFindings");
  await findingsAt(fixture.uri);
  await eventually(async () => {
    await command("showReport", { runId });
    assert.ok(
      vscode.languages.getDiagnostics(fixture.uri).some(({ source }) => source?.startsWith("MiroPRISM")),
    );
  });

  for (const name of ["resumeRun", "reviewAgain"]) await command(name, { runId });
  await command("reply", { runId, findingId: 1, text: "Why?" });
  assert.equal(fixture.requests.length, paid);

  git("rm", "--cached", "--force", path);
  fixture.write(path, readFileSync(`${fixture.root}/${path}`, "utf8"));
  await eventually(async () => {
    await command("resumeRun", { runId });
    assert.equal(fixture.requests.length, paid + 1);
  });
});

/** Runs a command as the palette does, and closes any picker that it opens. */
function declining(name: string) {
  return answering(executeCommand(`miroprism.${name}`), "workbench.action.closeQuickOpen");
}
