import { renameSync, writeFileSync } from "node:fs";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";

// A second extension in MiroPRISM's extension host. It starts a review, and times the thread that they share.

/** The editor's own extensions are still starting when this one is activated. */
const WINDOW_START_MS = 5_000;
/** The findings and the panel are drawn after the command has returned. */
const DRAWING_MS = 4_000;

export interface Timings {
  /** The extension's files that had been loaded before the review. */
  loaded: string[];
  /** When the command was run, by `Date.now()`. */
  startedAt: number;
  /** The longest gap between two turns of the event loop. */
  longestPauseMs: number;
}

export type TimingReport = Timings | { error: string };

export function activate(): void {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri;
  if (!root) return;
  const report = (result: TimingReport): void => {
    writeFileSync(`${root.fsPath}.draft`, JSON.stringify(result));
    renameSync(`${root.fsPath}.draft`, `${root.fsPath}.json`);
  };
  timeReview(vscode.Uri.joinPath(root, "lib/setopt.c")).then(report, (error: unknown) =>
    report({ error: String(error) }),
  );
}

async function timeReview(file: vscode.Uri): Promise<Timings> {
  await vscode.extensions.getExtension("miroprism.miroprism")?.activate();

  await vscode.window.showTextDocument(file);
  await sleep(WINDOW_START_MS);
  const loaded = Object.keys(require.cache).filter((path) => path.includes("miroprism.miroprism"));
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  const startedAt = Date.now();
  await vscode.commands.executeCommand("miroprism.reviewFile", file);
  await sleep(DRAWING_MS);

  delays.disable();
  return { loaded, startedAt, longestPauseMs: delays.max / 1e6 };
}
