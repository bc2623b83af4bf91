import * as vscode from "vscode";
import { claudeName, DEFAULT_BUDGET_MODEL } from "../../models/catalogue";
import { isLocal } from "../../models/endpoint";
import { presetAt, PROVIDERS, type HttpProviderId, type Server } from "../../models/providers";
import { messageOf } from "../../util/input-error";
import type { App } from "../app";
import { setting } from "../settings";
import { ActionableError } from "../ui/errors";
import { escapeLabel } from "../ui/escape-label";
import { SELECT_MODEL } from "../ui/notify";
import { askForKey, needsKey, storedKey } from "./keys";
import { saveSelection } from "./model-selection";

// The later steps of Select Model. Each function returns false if the user cancels.

interface Listed {
  ids: string[];
  /** Why the list is empty, unless the server simply has none. */
  problem?: string;
}

const STEP = { title: "MiroPRISM: Select Model", ignoreFocusOut: true };

export async function selectCustomServer(app: App, id: HttpProviderId): Promise<boolean> {
  const provider = PROVIDERS[id];
  const url = await vscode.window.showInputBox({
    ...STEP,
    prompt: "Enter the server's base URL.",
    value:
      (setting("provider") === id && setting("baseUrl")) || provider.parseEndpoint("http://localhost:11434"),
    validateInput(text) {
      try {
        provider.parseEndpoint(text);
        return undefined;
      } catch (error) {
        return messageOf(error);
      }
    },
  });
  return !!url && selectModelAt(app, { provider: id, endpoint: provider.parseEndpoint(url) });
}

export async function selectModelAt(app: App, server: Server): Promise<boolean> {
  const { provider, endpoint } = server;
  if ((await needsKey(app, endpoint)) && !(await askForKey(app, server))) return false;
  const listed = await listModels(app, server);
  const model = listed && (await pickModel(listed, endpoint));
  if (!listed || !model) return false;
  const baseUrl = endpoint === PROVIDERS[provider].defaultEndpoint ? undefined : endpoint;
  await saveSelection({ provider, baseUrl, model, budgetModel: budgetModelAt(server, listed.ids, model) });
  return true;
}

/** Budget mode's default is Haiku, which a gateway may lack or have under another name. */
function budgetModelAt({ provider }: Server, listed: string[], model: string): string | undefined {
  if (provider !== "anthropic" || !claudeName(model) || listed.includes(DEFAULT_BUDGET_MODEL))
    return undefined;
  return listed.find((id) => claudeName(id) === DEFAULT_BUDGET_MODEL) ?? model;
}

/** Asks again for a key that the server rejects. */
async function listModels(app: App, server: Server): Promise<Listed | undefined> {
  const { endpoint } = server;
  const list = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: `Listing the models at ${new URL(endpoint).host}` },
    async () => {
      const backEnd = await PROVIDERS[server.provider].load();
      return backEnd.listModels({ endpoint, apiKey: await storedKey(app, endpoint) });
    },
  );
  if ("value" in list) return { ids: list.value };
  if (list.status === 401 || (list.status === 403 && !(await storedKey(app, endpoint)))) {
    return (await askForKey(app, server, undefined, list.failure.message))
      ? listModels(app, server)
      : undefined;
  }
  if (list.status === undefined && list.failure.kind === "endpoint") {
    const preset = isLocal(endpoint) ? presetAt(server) : undefined;
    const message = preset
      ? `${preset.name} is not running at ${endpoint}. Start it and try again.`
      : list.failure.message;
    throw new ActionableError(message, SELECT_MODEL);
  }
  // A key may be allowed to use a model and not to list them, so the user can still enter a name.
  return { ids: [], problem: list.status === 404 ? undefined : list.failure.message };
}

/** A server can accept names that it does not list, such as Azure's deployments. */
async function pickModel({ ids: listed, problem }: Listed, endpoint: string): Promise<string | undefined> {
  const items = [
    ...listed.map((id) => ({ label: escapeLabel(id), id })),
    { label: "$(edit) Enter a model name…", id: undefined, alwaysShow: true },
  ];
  if (listed.length > 0) {
    const picked = await vscode.window.showQuickPick(items, {
      ...STEP,
      placeHolder: `Select a model at ${endpoint}`,
    });
    if (!picked || picked.id !== undefined) return picked?.id;
  }
  const reason = problem ? `The models could not be listed. ${escapeLabel(problem)} ` : "";
  const prompt = `${reason}Enter the model's name on that server.`;
  return (await vscode.window.showInputBox({ ...STEP, prompt }))?.trim();
}
