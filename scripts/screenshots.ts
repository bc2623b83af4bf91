import "./clear-environment";
import { cp, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openWorkbench, type Workbench } from "./host/workbench";
import { ROOT, SAMPLE } from "./paths";
import { runScript } from "./programs";

// Retakes the pictures in the README and the docs, from the sample review in real VS Code.

/** Its fix is short enough to be seen whole. */
const REPRODUCED = "Missing await disables the permission check";
const DISPUTED = "Any tenant can refund another tenant's order";
/** For colours and decorations, which give no sign of having been drawn. */
const SETTLE_MS = 2_000;

runScript(async () => {
  const scratch = await mkdtemp(join(tmpdir(), "miroprism-screenshots-"));
  const folder = join(scratch, "shop");
  await cp(SAMPLE, folder, { recursive: true });
  const settings = { "editor.minimap.enabled": false, "breadcrumbs.enabled": false };
  const workbench = await openWorkbench({ folder, settings, viewport: { width: 1600, height: 960 } });
  try {
    await photograph(workbench);
  } finally {
    await workbench.close();
    await rm(scratch, { recursive: true, force: true });
  }
});

async function photograph(workbench: Workbench): Promise<void> {
  const { page, panel } = workbench;
  const take = async (name: string): Promise<void> => {
    await page.mouse.move(200, 800);
    await sleep(SETTLE_MS);
    await workbench.screenshot(join(ROOT, "media/screenshots", `${name}.png`));
    console.log(`media/screenshots/${name}.png`);
  };

  await workbench.runCommand("MiroPRISM: Try the Sample Review");
  const approve = panel.getByRole("button", { name: "Approve", exact: true });
  await approve.waitFor();
  await take("digest");

  await approve.click();
  await panel.getByRole("region", { name: "Fix first" }).getByRole("button", { name: REPRODUCED }).click();
  await page.locator(".review-widget:visible").waitFor();
  await take("review");

  await workbench.setTheme("light");
  await panel.getByRole("region", { name: "Fix first" }).getByRole("button", { name: DISPUTED }).click();
  const findings = panel.getByRole("region", { name: "Findings", exact: true });
  await findings.getByRole("button", { name: DISPUTED }).click();
  await findings.evaluate((section: { scrollIntoView(): void }) => section.scrollIntoView());
  await take("evidence");
}
