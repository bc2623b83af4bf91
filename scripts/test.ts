import "./clear-environment";
import { installBrowser } from "./host/browser";
import { installHost } from "./host/install";
import { run, runScript } from "./programs";

runScript(async () => {
  // The first checks need no editor, so they run while it installs.
  await settle([runParts("lint", "test:unit"), installHost(), installBrowser()]);
  await runParts("test:host", "test:browser");
});

async function runParts(...scripts: string[]): Promise<void> {
  for (const script of scripts) await run("npm", ["run", script], { stdio: "inherit" });
}

/** Like `Promise.all`, but a failure waits for the rest, so that no installer is left running. */
async function settle(tasks: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}
