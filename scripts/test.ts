import "./clear-environment";
import { installBrowser } from "./host/browser";
import { installHost } from "./host/install";
import { missingServers } from "./local-servers/programs";
import { run, runScript } from "./programs";

runScript(async () => {
  // The first checks need no editor, so they run while it installs. All suites share one build.
  const unitTests = run("npm", ["run", "package"]).then(() =>
    run("npx", ["vitest", "run"], { stdio: "inherit" }),
  );
  await settle([npmRun("lint"), unitTests, installHost(), installBrowser()]);
  // The editor suites spend much of their time waiting, so they run side by side.
  process.env.MIROPRISM_PACKAGED = "1";
  await settle([run("npx", ["tsx", "scripts/test-host.ts"], { stdio: "inherit" }), npmRun("test:browser")]);
  for (const name of missingServers()) {
    console.log(`Skipped the tests on ${name}, which is not installed. .ci/run shows how to install it.`);
  }
});

function npmRun(script: string): Promise<void> {
  return run("npm", ["run", script], { stdio: "inherit" });
}

/** Like `Promise.all`, but a failure waits for the rest, so that nothing is left running. */
async function settle(tasks: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}
