import type { Page } from "playwright-core";
import { retry } from "./retry";

/** Types a query into the palette, chooses the row with this label, and waits until the palette has let go. */
export async function chooseFromPalette(page: Page, query: string, label: string): Promise<void> {
  const palette = page.locator(".quick-input-widget");
  const input = palette.getByPlaceholder(/^(Type the name of a command|Search files by name)/);
  const name = page.locator(".label-name", { hasText: exactly(label) });
  const row = palette.locator(".monaco-list-row", { has: name }).first();

  // An open palette does not list a command that is enabled later, and closes if anything takes the focus.
  await retry(`The palette does not offer "${label}".`, async (timeout) => {
    if (await palette.isVisible()) await page.keyboard.press("Escape");
    await page.keyboard.press("F1");
    await input.fill(query, { timeout });
    await row.waitFor({ timeout });
    const focused = await row.getAttribute("class", { timeout });
    await (focused?.includes("focused") ? page.keyboard.press("Enter") : row.click());
  });
  await row.and(page.locator(":visible")).waitFor({ state: "hidden" });
}

function exactly(text: string): RegExp {
  return new RegExp(`^${text.replace(/[^\w\s]/g, "\\$&")}$`);
}
