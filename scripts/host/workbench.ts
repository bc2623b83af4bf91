import { basename } from "node:path";
import type { FrameLocator, Page, ViewportSize } from "playwright-core";
import { VSIX } from "../paths";
import { openPage } from "./browser";
import { chooseFromPalette } from "./palette";
import { startServer } from "./server";
import type { Settings } from "./settings";

interface WorkbenchOptions {
  /** The absolute path of the folder to open. It is not copied. */
  folder: string;
  settings?: Settings;
  /** The package to install, if not the one that `npm run package` makes. */
  vsix?: string;
  /** Leaves Workspace Trust on, so that the folder opens in Restricted Mode. */
  trust?: boolean;
  viewport?: ViewportSize;
}

/** A window of real VS Code, driven with keys and clicks. */
export interface Workbench {
  page: Page;
  /** The page of MiroPRISM's visible webview. */
  panel: FrameLocator;
  /** Starts a command by its whole title in the palette, such as "MiroPRISM: Review This File". */
  runCommand(title: string): Promise<void>;
  /** Opens a file by its name or its path in the folder, and leaves the focus in its editor. */
  openFile(name: string): Promise<void>;
  setTheme(theme: keyof typeof THEMES): Promise<void>;
  /** `whileClosed` runs after the old window has gone, and before the new one has started. */
  reload(whileClosed?: () => void): Promise<void>;
  /** The cursor's line in the active text editor, from 1. Poll it after an action that moves the cursor. */
  cursorLine(): Promise<number>;
  screenshot(path: string): Promise<void>;
  close(): Promise<void>;
}

/** Each theme's name, and the classes that show it to be in force. */
const THEMES = {
  light: { label: "Light 2026", workbenchClass: "vs", panelClass: "vscode-light" },
  dark: { label: "Dark 2026", workbenchClass: "vs-dark", panelClass: "vscode-dark" },
  "high-contrast": {
    label: "Dark High Contrast",
    workbenchClass: "hc-black",
    panelClass: "vscode-high-contrast",
  },
};
/** Given to an icon that is never on show. */
const MARKER = "#123456";
const WEBVIEW = 'iframe.webview[src*="extensionId=miroprism.miroprism"]:visible';

/** Opens a folder in the browser host, in a fresh profile with the packaged extension and the dark theme. */
export async function openWorkbench(options: WorkbenchOptions): Promise<Workbench> {
  const { folder, vsix = VSIX, trust, viewport = { width: 1440, height: 900 } } = options;
  const settings = {
    "workbench.colorTheme": THEMES.dark.label,
    "workbench.colorCustomizations": { "debugIcon.stepBackForeground": MARKER },
    ...options.settings,
  };
  const server = await startServer({ settings, vsix, trust });
  const browser = await openPage(viewport).catch(async (error: unknown) => {
    await server.stop();
    throw error;
  });
  const close = (): Promise<void> => browser.close().finally(() => server.stop());
  try {
    await browser.page.goto(server.addressOf(folder));
    await waitUntilRestored(browser.page);
  } catch (error) {
    await close();
    throw error;
  }
  return { ...drive(browser.page), close };
}

function drive(page: Page): Omit<Workbench, "close"> {
  const panel = page.frameLocator(WEBVIEW).frameLocator("#active-frame");
  const runCommand = (title: string): Promise<void> => chooseFromPalette(page, `>${title}`, title);
  return {
    page,
    panel,
    runCommand,
    async openFile(name) {
      await chooseFromPalette(page, name, basename(name));
      const ending = encodeURIComponent(`/${name}`).replaceAll("%2F", "/");
      await page.locator(`.editor-instance .monaco-editor.focused[data-uri$="${ending}"]`).waitFor();
    },
    async setTheme(theme) {
      const { label, workbenchClass, panelClass } = THEMES[theme];
      await runCommand("Preferences: Color Theme");
      await page.getByPlaceholder(/Select Color Theme/).fill(label);
      await page.locator(".quick-input-list .monaco-list-row.focused", { hasText: label }).click();
      await page.locator(`.monaco-workbench.${workbenchClass}`).waitFor();
      if (await page.locator(WEBVIEW).count())
        await panel.locator(`body.${panelClass}`).waitFor({ state: "attached" });
    },
    async reload(whileClosed) {
      if (whileClosed) page.once("domcontentloaded", whileClosed);
      await Promise.all([page.waitForEvent("load"), runCommand("Developer: Reload Window")]);
      await waitUntilRestored(page);
    },
    async cursorLine() {
      const position = await page.locator('[id="status.editor.selection"]').innerText();
      const line = /Ln (\d+)/.exec(position)?.[1];
      if (!line) throw new Error(`The status bar shows no single cursor: "${position}".`);
      return Number(line);
    },
    async screenshot(path) {
      await page.screenshot({ path, animations: "disabled" });
    },
  };
}

/** A window starts on the default settings, and gives no sign of having read the user's but their effect. */
async function waitUntilRestored(page: Page): Promise<void> {
  await page.waitForFunction('performance.getEntriesByName("code/LifecyclePhase/Restored").length > 0');
  const style = 'getComputedStyle(document.querySelector(".monaco-workbench"))';
  await page.waitForFunction(
    `${style}.getPropertyValue("--vscode-debugIcon-stepBackForeground") === "${MARKER}"`,
  );
}
