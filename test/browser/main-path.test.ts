import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { retry } from "../../scripts/host/retry";
import { startServer, type Answer, type LoopbackServer } from "../../scripts/loopback/server";
import { ROOT } from "../../scripts/paths";
import { addresseeOf, answerFor, Script } from "../../src/sample/script";
import { filesIn } from "../support/review";
import { KEY } from "../support/service";
import { openWindow, photographFailure, textOf, type Window } from "./window";

// One person's sitting, in one window. Each test goes on from where the last one left off.

const script = Script.parse(JSON.parse(readFileSync(join(ROOT, "media/sample/script.json"), "utf8")));
const TENANT = "Any tenant can refund another tenant's order";
const AWAIT = "Missing await disables the permission check";

let server: LoopbackServer;
let intercept: ((seat: string) => Promise<Answer | undefined> | Answer | undefined) | undefined;
let ui: Window;

beforeAll(async () => {
  server = await startServer({
    key: KEY,
    async respond({ task }) {
      const { role, round } = addresseeOf(task);
      return (await intercept?.(`${role} ${round}`)) ?? { calls: [answerFor(script, task)] };
    },
  });
  ui = await openWindow({ settings: { "miroprism.baseUrl": server.url, "miroprism.maxCost": 0.01 } });
});
beforeEach(() => photographFailure(ui));
afterAll(() => Promise.all([ui.close(), server.close()]));

const button = (name: string | RegExp) => ui.panel.getByRole("button", { name, exact: true });
const finding = (section: string, title: string | RegExp) =>
  ui.section(section).getByRole("button", { name: title });
const cursorIsAt = (line: number) => expect.poll(() => ui.cursorLine()).toBe(line);

describe("the main path", () => {
  it("welcomes, and says what goes where before the first request", async () => {
    await ui.openFile("src/refunds.ts");
    await ui.page.getByRole("tab", { name: "MiroPRISM" }).click();
    await ui.sideBar.getByRole("button", { name: "Review This File" }).click();

    await textOf(ui.picker).toContain(`Send reviews to ${server.url}?`);
    expect(server.requests).toEqual([]);
  });

  // The tests below pass this limit, and so show that the answer outlasts a reload.
  it("asks before a review above the cost limit", async () => {
    await ui.pick("Continue");
    await textOf(ui.picker).toContain("above your limit of $0.01");
    expect(server.requests).toEqual([]);
  });

  it("stops at a missing key, with a button to set it", async () => {
    await ui.pick("Allow up to");
    await button("Set API Key").click();
    expect([server.requests.length, await ui.toast(/key/).count()]).toEqual([1, 0]);
  });

  it("shows each reviewer at work, a retry's wait, and the cost", async () => {
    const limited = {
      status: 429,
      type: "rate_limit_error",
      message: "Slow down.",
      headers: { "retry-after": "90" },
    };
    intercept = (seat) =>
      seat === "da 1" ? new Promise(() => undefined) : seat === "simplicity 1" ? limited : undefined;
    await ui.enterKey(KEY);

    await textOf(ui.row("Security")).toContain("R1 REJECT");
    await textOf(ui.row("Simplicity")).toContain("R1 retrying in 1 min 30 s");
    await textOf(ui.row("Devil's Advocate")).toContain("R1 thinking");
    await textOf(ui.status).toMatch(/R1 3\/5 · \$0\.\d\d of about \$0\.\d\d/);
    await textOf(ui.panel.getByRole("list", { name: "Reviewers" })).toContain("done: NEEDS WORK");
    expect(await ui.seriousViolations()).toEqual([]);
  });

  it("resumes after a reload, and repeats no finished task", async () => {
    const paid = server.requests.length;
    intercept = undefined;
    await ui.reload();
    await textOf(ui.status).toContain("Paused");
    await button("Resume").click();

    await textOf(ui.status).toContain("Approve the digest");
    const roles = server.requests.slice(paid).map(({ task }) => addresseeOf(task).role);
    expect(roles.sort()).toEqual(["clerk", "da", "simplicity"]);
  });

  it("keeps the pause and a struck item over a reload, and sends nothing until it is approved", async () => {
    const paid = server.requests.length;
    await ui.panel
      .getByRole("listitem")
      .filter({ hasText: "own database round trip" })
      .getByText("Strike")
      .click();
    expect(await ui.seriousViolations()).toEqual([]);
    await ui.reload();

    await button("Approve 9 of 10").waitFor();
    expect(server.requests).toHaveLength(paid);
    await button("Approve 9 of 10").click();
    await textOf(ui.panel.getByRole("status")).toContain("NEEDS WORK");
    expect(server.requests.at(-3)?.task).not.toContain("own database round trip");
  });

  it("lands on a finding's line, and opens only its thread, with the debate a click away", async () => {
    await textOf(ui.status).toContain("NEEDS WORK");
    expect(await ui.thread.count()).toBe(0);
    await finding("Fix first", TENANT).click();

    await cursorIsAt(31);
    await textOf(ui.thread).toMatch(/Fix:.*-\sconst.*\+\sconst.*Survived challenge.*1 disagrees/s);
    await textOf(ui.thread).not.toContain("Performance Analyst");
    await ui.thread.getByText("Show debate").click();
    await textOf(ui.thread).toMatch(/raised it.*Performance Analyst\s*DISAGREE.*Verifier\s*confirmed/s);
    await ui.thread.getByText("Show less").click();
    await textOf(ui.thread).not.toContain("Performance Analyst");
    expect(await ui.thread.count()).toBe(1);
  });

  it("has written the key nowhere", () => {
    expect(JSON.stringify(filesIn(ui.folder))).not.toContain(KEY);
  });
});

