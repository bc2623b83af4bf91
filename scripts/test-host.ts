import { format } from "node:util";
import type { Page } from "playwright-core";
import { openPage } from "./host/browser";
import { startServer } from "./host/server";
import { prepareSuite, SUITE_SETTINGS } from "./host/suite";
import { runScript } from "./programs";

const TIME_LIMIT_MINUTES = 5;

/** What the host says of itself in every run. Its watchdog and GitHub sign-in are missing, and not needed. */
const HOST_CHATTER = [
  /^(Resolv(ing|ed) connection token|Creating a socket|Started local extension host)/,
  /^\[(reconnection-grace-time|Service Worker|AgentHost|AccountPolicyGate)/,
  /^(Ignoring fetching|Updating) additional builtin extensions/,
  /^Timed out waiting for authentication provider 'github'/,
  /^Cannot find module '.\/build\/Release\/watchdog'/,
];

/** Frames in the editor's minified bundles, which say nothing about a test. */
const EDITOR_FRAME = /\n\s+at .*\/(workbench|extensionHostProcess)\.js:.*/g;

runScript(async () => {
  const suite = await prepareSuite(process.argv[2]);
  const server = await startServer({ settings: SUITE_SETTINGS, development: true });
  // Nobody looks at this window, and a small one is quicker to draw.
  const browser = await openPage({ width: 640, height: 400 });
  const address = server.addressOf(suite.workspace, {
    extensionDevelopmentPath: suite.extensions,
    extensionTestsPath: suite.module,
  });
  try {
    process.exitCode = await runSuite(browser.page, address);
  } finally {
    await browser.close();
    await server.stop();
  }
});

/** Resolves to the suite's exit code, which the workbench hands to a function that we expose. */
function runSuite(page: Page, address: string): Promise<number> {
  return new Promise((resolve, reject) => {
    const fail = (reason: string): void => reject(new Error(`The extension-host suite ${reason}.`));
    setTimeout(
      () => fail(`did not end in ${TIME_LIMIT_MINUTES} minutes`),
      TIME_LIMIT_MINUTES * 60_000,
    ).unref();
    page.once("crash", () => fail("crashed the browser"));
    Promise.all([
      page.exposeFunction("codeAutomationLog", printLog),
      page.exposeFunction("codeAutomationExit", resolve),
    ])
      .then(() => page.goto(address))
      .catch(reject);
  });
}

function printLog(level: string, args: unknown[]): void {
  const message = format(...args).replace(EDITOR_FRAME, "");
  if (HOST_CHATTER.some((pattern) => pattern.test(message))) return;
  console.log(level === "info" ? message : `[${level}] ${message}`);
}
