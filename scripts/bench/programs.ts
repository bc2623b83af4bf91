import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import type { LoopbackServer } from "../loopback/server";
import { ROOT } from "../paths";
import { startInstantModel } from "./instant-model";

// Each measurement starts the built program, as a user or an agent would.

const CLI = join(ROOT, "dist/cli.js");
const USAGE = 'process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))';
const BYTES_IN_A_BLOCK = 512;

export interface Measured {
  wallMs: number;
  peakBytes: number;
  writtenBytes: number;
}

export async function runCli(root: string, args: string[]): Promise<Measured> {
  const start = performance.now();
  const { stderr } = await promisify(execFile)(
    process.execPath,
    ["--import", `data:text/javascript,${USAGE}`, CLI, ...args],
    { cwd: root, env: environment(root), maxBuffer: Infinity },
  ).catch((error: unknown) => {
    // A real change may hold a file that cannot be reviewed, which makes its review incomplete.
    const failed = error as { stdout: string; stderr: string };
    if (failed.stdout.includes('"status": "incomplete"')) return failed;
    throw error;
  });
  const usage = JSON.parse(stderr.trimEnd().split("\n").at(-1) ?? "") as NodeJS.ResourceUsage;
  return {
    wallMs: performance.now() - start,
    peakBytes: usage.maxRSS * 1024,
    writtenBytes: usage.fsWrite * BYTES_IN_A_BLOCK,
  };
}

/** A whole Standard review of the branch, by a model that takes no time. */
export async function reviewInTerminal(root: string): Promise<Measured & { untilRequestMs: number }> {
  const model = await startInstantModel();
  const start = performance.now();
  const args = ["review", "--base", "main", "--format", "json", ...connectionTo(model)];
  const measured = await runCli(root, args).finally(model.close);
  return { ...measured, untilRequestMs: firstRequestAt(model) - start };
}

/** From an agent's call of the review tool, on a server that is running, until the first request. */
export async function untilRequestThroughMcp(root: string): Promise<number> {
  const model = await startInstantModel();
  const client = new Client({ name: "bench", version: "0" });
  const args = [CLI, "mcp", ...connectionTo(model)];
  await client.connect(
    new StdioClientTransport({
      command: process.execPath,
      args,
      cwd: root,
      env: environment(root),
      stderr: "ignore",
    }),
  );
  try {
    const start = performance.now();
    await client.callTool({ name: "review", arguments: { base: "main" } }, undefined, { timeout: 600_000 });
    return firstRequestAt(model) - start;
  } finally {
    await client.close();
    await model.close();
  }
}

function firstRequestAt({ requests: [first] }: LoopbackServer): number {
  if (!first) throw new Error("The review sent no request.");
  return first.receivedAt;
}

function connectionTo({ url }: LoopbackServer): string[] {
  return ["--base-url", url, "--max-cost", "1000"];
}

function environment(root: string): Record<string, string> {
  return { PATH: process.env.PATH ?? "", HOME: `${root}-home`, ANTHROPIC_API_KEY: "made-up-key" };
}
