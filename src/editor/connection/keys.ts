import * as vscode from "vscode";
import { ANTHROPIC_URL, isLocal } from "../../models/endpoint";
import { presetAt, PROVIDERS, requiresKey, type Server } from "../../models/providers";
import { registerSecret } from "../../workspace/privacy/secrets";
import type { App } from "../app";
import { escapeLabel } from "../ui/escape-label";
import { notify } from "../ui/notify";
import { configuredServers } from "./configured-models";
import { recordConsent, whatIsSentTo } from "./consent";

// A key is stored under the endpoint that it was entered for, so a new base URL starts with none.

/** Reading a key also registers it for masking. */
export async function storedKey({ context }: App, endpoint: string): Promise<string | undefined> {
  const key = await context.secrets.get(secretName(endpoint));
  if (key) registerSecret(key);
  return key;
}

/** Registers the configured servers' keys for masking, in case one appears in the reviewed text. */
export async function registerKeysForMasking(app: App): Promise<void> {
  const endpoints = [ANTHROPIC_URL, ...configuredServers().map(({ endpoint }) => endpoint)];
  await Promise.all(endpoints.map((endpoint) => storedKey(app, endpoint)));
}

/**
 * Returns whether the user answered. The key may be empty if the server is not known to need one. `refusal` says
 * why the key is asked for again.
 */
export async function askForKey(app: App, server: Server, models?: string, refusal = ""): Promise<boolean> {
  const { endpoint } = server;
  const isRequired = requiresKey(server);
  const { name } = presetAt(server) ?? PROVIDERS[server.provider];
  const key = await vscode.window.showInputBox({
    title: `MiroPRISM: API key for ${new URL(endpoint).host}`,
    prompt: escapeLabel(
      `${refusal} ${whatIsSentTo(endpoint, models)} The key is kept in secret storage, and is sent only to this server.`.trim(),
    ),
    placeHolder: isRequired ? `Paste your ${name} API key` : "Leave empty if the server needs no key",
    password: true,
    ignoreFocusOut: true,
    validateInput: (text) =>
      /[^!-~]/.test(text.trim()) ? "An API key cannot contain spaces or special characters." : undefined,
  });
  if (key === undefined || (key.trim() === "" && isRequired)) return false;
  await app.context.secrets.store(secretName(endpoint), key.trim());
  await recordConsent(app, endpoint);
  return true;
}

export async function needsKey(app: App, endpoint: string): Promise<boolean> {
  return (await storedKey(app, endpoint)) === undefined && !isLocal(endpoint);
}

/** The Set API Key command. Given a run's id, it then resumes that run. */
export async function setApiKey(app: App, runId: unknown): Promise<void> {
  const server = await pickServer();
  if (!server || !(await askForKey(app, server))) return;
  vscode.window.setStatusBarMessage(`$(key) The key for ${new URL(server.endpoint).host} is saved`, 4000);
  if (typeof runId === "string") await vscode.commands.executeCommand("miroprism.resumeRun", { runId });
}

export async function clearApiKey(app: App): Promise<void> {
  const endpoint = (await pickServer())?.endpoint;
  if (endpoint === undefined) return;
  const hadKey = await storedKey(app, endpoint);
  await app.context.secrets.delete(secretName(endpoint));
  notify("info", hadKey ? `The key for ${endpoint} was removed.` : `There is no key for ${endpoint}.`);
}

/** Asks only if seats use more than one server. */
async function pickServer(): Promise<Server | undefined> {
  const servers = configuredServers();
  if (servers.length < 2) return servers[0] ?? { provider: "anthropic", endpoint: ANTHROPIC_URL };
  const items = servers.map((server) => ({ label: escapeLabel(server.endpoint), server }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "Select a server", ignoreFocusOut: true }))
    ?.server;
}

function secretName(endpoint: string): string {
  return `apiKey:${endpoint}`;
}
