import { renameSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";

// A second extension in MiroPRISM's host, which reviews the workspace's file and watches their shared thread.

const IDLE_SHARE = 0.85;
const MAX_SETTLE_SECONDS = 45;

export type Probed = { sdkLoadedEarly: boolean; stallMs: number; idleStallMs: number } | { error: string };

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
  await settle();
  await vscode.extensions.getExtension("miroprism.miroprism")?.activate();
  const sdkLoadedEarly = Object.keys(require.cache).some((path) => /lib.anthropic\.js$/.test(path));
  const idleStallMs = await longestStall(() => sleep(1_000));
  const stallMs = await longestStall(async () => {
    await vscode.commands.executeCommand("miroprism.reviewFile", file);
    // The findings and the panel are drawn after the command has returned.
    await sleep(1_000);
  });
  await vscode.commands.executeCommand("workbench.action.showRuntimeExtensions");
  return { sdkLoadedEarly, stallMs, idleStallMs };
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

async function longestStall(work: () => Promise<void>): Promise<number> {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  // The monitor records nothing until it has ticked once.
  await sleep(10);
  await work();
  delays.disable();
  return delays.max / 1e6;
}
