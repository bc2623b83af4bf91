import { spawnSync } from "node:child_process";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { PerformanceObserver } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";

// A second extension in MiroPRISM's host, which reviews the workspace's file and watches their shared thread.

const IDLE_SHARE = 0.85;
const MAX_SETTLE_SECONDS = 45;

/** The longest gap between two turns of the event loop. */
interface Stall {
  clockMs: number;
  /** The longest once the garbage collector's pauses, which serve the whole host, are taken out of each. */
  withoutGcMs: number;
}

interface Start {
  /** Until the editor has told the caller that the extension is active. */
  activationMs: number;
  /** Until a command has answered, for which all code but the engine and the SDK is loaded. */
  firstCommandMs: number;
  /** The extension's files that had been loaded by then. */
  loaded: string[];
}

export type Probed = (Start & { hadPriority: boolean; stall: Stall; idleStall: Stall }) | { error: string };

export function activate(): void {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri;
  if (!root) return;
  const report = (result: Probed): void => {
    writeFileSync(`${root.fsPath}.draft`, JSON.stringify(result));
    renameSync(`${root.fsPath}.draft`, `${root.fsPath}.json`);
  };
  const openSeconds = Number(readFileSync(`${root.fsPath}.seconds`, "utf8"));
  probe(vscode.Uri.joinPath(root, "src/refunds.ts"), openSeconds).then(report, (error: unknown) =>
    report({ error: String(error) }),
  );
}

async function probe(file: vscode.Uri, openSeconds: number): Promise<Probed> {
  await vscode.window.showTextDocument(file);
  // VS Code reads the system's certificates at the first request of any extension.
  await fetch(vscode.workspace.getConfiguration("miroprism").get("baseUrl", ""), { method: "HEAD" });
  // It loads its Markdown extension and that one's plug-ins for the first Markdown that a window meets.
  await vscode.commands.executeCommand("markdown.api.render", "text");
  await sleep(Math.max(0, openSeconds - process.uptime()) * 1_000);
  await settle();
  const hadPriority = takePriority();
  const idle = await watch(() => sleep(1_000));
  const { result, stall } = await watch(async () => {
    const started = await start();
    await vscode.commands.executeCommand("miroprism.reviewFile", file);
    // The findings and the panel are drawn after the command has returned.
    await sleep(4_000);
    return started;
  });
  return { ...result, hadPriority, stall, idleStall: idle.stall };
}

async function start(): Promise<Start> {
  const before = performance.now();
  await vscode.extensions.getExtension("miroprism.miroprism")?.activate();
  const activationMs = performance.now() - before;
  await vscode.commands.executeCommand("miroprism.clearFindings");
  const firstCommandMs = performance.now() - before;
  const loaded = Object.keys(require.cache).filter((path) => path.includes("miroprism.miroprism"));
  return { activationMs, firstCommandMs, loaded };
}

/**
 * On few cores, a browser that draws in software keeps the host waiting, and that would pass for a stall.
 * `nice` does not help, since Linux applies it only within a session. This needs Linux and root.
 */
function takePriority(): boolean {
  const chrt = (priority: string, ...options: string[]): boolean =>
    spawnSync("chrt", [...options, "--rr", "--pid", priority, String(process.pid)]).status === 0;
  // Real-time equals do not give way to each other, so the main thread goes above V8's helper threads.
  return chrt("1", "--all-tasks") && chrt("2");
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

async function watch<T>(work: () => Promise<T>): Promise<{ result: T; stall: Stall }> {
  const collections: { startTime: number; duration: number }[] = [];
  const observer = new PerformanceObserver((list) => collections.push(...list.getEntries()));
  observer.observe({ entryTypes: ["gc"] });
  const turns = [performance.now()];
  const timer = setInterval(() => turns.push(performance.now()), 1);
  const result = await work().finally(() => {
    clearInterval(timer);
    observer.disconnect();
  });

  const stall = { clockMs: 0, withoutGcMs: 0 };
  for (const [index, end] of turns.entries()) {
    const start = turns[index - 1] ?? end;
    const gcMs = collections
      .filter(({ startTime }) => start <= startTime && startTime < end)
      .reduce((sum, { duration }) => sum + duration, 0);
    stall.clockMs = Math.max(stall.clockMs, end - start);
    stall.withoutGcMs = Math.max(stall.withoutGcMs, end - start - gcMs);
  }
  return { result, stall };
}