describe("acting on a finding", () => {
  it("applies a fix from its thread, after a preview", async () => {
    await ui.thread.getByRole("button", { name: "Apply Fix" }).click();
    await ui.page.locator(".monaco-diff-editor .line-insert").first().waitFor();
    await ui.pick("Apply Fix");

    await textOf(ui.section("Fix first")).toMatch(/Fixed/);
    await finding("Fix first", /refunds\.ts\s*:47/).waitFor();
  });

  it("applies a fix from the light bulb", async () => {
    await ui
      .section("Fix first")
      .getByRole("button", { name: /refunds\.ts\s*:28/ })
      .click();
    await cursorIsAt(28);
    const menu = ui.page.locator(".action-widget:visible");
    await retry("The light bulb does not offer the fix.", async (timeout) => {
      if (await menu.count()) await ui.page.keyboard.press("Escape");
      await ui.page.locator(".lightBulbWidget:visible").click();
      await menu.locator(".focused", { hasText: `Apply Fix: ${AWAIT}` }).waitFor({ timeout });
    });
    await ui.page.keyboard.press("Enter");
    await ui.acceptFix("await can(user");

    await textOf(ui.section("Fix first")).toMatch(/Fixed.*Fixed/s);
  });

  it("applies a fix from the panel, by keyboard", async () => {
    await finding("Findings", "The first page of refunds is skipped").press("Enter");
    await button("Apply Fix").press("Enter");
    await ui.acceptFix("(page - 1)");

    await expect.poll(() => button("Apply Fix").count()).toBe(0);
    await finding("Findings", "The first page of refunds is skipped").press("Enter");
  });

  it("follows a place named in evidence to where its text is now", async () => {
    await ui
      .section("Unresolved disagreements")
      .getByRole("button", { name: /refunds\.ts\s*:44/ })
      .first()
      .click();
    await cursorIsAt(47);
  });

  it("goes to a finding's other place from its thread", async () => {
    await finding("Fix first", "A failed payout is recorded as sent").click();
    await cursorIsAt(62);
    await ui.thread.getByText("src/refunds.ts:51").click();
    await cursorIsAt(51);
  });

  it("dismisses with a reason, lists it, and undoes that", async () => {
    await ui.pressInRow("SQL injection", "Dismiss Finding");
    await ui.pick("Accepted risk");
    await textOf(ui.section("Fix first")).not.toContain("SQL injection");
    await ui.panel.getByText("Set aside").click();
    await textOf(ui.panel.locator("details[open]")).toMatch(/SQL injection.*Accepted risk/s);

    // The toast may have hidden itself by now.
    await ui.runCommand("Notifications: Show Notifications");
    await ui.page.locator(".notifications-center").getByRole("button", { name: "Undo" }).click();
    await textOf(ui.section("Fix first")).toContain("SQL injection");
    await ui.runCommand("Notifications: Clear All Notifications");
  });
});

describe("the panel", () => {
  it("filters the grid, and opens the evidence behind a cell", async () => {
    await button("Survived challenge").press("Space");
    await textOf(ui.section("Findings").getByRole("heading").first()).toMatch(/2 of 9/);
    await button("Performance Analyst: DISAGREE").click();
    await textOf(ui.panel.locator(".response.focus")).toContain("asks for the refund permission");
  });

  it("comes back after a reload as it was left, with the findings in the editor", async () => {
    await ui.runCommand("File: Save All Files");
    await expect.poll(() => ui.page.locator(".tab.dirty").count()).toBe(0);
    const problems = await ui.problems.innerText();
    await ui.reload();

    await textOf(ui.section("Findings")).toMatch(/2 of 9.*Against/s);
    await finding("Fix first", /refunds\.ts\s*:47/).waitFor();
    await textOf(ui.problems).toBe(problems);
    await button("Survived challenge").click();
  });

  it("says what changed in the next review, and reopens the earlier one", async () => {
    await ui.openFile("src/refunds.ts");
    await ui.runCommand("MiroPRISM: Review With…");
    await ui.pick("Current file");
    await textOf(ui.picker).toMatch(
      /Standard\s*about \$0\.\d\d.*Budget\s*about \$0\.\d\d with claude-haiku/s,
    );
    await ui.pick("Quick");
    await ui.picker.getByPlaceholder(/AC-1/).press("Enter");
    await ui.pick("Allow up to");
    await textOf(ui.section("Since the last review")).toMatch(/Since review 1.*still open/s);

    await ui.runCommand("MiroPRISM: Show Report");
    await textOf(ui.picker).toMatch(/Review 2 · Quick.*Review 1 · Standard/s);
    await ui.pick("Review 1");
    await textOf(ui.panel.locator("header")).toContain("Review 1 · Standard");
  });

  it("fits 400 px, with no serious axe violation in any theme", async () => {
    await ui.panel
      .locator("details")
      .evaluateAll((all) => all.forEach((one) => one.setAttribute("open", "")));
    await ui.page.setViewportSize({ width: 1150, height: 900 });
    const widths = () => ui.panel.locator("html").evaluate((page) => [page.clientWidth, page.scrollWidth]);
    await expect.poll(async () => Math.max(...(await widths()))).toBeLessThanOrEqual(400);
    await expect.poll(async () => new Set(await widths()).size).toBe(1);

    for (const theme of ["light", "high-contrast", "dark"] as const) {
      await ui.setTheme(theme);
      expect(await ui.seriousViolations(), theme).toEqual([]);
    }
  });

  it("charts the metrics", async () => {
    await ui.runCommand("MiroPRISM: Show Metrics");
    await ui.panel.getByRole("img", { name: "Findings that survived challenge: 2" }).waitFor();
    await textOf(ui.panel.locator("main")).toContain("Advice appears after 10 reviews");
    expect(await ui.seriousViolations()).toEqual([]);
  });
});
