import "../clear-environment";
import { spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { run } from "../programs";
import { installHost } from "./install";
import { writeSettings, type Settings } from "./settings";

interface ServerOptions {
  /** With no password, anything that reaches the port gets a shell. That is for short-lived tests only. */
  password?: string;
  settings?: Settings;
  vsix?: string;
  /** Leaves Workspace Trust on. */
  trust?: boolean;
  /** Lets a window load extensions and suites from its address. Such a window shows no notifications. */
  development?: boolean;
}

export interface Server {
  userData: string;
  /** The address of a window on a folder. Each entry of the payload names a path that the window loads. */
  addressOf(folder: string, payload?: Record<string, string>): string;
  /** Settles when every process of the server has ended, and its profile is gone. */
  stopped: Promise<void>;
  stop(): Promise<void>;
}

/** Variables with which a surrounding editor, or the user's own code-server, would steer ours. */
const FOREIGN_VARIABLE =
  /^(VSCODE_|CODE_SERVER_|ELECTRON_|(HASHED_)?PASSWORD$|PORT$|LOG_LEVEL$|GITHUB_TOKEN$)/;

/** Starts the browser host on a free loopback port with a fresh profile. It never outlives this process. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { password, settings = {}, vsix, trust, development } = options;
  const { node, entry } = await installHost();
  const profile = await mkdtemp(join(tmpdir(), "miroprism-host-"));
  const userData = join(profile, "data");
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !FOREIGN_VARIABLE.test(name))),
    EXTENSIONS_GALLERY: "{}",
    PASSWORD: password,
  };
  const command = [
    entry,
    `--config=${join(profile, "config.yaml")}`,
    `--user-data-dir=${userData}`,
    `--extensions-dir=${join(profile, "extensions")}`,
  ];
  try {
    await writeSettings(userData, settings);
    if (vsix) await run(node, [...command, "--install-extension", vsix], { env });
  } catch (error) {
    await rm(profile, { recursive: true, force: true });
    throw error;
  }

  const flags = [
    "--bind-addr=127.0.0.1:0",
    "--disable-telemetry",
    "--disable-update-check",
    "--disable-proxy",
    ...(trust ? [] : ["--disable-workspace-trust"]),
    `--auth=${password ? "password" : "none"}`,
    ...(development ? ["--vscode-option=enable-smoke-test-driver"] : []),
  ];
  const supervisor = spawn(node, [join(__dirname, "supervisor.mts"), profile, ...command, ...flags], {
    env,
    // Out of reach of Ctrl-C, so that it lives to clean up.
    detached: true,
  });
  const stopped = new Promise<void>((resolve) => supervisor.once("exit", () => resolve()));
  const authority = await new Promise<string>((resolve, reject) => {
    let log = "";
    for (const stream of [supervisor.stdout, supervisor.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        log += text;
        const listening = /HTTP server listening on http:\/\/([\d.:]+)\//.exec(log)?.[1];
        if (listening) resolve(listening);
      });
    }
    supervisor.once("error", reject);
    supervisor.once("close", () => reject(new Error(`The browser host did not start.\n${log}`)));
  });

  return {
    userData,
    addressOf: (folder, payload = {}) => windowAddress(authority, folder, payload),
    stopped,
    stop() {
      supervisor.stdin.end();
      return stopped;
    },
  };
}

function windowAddress(authority: string, folder: string, payload: Record<string, string>): string {
  const uris = Object.entries(payload).map(([key, path]) => [
    key,
    `vscode-remote://${authority}${pathToFileURL(path).pathname}`,
  ]);
  const query = new URLSearchParams({ folder: decodeURIComponent(pathToFileURL(folder).pathname) });
  if (uris.length > 0) query.set("payload", JSON.stringify(uris));
  return `http://${authority}/?${query.toString()}`;
}
