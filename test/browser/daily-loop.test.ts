import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from "vitest";
import { startOpenaiServer, type OpenaiServer } from "../../scripts/loopback/openai/server";
import { listen, startServer, type LoopbackServer } from "../../scripts/loopback/server";
import { addresseeOf, answerFor } from "../../src/sample/script";
import { describeInSandbox, PROOF } from "../prove/support";
import { answering, AWAITED, EVIDENCE, FIXES_PERMISSION, quoting } from "../support/again";
import { writeFiles } from "../support/folders";
import { OPENAI_KEY } from "../support/openai-service";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { openWindow, photographFailure, textOf, type Window } from "./window";

const script = aScript([
  aFault({ ...UNAWAITED, finding: { ...UNAWAITED.finding, replacement: AWAITED } }),
  aFault(ROUNDING),
]);
const followUp = answering({
  ...FIXES_PERMISSION,
  reply: { outcome: "withdrawn", ...quoting("amount: number", 1) },
});

let openai: OpenaiServer;
let anthropic: LoopbackServer;
let ui: Window;

const requestCount = () => openai.requests.length + anthropic.requests.length;

beforeAll(async () => {
  const respond = ({ task = "" }) =>
    task.includes("submit_proof")
      ? { calls: [{ name: "submit_proof", input: PROOF }] }
      : (followUp({ request: { task } }) ?? { calls: [answerFor(script, task)] });
  openai = await startOpenaiServer({
    dialect: "deepseek",
    key: OPENAI_KEY,
    models: ["model-a", "model-b"],
    respond,
  });
  // The verifier gives no answer at first, which leaves the review incomplete.
  anthropic = await startServer({
    respond: (request) => (anthropic.requests.length === 1 ? { stopReason: "refusal" } : respond(request)),
  });
  const seats = { verifier: `anthropic:claude-opus-5-5@${anthropic.url}` };
  ui = await openWindow({ settings: { "miroprism.seats": seats, "miroprism.reviewDigest": false } });
  writeFiles(ui.folder, { [FILE]: SOURCE });
});
beforeEach(() => photographFailure(ui));
afterAll(() => Promise.all([ui.close(), openai.close(), anthropic.close()]));

it("selects a model that a compatible server lists, and reviews with another provider's verifier", async () => {
  await ui.openFile(FILE);
  await ui.page.getByRole("tab", { name: "MiroPRISM" }).click();
  await ui.runCommand("MiroPRISM: Select Model");
  await textOf(ui.picker).toMatch(/OpenAI….*Ollama….*LM Studio….*OpenRouter….*Gemini….*DeepSeek…/s);
  await ui.pick("An OpenAI-compatible server");
  await textOf(ui.picker).toContain("base URL");
  await ui.picker.locator("input[type=text]").fill(openai.url);
  await ui.picker.locator("input[type=text]").press("Enter");
  await ui.enterKey(OPENAI_KEY);
  await textOf(ui.picker).toContain("model-b");
  await ui.pick("model-b");
  await ui.picker.waitFor({ state: "hidden" });

  await ui.runCommand("MiroPRISM: Review This File");
  await textOf(ui.picker).toContain(`Send reviews to ${anthropic.url}?`);
  await textOf(ui.picker).toContain("model-b, claude-opus-5-5 (Verifier)");
  await ui.pick("Continue");

  await textOf(ui.panel.getByRole("status")).toContain("NEEDS WORK (incomplete)");
  expect(
    anthropic.requests.map(({ task, headers }) => [addresseeOf(task).role, headers.authorization]),
  ).toEqual([["verifier", undefined]]);
});

it("finishes the incomplete review from its report", async () => {
  const paid = requestCount();
  await ui.panel.getByRole("status").getByRole("button", { name: "Resume" }).click();
  await textOf(ui.section("Findings")).toMatch(/: model-b.*: claude-opus-5-5/s);
  expect(requestCount()).toBe(paid + 1);
});

it("keeps a thread on its line when the file changes on disk around it", async () => {
  const heights = async () => {
    const [line, thread] = [ui.page.locator(".view-line", { hasText: "Math.floor" }).first(), ui.thread];
    const [above, below] = await Promise.all([line.boundingBox(), thread.boundingBox()]);
    return Math.floor((below!.y - above!.y) / above!.height);
  };
  await ui.row("One cent short").click();
  await ui.thread.waitFor();
  await expect.poll(heights).toBe(1);

  const lines = SOURCE.split("\n");
  writeFiles(ui.folder, {
    [FILE]: lines.map((line, index) => ([4, 10].includes(index) ? `${line} // note` : line)).join("\n"),
  });
  await ui.page.locator(".view-line", { hasText: "// note" }).first().waitFor();
  await expect.poll(heights).toBe(1);
  writeFiles(ui.folder, { [FILE]: SOURCE });
  await ui.page.locator(".view-line", { hasText: "// note" }).first().waitFor({ state: "hidden" });
});

