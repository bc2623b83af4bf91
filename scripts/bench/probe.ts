import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";

// A second extension in MiroPRISM's host, which reviews the workspace's file and watches their shared thread.

const IDLE_SHARE = 0.85;
const MAX_SETTLE_SECONDS = 45;

/** The longest gap between two turns of the event loop. */
interface Stall {
  threadMs: number;
  clockMs: number;
}

export type Probed =
  { sdkLoadedEarly: boolean; readyMs: number; stall: Stall; idleStall: Stall } | { error: string };

export function activate(): void {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri;
  if (!root) return;
  const report = (result: Probed): void => {
    writeFileSync(`${root.fsPath}.draft`, JSON.stringify(result));
    renameSync(`${root.fsPath}.draft`, `${root.fsPath}.json`);
  };
  probe(vscode.Uri.joinPath(root, "src/refunds.ts")).then(report, (error: unknown) =>
    report({ error: String(error) }),
  );
}

async function probe(file: vscode.Uri): Promise<Probed> {
  await vscode.window.showTextDocument(file);
  // VS Code reads the system's certificates at the first request of any extension.
  await fetch(vscode.workspace.getConfiguration("miroprism").get("baseUrl", ""), { method: "HEAD" });
  // It loads its Markdown extension and that one's plug-ins for the first Markdown that a window meets.
  await vscode.commands.executeCommand("markdown.api.render", "text");
  await settle();
  const start = performance.now();
  await vscode.extensions.getExtension("miroprism.miroprism")?.activate();
  const readyMs = performance.now() - start;
  const sdkLoadedEarly = Object.keys(require.cache).some(
    (path) =>
      path.includes("miroprism.miroprism") && readFileSync(path, "utf8").includes("anthropic-version"),
  );
  const idleStall = await longestStall(() => sleep(1_000));
  const stall = await longestStall(async () => {
    await vscode.commands.executeCommand("miroprism.reviewFile", file);
    // The findings and the panel are drawn after the command has returned.
    await sleep(4_000);
  });
  await vscode.commands.executeCommand("workbench.action.showRuntimeExtensions");
  return { sdkLoadedEarly, readyMs, stall, idleStall };
}

/** Waits for the window and its built-in extensions to start up, so that their work is not taken for ours. */
async function settle(): Promise<void> {
  const idleMs = (): number => cpus().reduce((sum, { times }) => sum + times.idle, 0) / cpus().length;
  for (let second = 0, quiet = 0; second < MAX_SETTLE_SECONDS && quiet < 2; second++) {
    const before = idleMs();
    await sleep(1_000);
    quiet = idleMs() - before > IDLE_SHARE * 1_000 ? quiet + 1 : 0;
  }
}

async function longestStall(work: () => Promise<void>): Promise<Stall> {
  const now = (): Stall => {
    // The host's Node is newer than the one that our types describe.
    const { user, system } = (process as unknown as { threadCpuUsage(): NodeJS.CpuUsage }).threadCpuUsage();
    return { threadMs: (user + system) / 1000, clockMs: performance.now() };
  };
  const longest = { threadMs: 0, clockMs: 0 };
  let last = now();
  const timer = setInterval(() => {
    const next = now();
    longest.threadMs = Math.max(longest.threadMs, next.threadMs - last.threadMs);
    longest.clockMs = Math.max(longest.clockMs, next.clockMs - last.clockMs);
    last = next;
  }, 1);
  await work().finally(() => clearInterval(timer));
  return longest;
}
