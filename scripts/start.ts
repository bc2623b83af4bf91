import { randomBytes } from "node:crypto";
import { cp, rm } from "node:fs/promises";
import { join } from "node:path";
import { installHost } from "./host/install";
import { startServer } from "./host/server";
import { CACHE, ROOT, SAMPLE, VSIX } from "./paths";
import { findOnPath, run, runScript } from "./programs";

const WORKSPACE = join(CACHE, "sample/shop");
const FIRST_FILE = join(WORKSPACE, "src/refunds.ts");

runScript(async () => {
  await copySample();
  await (findOnPath("code") ? openDesktop() : serveToBrowser());
});

async function copySample(): Promise<void> {
  await rm(WORKSPACE, { recursive: true, force: true });
  await cp(SAMPLE, WORKSPACE, { recursive: true });
  if (!findOnPath("git")) return;

  // Without a repository of its own, the copy would be an ignored folder of ours, which no review may read.
  const config = ["user.name=MiroPRISM", "user.email=", "commit.gpgSign=false"].flatMap((pair) => [
    "-c",
    pair,
  ]);
  for (const args of [["init"], ["add", "."], ["commit", "--no-verify", "-m", "Add the sample"]]) {
    await run("git", [...config, ...args], { cwd: WORKSPACE });
  }
}

async function openDesktop(): Promise<void> {
  await run("npm", ["run", "build"]);
  await run("code", ["--new-window", `--extensionDevelopmentPath=${ROOT}`, WORKSPACE, FIRST_FILE]);
  console.log('VS Code is opening on the sample. Press F1 and run "MiroPRISM: Try the Sample Review".');
}

async function serveToBrowser(): Promise<void> {
  console.log('There is no "code" on the PATH, so VS Code will run in your browser. Building.');
  await Promise.all([run("npm", ["run", "package"]), installHost()]);
  const password = randomBytes(12).toString("hex");
  const server = await startServer({ password, vsix: VSIX });
  console.log(`
  Address:   ${server.addressOf(WORKSPACE, { openFile: FIRST_FILE })}
  Password:  ${password}

Open the address, press F1 and run "MiroPRISM: Try the Sample Review". Ctrl-C stops the server.`);

  await new Promise((resolve, reject) => {
    process.on("SIGINT", resolve).on("SIGTERM", resolve);
    void server.stopped.then(() => reject(new Error('The server stopped. Run "npm start" again.')));
  });
  await server.stop();
}
