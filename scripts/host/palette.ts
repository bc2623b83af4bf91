import type { Page } from "playwright-core";
import { retry } from "./retry";

/** Puts a query into the palette, chooses the row with this label, and waits until the palette has let go. */
export async function chooseFromPalette(page: Page, query: string, label: string): Promise<void> {
  const palette = page.locator(".quick-input-widget");
  const input = palette.getByPlaceholder(/^(Type the name of a command|Search files by name)/);
  const name = page.locator(".label-name", { hasText: exactly(label) });
  const row = palette.locator(".monaco-list-row", { has: name }).first();

  // An open palette does not list a command that is enabled later, and closes if anything takes the focus.
  await retry(`The palette does not offer "${label}".`, async (timeout) => {
    if (await palette.isVisible()) await page.keyboard.press("Escape");
    await page.keyboard.press("F1");
    // Keys would go to whatever has the focus by then, which can be the text of a file.
    await input.evaluate((box: { value: string }, text) => void (box.value = text), query, { timeout });
    await input.dispatchEvent("input", {}, { timeout });
    await row.waitFor({ timeout });
    await row.dispatchEvent("click");
  });
  await row.and(page.locator(":visible")).waitFor({ state: "hidden" });
}

function exactly(text: string): RegExp {
  return new RegExp(`^${text.replace(/[^\w\s]/g, "\\$&")}$`);
}
