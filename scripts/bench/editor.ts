import { existsSync, readFileSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import type { Page } from "playwright-core";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { OutputFolder } from "../../src/store/folder";
import { listRuns } from "../../src/store/runs";
import { openPage } from "../host/browser";
import { startServer } from "../host/server";
import { VSIX } from "../paths";
import { run } from "../programs";
import type { Probed } from "./probe";
import { startModel } from "./simulation";
import { paddedSample } from "./workspaces";

/** Quicker than the timed runs, which is harder on the thread. */
const SPEED = { firstTokenMs: 100, tokensPerSecond: 2_000 };
const TIME_LIMIT_MS = 180_000;

export interface Scenario {
  tokens: number;
  /** How long the window is open, at the least, before the extension is activated. */
  openSeconds: number;
}

export type InEditor = Scenario & Exclude<Probed, { error: string }> & { sdkLoadedEarly: boolean };

/** Does each review with the VSIX in real VS Code, in a new extension host. */
export async function measureEditor(scratch: string, scenarios: readonly Scenario[]): Promise<InEditor[]> {
  const probe = await buildProbe(scratch);
  const model = await startModel({ speed: SPEED });
  const settings = {
    "miroprism.baseUrl": model.url,
    "miroprism.reviewDigest": false,
    // A remote host lists all processes every few seconds to find their ports, which a desktop one does not.
    "remote.autoForwardPorts": false,
  };
  const server = await startServer({ vsix: VSIX, settings, development: true });
  const browser = await openPage({ width: 1440, height: 900 });
  try {
    const results: InEditor[] = [];
    for (const scenario of scenarios) {
      const root = await paddedSample(scratch, scenario.tokens);
      await commitAll(root);
      await writeFile(`${root}.seconds`, String(scenario.openSeconds));
      await browser.page.goto(server.addressOf(root, { extensionDevelopmentPath: probe }));
      const probed = await resultOf(browser.page, `${root}.json`);
      if ("error" in probed) throw new Error(`The review in VS Code failed: ${probed.error}`);
      const [stored] = (await listRuns(new OutputFolder(root), 1)).runs;
      if (!stored || synthesise(stored, []).status !== "complete")
        throw new Error("The review in VS Code was not complete.");
      const sdkLoadedEarly = probed.loaded.some((path) =>
        readFileSync(path, "utf8").includes("anthropic-version"),
      );
      results.push({ ...scenario, ...probed, sdkLoadedEarly });
    }
    return results;
  } finally {
    await browser.close();
    await Promise.all([server.stop(), model.close()]);
  }
}

/** Outside a repository, the editor's Git extension looks for one each time that a comment thread is drawn. */
async function commitAll(cwd: string): Promise<void> {
  const author = [
    "-c",
    "user.name=Bench",
    "-c",
    "user.email=bench@example.invalid",
    "-c",
    "commit.gpgsign=false",
  ];
  for (const args of [["init"], ["add", "."], [...author, "commit", "--message=Sample"]])
    await run("git", args, { cwd });
}

async function buildProbe(scratch: string): Promise<string> {
  const folder = join(scratch, "probe");
  const entryPoints = [join(__dirname, "probe.ts")];
  await build({ entryPoints, outdir: folder, bundle: true, platform: "node", external: ["vscode"] });
  const manifest = {
    name: "probe",
    publisher: "bench",
    version: "0.0.0",
    engines: { vscode: "^1.100.0" },
    main: "probe.js",
    activationEvents: ["onStartupFinished"],
  };
  await writeFile(join(folder, "package.json"), JSON.stringify(manifest));
  return folder;
}

/** Waits for the probe, and meanwhile agrees to send the file to the loopback server. */
async function resultOf(page: Page, path: string): Promise<Probed> {
  const agree = page.locator(".quick-input-list .monaco-list-row", { hasText: "Continue" });
  const deadline = performance.now() + TIME_LIMIT_MS;
  while (!existsSync(path)) {
    if (performance.now() > deadline) throw new Error("The review in VS Code did not end.");
    if (await agree.isVisible()) await agree.click();
    await sleep(500);
  }
  return JSON.parse(await readFile(path, "utf8")) as Probed;
}
