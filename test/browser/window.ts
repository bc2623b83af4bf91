import { cpSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import axe from "axe-core";
import type { Locator } from "playwright-core";
import { expect, onTestFailed } from "vitest";
import { retry } from "../../scripts/host/retry";
import { openWorkbench } from "../../scripts/host/workbench";
import { CACHE, SAMPLE } from "../../scripts/paths";

export type Window = Awaited<ReturnType<typeof openWindow>>;

/** The packaged extension in real VS Code, on a copy of the sample, with names for the parts of the screen. */
export async function openWindow(options: Omit<Parameters<typeof openWorkbench>[0], "folder">) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "miroprism-browser-")));
  const folder = join(scratch, "shop");
  cpSync(SAMPLE, folder, { recursive: true });
  const workbench = await openWorkbench({ folder, ...options });
  const { page, panel } = workbench;
  const picker = page.locator(".quick-input-widget");
  const row = (text: string) => page.locator(".part.sidebar .monaco-list-row", { hasText: text }).first();

  const pick = (text: string) =>
    picker.locator(".monaco-list-row:visible", { hasText: text }).first().click();

  return {
    ...workbench,
    folder,
    picker,
    sideBar: page.locator(".part.sidebar"),
    status: page.locator('[id="miroprism.miroprism.status"]'),
    problems: page.locator('[id="status.problems"]'),
    thread: page.locator(".review-widget:visible"),
    row,
    toast: (text: string | RegExp) => page.locator(".notification-toast", { hasText: text }),
    section: (name: string) => panel.getByRole("region", { name, exact: true }),
    pick,

    /** Accepts a fix's preview. That shows the new text too, so this waits for it in the file's own editor. */
    async acceptFix(text: string) {
      await pick("Apply Fix");
      await page.locator(".monaco-diff-editor:visible").waitFor({ state: "hidden" });
      await page
        .locator(".editor-instance .monaco-editor.focused .view-line", { hasText: text })
        .first()
        .waitFor();
    },

    /** A row shows its buttons only under the pointer, and may move away from there. */
    pressInRow: (text: string, name: string) =>
      retry(`The row "${text}" has no button "${name}".`, async (timeout) => {
        await row(text).hover({ timeout });
        await row(text).getByRole("button", { name }).click({ timeout });
      }),
    async enterKey(key: string) {
      await picker.locator('input[type="password"]').fill(key);
      await page.keyboard.press("Enter");
      await picker.locator('input[type="password"]').waitFor({ state: "hidden" });
    },
    async seriousViolations() {
      const frame = (await (await panel.locator("body").elementHandle())!.ownerFrame())!;
      await frame.evaluate(axe.source);
      const { violations } = await frame.evaluate<axe.AxeResults>("axe.run()");
      return violations
        .filter(({ impact }) => impact === "serious" || impact === "critical")
        .flatMap(({ id, nodes }) =>
          nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
        );
    },
    async close() {
      await workbench.close();
      rmSync(scratch, { recursive: true, force: true });
    },
  };
}

/** Leaves a picture of the window when the test fails. */
export function photographFailure({ screenshot }: Window) {
  onTestFailed(({ task }) => screenshot(join(CACHE, "failures", `${task.name.replace(/\W+/g, "-")}.png`)));
}

export function textOf(locator: Locator) {
  return expect.poll(async () => (await locator.allInnerTexts()).join("\n"));
}
