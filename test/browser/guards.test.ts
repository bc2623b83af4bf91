import { existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, it } from "vitest";
import { retry } from "../../scripts/host/retry";
import { startServer, type LoopbackServer } from "../../scripts/loopback/server";
import { answerFor } from "../../src/sample/script";
import { writeFiles } from "../support/folders";
import { aFault, aScript, FILE, SOURCE, UNAWAITED } from "../support/script";
import { KEY } from "../support/service";
import { openWindow, photographFailure, textOf, type Window } from "./window";

// A folder that opens in Restricted Mode, and a model that writes markup. One window serves all.

const MARKUP =
  '<img src=x onerror="document.title=1"> ![a](https://example.invalid/a.png) [b](command:workbench.action.closeWindow) $(zap)';
const script = aScript([
  aFault({
    ...UNAWAITED,
    finding: { ...UNAWAITED.finding, title: `Unawaited ${MARKUP}`, body: MARKUP, fix: MARKUP },
    ruling: { evidence: `I followed each caller and found no guard on the way. ${MARKUP}` },
  }),
]);

let server: LoopbackServer;
let ui: Window;

beforeAll(async () => {
  server = await startServer({
    key: KEY, // No reply is ever answered.
    respond: ({ task }) =>
      task.includes("submit_reply") ? new Promise(() => undefined) : { calls: [answerFor(script, task)] },
  });
  ui = await openWindow({
    trust: true,
    settings: {
      "security.workspace.trust.startupPrompt": "never",
      "miroprism.baseUrl": server.url,
      "miroprism.reviewDigest": false,
      "miroprism.outputFolder": "notes/reviews",
    },
  });
  writeFiles(ui.folder, { [FILE]: SOURCE });
});
beforeEach(() => photographFailure(ui));
afterAll(() => Promise.all([ui.close(), server.close()]));

it("replays the sample from the walkthrough with no key, and says so on every surface", async () => {
  await ui.runCommand("Welcome: Open Walkthrough...");
  await ui.picker.getByRole("textbox").fill("MiroPRISM");
  await ui.pick("Get Started with MiroPRISM");
  await ui.page
    .locator(".gettingStartedContainer .monaco-button", { hasText: "Try the Sample Review" })
    .click();

  await ui.section("Fix first").getByRole("button", { name: "SQL injection" }).click();

  for (const surface of [ui.panel.locator(".notice").first(), ui.status, ui.row("Sample"), ui.thread]) {
    await textOf(surface).toMatch(/replay/i);
  }
  await textOf(ui.sideBar).toMatch(/Fix first.*Survived challenge.*Other findings.*Refuted/s);
  await textOf(ui.status).toContain("1 remark");
  await textOf(ui.row("Remarks")).toMatch(/Remarks\s*1/);
  expect([server.requests, existsSync(join(ui.folder, "notes"))]).toEqual([[], false]);
});

it("reviews nothing in Restricted Mode, and leads to Workspace Trust", async () => {
  await ui.openFile(FILE);
  await ui.runCommand("MiroPRISM: Review This File");
  await ui
    .toast("only in a trusted workspace")
    .getByRole("button", { name: "Manage Workspace Trust" })
    .click();
  expect(server.requests).toEqual([]);

  await ui.page
    .locator(".workspace-trust-editor")
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await ui.page.locator('[id="status.workspaceTrust"]').waitFor({ state: "hidden" });
  await ui.page
    .getByRole("dialog")
    .getByRole("button", { name: /^Close/ })
    .click();
  await ui.page.locator(".workspace-trust-editor").waitFor({ state: "hidden" });
});

it("shows a model's markup as text in the panel, the thread and the hover", async () => {
  await ui.runCommand("MiroPRISM: Set API Key");
  await ui.enterKey(KEY);
  await ui.openFile(FILE);
  await ui.runCommand("MiroPRISM: Review This File");
  await ui.section("Findings").getByRole("button", { name: "Unawaited" }).click();
  await ui.section("Fix first").getByRole("button", { name: "Unawaited" }).click();
  await expect.poll(() => ui.cursorLine()).toBe(2);
  await ui.thread.waitFor();
  const hover = ui.page.locator(".monaco-hover:visible .marker").first();
  await retry("The finding has no hover.", async (timeout) => {
    await ui.runCommand("Show or Focus Hover");
    await hover.waitFor({ timeout });
  });

  for (const surface of [ui.panel.locator(".detail"), ui.thread.locator(".comment-body").first(), hover]) {
    await textOf(surface).toMatch(/<img src=x.*\[b\]\(command:/s);
    expect(await surface.locator("img, a[href^=command], a[data-href], .codicon-zap").count()).toBe(0);
  }
});

it("keeps a reply that is too long, and sends a second while the first waits", async () => {
  const box = ui.thread.locator(".edit-textarea .monaco-editor");
  await replyInThread("Why? ".repeat(801));
  await ui.toast("too long").waitFor();
  await box.click({ position: { x: 20, y: 20 } });
  await ui.page.keyboard.press("ControlOrMeta+A");
  await ui.page.keyboard.insertText("Is it reached?");
  await ui.thread.locator(".edit-container").getByText("Reply to Finding").click();
  await replyInThread("And by whom?");
  await textOf(ui.thread).toMatch(/waiting for the answer.*Is it reached.*waiting for the answer.*by whom/s);
});

it("brings findings and replies back, in a file that was renamed while the window was closed", async () => {
  await ui.runCommand("View: Close All Editors");
  await ui.runCommand("View: Show Explorer");
  const problems = await ui.problems.innerText();
  await ui.reload(() => renameSync(join(ui.folder, FILE), join(ui.folder, "src/charge.ts")));
  await textOf(ui.status).toContain("NEEDS WORK");
  await textOf(ui.problems).toBe(problems);

  await ui.openFile("src/charge.ts");
  await textOf(ui.thread).toMatch(/not answered.*Is\sit\sreached.*not answered.*by\swhom/s);
  await ui.thread.getByText("Discard Reply").first().click();
  await textOf(ui.thread).not.toMatch(/reached/);
});

async function replyInThread(text: string) {
  await ui.thread.getByText("Reply to the verifier").click();
  await ui.thread.locator(".comment-form .monaco-editor.focused").waitFor();
  await ui.page.keyboard.insertText(text);
  await ui.page.keyboard.press("ControlOrMeta+Enter");
}