describeInSandbox("Prove Finding", () => {
  it("asks each time, and then shows the reproduction in the thread and the panel", async () => {
    const paid = requestCount();
    const dialog = ui.page.locator(".monaco-dialog-box");
    await ui.row("One cent short").click();
    for (const name of ["Cancel", "Run"]) {
      await ui.thread.getByRole("button", { name: "Prove Finding" }).click();
      await textOf(dialog).toContain("sandboxed copy");
      expect(requestCount()).toBe(paid);
      await dialog.getByRole("button", { name, exact: true }).click();
    }
    await textOf(ui.thread).toMatch(/Reproduced · Fix tested.*28\s==\s29/s);
    await textOf(ui.section("Findings")).toMatch(/Reproduced\s*Fix tested/);
    await ui.thread.getByRole("button", { name: "Apply Fix with Test" }).waitFor();
  });
});

it("goes on through a reply, a fix and Review Again to APPROVE", async () => {
  const verdict = ui.panel.getByRole("status");
  const reviewAgain = ui.panel.getByRole("button", { name: "Review Again" });
  await textOf(verdict).toContain("NEEDS WORK");

  await ui.row("One cent short").click();
  await ui.thread.getByText("Reply to the verifier").click();
  await ui.thread.locator(".monaco-editor.focused").waitFor();
  await ui.page.keyboard.type("Amounts are whole numbers here.");
  await ui.thread.getByText("Reply to Finding").click();
  await textOf(ui.thread).toMatch(/Withdrawn.*whole numbers here.*I followed.*The finding is withdrawn/s);

  const paid = requestCount();
  await reviewAgain.click();
  await ui.toast("Nothing has changed").waitFor();
  expect(requestCount()).toBe(paid);

  await ui.row("Permission check").click();
  await ui.pressInRow("Permission check", "Apply Fix");
  await ui.acceptFix("await mayPay");
  await ui.runCommand("MiroPRISM: Review Again");
  await textOf(verdict).toMatch(/APPROVE\s+Since review 1: 1 fixed, 0 still open, 0 new/);
  await textOf(ui.section("Fixed")).toContain(EVIDENCE);
  expect(requestCount()).toBe(paid + 2);
  expect(await ui.seriousViolations()).toEqual([]);
});

it("says why a gateway lists no models, and gives Budget mode a model that it has", async () => {
  const statuses = [401, 403, 200];
  const gateway = await listen(async (_, response) => {
    const body = { data: [{ id: "claude-opus-5-5" }], error: { message: "Not for this team." } };
    response
      .writeHead(statuses.shift() ?? 404, { "content-type": "application/json" })
      .end(JSON.stringify(body));
  });
  onTestFinished(gateway.close);

  await ui.runCommand("MiroPRISM: Select Model");
  await selectGateway(gateway.url);
  await textOf(ui.picker).toContain(`${gateway.url} needs an API key.`);
  await ui.enterKey(OPENAI_KEY);
  await textOf(ui.picker).toMatch(/could not be listed.*denied access.*Not for this team/s);
  await ui.page.keyboard.press("Escape");

  await ui.runCommand("MiroPRISM: Select Model");
  await selectGateway(gateway.url);
  await ui.pick("claude-opus-5-5");
  await ui.picker.waitFor({ state: "hidden" });
  await ui.runCommand("Preferences: Open User Settings (JSON)");
  await textOf(ui.page.locator(".editor-instance .view-lines")).toMatch(/budgetModel":\s"claude-opus-5-5/);
  await ui.page
    .getByRole("dialog")
    .getByRole("button", { name: /^Close/ })
    .click();
});

it("gets a Budget review past a gateway that lists Haiku and refuses it", async () => {
  const gateway = await startServer({
    models: ["claude-haiku-5-5", "claude-opus-5-5"],
    respond: ({ body, task }) =>
      body.model.includes("haiku")
        ? { status: 403, type: "permission_error", message: "Not for this team." }
        : { calls: [answerFor(script, task)] },
  });
  onTestFinished(gateway.close);
  await ui.runCommand("MiroPRISM: Select Model");
  await selectGateway(gateway.url);
  await ui.pick("claude-opus-5-5");
  await ui.picker.waitFor({ state: "hidden" });
  await ui.openFile("src/db.ts");
  await ui.runCommand("MiroPRISM: Review With…");
  for (const choice of ["Current file", "Budget", "Integration"]) await ui.pick(choice);
  await ui.picker.getByPlaceholder(/AC-1/).press("Enter");
  await ui.pick("Continue");

  await ui.panel.getByRole("button", { name: "Select Model" }).click();
  await selectGateway(gateway.url);
  await ui.pick("claude-opus-5-5");
  await ui.pick("Use claude-opus-5-5");
  await ui.picker.waitFor({ state: "hidden" });
  await ui.panel.getByRole("button", { name: "Resume" }).click();
  await expect.poll(() => gateway.requests.at(-1)?.body.model).toBe("claude-opus-5-5");
});

async function selectGateway(url: string) {
  await ui.picker.getByPlaceholder("Select a model").fill("Anthropic-compatible");
  await ui.pick("An Anthropic-compatible server");
  await textOf(ui.picker).toContain("base URL");
  await ui.picker.locator("input[type=text]").fill(url);
  await ui.page.keyboard.press("Enter");
}
