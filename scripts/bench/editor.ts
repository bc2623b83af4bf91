import { existsSync, readFileSync } from "node:fs";
import { readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import type { Page } from "playwright-core";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { OutputFolder } from "../../src/store/folder";
import { listRuns } from "../../src/store/runs";
import { openPage } from "../host/browser";
import { startServer } from "../host/server";
import { VSIX } from "../paths";
import type { TimingReport, Timings } from "./timing-extension";
import { startInstantModel } from "./instant-model";

const TIME_LIMIT_MS = 90_000;

type EditorResult = Timings & { untilRequestMs: number; sdkLoadedEarly: boolean };

/** Reviews one file with the VSIX in real VS Code, twice, each time in a new extension host. The second is timed. */
export async function measureEditor(root: string): Promise<EditorResult> {
  const extension = await buildTimingExtension(dirname(root));
  const model = await startInstantModel();
  const settings = {
    "miroprism.baseUrl": model.url,
    "miroprism.reviewDigest": false,
    "miroprism.maxCost": 100,
    // A remote host lists all processes every few seconds to find their ports, which a desktop one does not.
    "remote.autoForwardPorts": false,
  };
  const server = await startServer({ vsix: VSIX, settings, development: true });
  const browser = await openPage({ width: 1440, height: 900 });
  const review = async (): Promise<Timings> => {
    model.requests.length = 0;
    await rm(`${root}.json`, { force: true });
    await browser.page.goto(server.addressOf(root, { extensionDevelopmentPath: extension }));
    const timings = await resultOf(browser.page, `${root}.json`);
    if ("error" in timings) throw new Error(`The review in VS Code failed: ${timings.error}`);
    const [stored] = (await listRuns(new OutputFolder(root), 1)).runs;
    if (!stored || synthesise(stored, []).status !== "complete")
      throw new Error("The review in VS Code was not complete.");
    return timings;
  };
  try {
    // The first review waits for the user's consent.
    await review();
    const timings = await review();
    return {
      ...timings,
      untilRequestMs: performance.timeOrigin + (model.requests[0]?.receivedAt ?? NaN) - timings.startedAt,
      sdkLoadedEarly: timings.loaded.some((path) => readFileSync(path, "utf8").includes("anthropic-version")),
    };
  } finally {
    await browser.close();
    await Promise.all([server.stop(), model.close()]);
  }
}

async function buildTimingExtension(scratch: string): Promise<string> {
  const folder = join(scratch, "timing");
  const entryPoints = [join(__dirname, "timing-extension.ts")];
  await build({ entryPoints, outdir: folder, bundle: true, platform: "node", external: ["vscode"] });
  const manifest = {
    name: "timing",
    publisher: "bench",
    version: "0.0.0",
    engines: { vscode: "^1.100.0" },
    main: "timing-extension.js",
    activationEvents: ["*"],
  };
  await writeFile(join(folder, "package.json"), JSON.stringify(manifest));
  return folder;
}

/** Waits for the timings, and meanwhile agrees to send the file to the loopback server. */
async function resultOf(page: Page, path: string): Promise<TimingReport> {
  const agree = page.locator(".quick-input-list .monaco-list-row", { hasText: "Continue" });
  const deadline = performance.now() + TIME_LIMIT_MS;
  while (!existsSync(path)) {
    if (performance.now() > deadline) throw new Error("The review in VS Code did not end.");
    if (await agree.isVisible()) await agree.click();
    await sleep(500);
  }
  return JSON.parse(await readFile(path, "utf8")) as TimingReport;
}
