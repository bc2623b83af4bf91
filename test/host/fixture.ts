import assert from "node:assert/strict";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import { startServer, type Answer, type ReceivedRequest } from "../../scripts/loopback/server";
import { answerFor } from "../../src/sample/script";
import { OutputFolder } from "../../src/store/folder";
import { listRuns } from "../../src/store/runs";
import { aScript, FILE, SOURCE } from "../support/script";

const TIMEOUT_MS = 20_000;
export const { executeCommand } = vscode.commands;

export type Fixture = Awaited<ReturnType<typeof createFixture>>;

/** One test's workspace file, settings and loopback service. */
export async function createFixture() {
  const root = vscode.workspace.workspaceFolders![0]!.uri.fsPath;
  const folder = new OutputFolder(root);
  const server = await startServer({
    respond: async (request) =>
      (await fixture.intercept?.(request)) ?? { calls: [answerFor(fixture.script, request.task)] },
  });
  const changed = new Set<string>();
  const settingsFile = vscode.Uri.file(join(root, ".vscode/settings.json"));

  const fixture = {
    root,
    uri: vscode.Uri.file(join(root, FILE)),
    requests: server.requests,
    script: aScript(),
    intercept: undefined as ((request: ReceivedRequest) => Promise<Answer | undefined>) | undefined,

    write(path: string, text: string) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    },
    async open(text = SOURCE) {
      fixture.write(FILE, text);
      const editor = await vscode.window.showTextDocument(fixture.uri, { viewColumn: vscode.ViewColumn.One });
      await executeCommand("workbench.action.files.revert");
      await eventually(() => assert.equal(editor.document.getText(), text));
      return editor;
    },
    async set(settings: Record<string, unknown>) {
      for (const [name, value] of Object.entries(settings)) {
        changed.add(name);
        await vscode.workspace.getConfiguration("miroprism").update(name, value, true);
      }
    },
    /** The editor reads its own write at once. It can miss a file that appears together with its folder. */
    async setInWorkspace(settings: Record<string, unknown>) {
      const named = Object.entries(settings).map(([name, value]) => [`miroprism.${name}`, value]);
      await vscode.workspace.fs.writeFile(
        settingsFile,
        Buffer.from(JSON.stringify(Object.fromEntries(named))),
      );
    },
    async review() {
      await command("reviewFile", fixture.uri);
      return fixture.latest();
    },
    runs: async () => (await listRuns(folder, 10)).runs,
    latest: async () => (await fixture.runs())[0] ?? assert.fail("No run was stored."),
    sent: () => JSON.stringify(server.requests.map(({ body }) => body)),

    async clear() {
      await executeCommand("workbench.action.closeQuickOpen");
      await executeCommand("notifications.clearAll");
      await executeCommand("miroprism.clearFindings");
      for (const document of vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty)) {
        await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
        await executeCommand("workbench.action.revertAndCloseActiveEditor");
      }
      await fixture.set(Object.fromEntries([...changed].map((name) => [name, undefined])));
      await server.close();
      if (existsSync(settingsFile.fsPath)) await vscode.workspace.fs.delete(settingsFile);
      for (const path of ["analysis", ".git"]) rmSync(join(root, path), { recursive: true, force: true });
    },
  };
  await fixture.set({ baseUrl: server.url, reviewDigest: false });
  return fixture;
}

/** Runs one of our commands to its end. */
export function command(name: string, ...args: unknown[]) {
  return choosingFirst(executeCommand(`miroprism.${name}`, ...args));
}

/** Takes the first choice of each picker that opens, until the work is done. */
export function choosingFirst<T>(work: Thenable<T>) {
  return answering(work, "workbench.action.acceptSelectedQuickOpenItem");
}

export async function answering<T>(work: Thenable<T>, answer: string) {
  const done = Promise.allSettled([work]);
  while (!(await Promise.race([done, sleep(100)]))) {
    await executeCommand(answer);
  }
  return work;
}

export async function eventually<T>(check: () => T | Promise<T>) {
  for (const deadline = Date.now() + TIMEOUT_MS; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

function diagnosticsOn(uri: vscode.Uri) {
  return vscode.languages.getDiagnostics(uri).filter(({ source }) => source?.startsWith("MiroPRISM"));
}

/** Waits until the findings are on these lines, in rank order. */
export function findingsAt(uri: vscode.Uri, ...lines: number[]) {
  return eventually(() => {
    const diagnostics = diagnosticsOn(uri);
    assert.deepEqual(
      diagnostics.map(({ range }) => range.start.line + 1),
      lines,
    );
    return diagnostics;
  });
}
