import * as vscode from "vscode";
import { CURRENT_MODELS, DEFAULT_MODEL } from "../../models/catalogue";
import { ANTHROPIC_URL, isLocal } from "../../models/endpoint";
import { HTTP_PROVIDER_IDS, PRESETS, PROVIDERS } from "../../models/providers";
import { MODES } from "../../protocol/modes";
import { NO_USAGE } from "../../protocol/usage";
import { plural } from "../../util/wording";
import type { App } from "../app";
import { scopeOf } from "../locations/location";
import { isSet, setting } from "../settings";
import { confirm } from "../ui/confirm";
import { escapeLabel } from "../ui/escape-label";
import { mainChoice } from "./configured-models";
import { idOf } from "./editor-model";
import { askForKey, needsKey } from "./keys";
import { saveSelection } from "./model-selection";
import { selectCustomServer, selectModelAt } from "./select-server";

interface Choice extends vscode.QuickPickItem {
  /** Returns false if the user cancels a later step. */
  choose?: () => Promise<boolean>;
}

export async function selectModel(app: App): Promise<void> {
  if (await offerModels(app, await vscode.lm.selectChatModels())) await replaceRefusedBudgetModel(app);
}

/** A server can list Budget mode's model and still refuse it. Resume would then ask for it again and again. */
async function replaceRefusedBudgetModel({ runs }: App): Promise<void> {
  const { run, location } = runs.all().find((one) => MODES[one.run.mode].usesCheaperModel) ?? {};
  if (!location || !run?.halt || run.halt.seat || !["key", "model"].includes(run.halt.cause)) return;
  const next = mainChoice(run.mode, location);
  const model = setting("model", scopeOf(location));
  const isSame = next.id === run.model && next.provider !== "vscode" && next.endpoint === run.endpoint;
  if (!isSame || model === run.model) return;
  const question = `Use ${model} in Budget mode too?`;
  if (await confirm(question, `Use ${model}`, `The last Budget review was refused ${run.model}.`))
    await saveSelection({ provider: next.provider, model, budgetModel: model });
}

/** Returns whether the user chose a model. The editor's models come first, unless there is a key for Claude. */
export async function offerModels(
  app: App,
  available: readonly vscode.LanguageModelChat[],
): Promise<boolean> {
  const keyless = await needsKey(app, ANTHROPIC_URL);
  const editor =
    available.length > 0 ? [heading("In this editor, no key needed"), ...available.map(editorChoice)] : [];
  const claude = [
    heading(keyless ? "Anthropic, with an API key" : "Anthropic"),
    ...(await Promise.all(CURRENT_MODELS.map((model) => claudeChoice(app, model)))),
  ];
  const choices = [...(keyless ? [...editor, ...claude] : [...claude, ...editor]), ...serverChoices(app)];
  const picked = await vscode.window.showQuickPick(choices, {
    title: "MiroPRISM: Select Model",
    placeHolder: "Select a model",
    matchOnDescription: true,
    ignoreFocusOut: true,
  });
  return (await picked?.choose?.()) ?? false;
}

function heading(label: string): Choice {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}

function editorChoice(chat: vscode.LanguageModelChat): Choice {
  return {
    label: escapeLabel(chat.name),
    description: escapeLabel(`${chat.vendor} · context window of ${plural(chat.maxInputTokens, "token")}`),
    choose: () =>
      saveSelection({ provider: "vscode", model: idOf(chat), budgetModel: undefined }).then(() => true),
  };
}

async function claudeChoice(app: App, { id, name }: { id: string; name: string }): Promise<Choice> {
  const listing = (await import("../../models/price-list")).listingOf(id);
  // A million tokens in one prompt could be charged at a higher rate.
  const [input, output] = ["input", "output"].map((kind) =>
    Number(((listing?.cost({ ...NO_USAGE, [kind]: 1000 }) ?? 0) * 1000).toFixed(3)),
  );
  const price = `$${input} in, $${output} out per million tokens`;
  return {
    label: name,
    description: id === DEFAULT_MODEL ? `${price} · recommended` : price,
    async choose() {
      const server = { provider: "anthropic", endpoint: ANTHROPIC_URL } as const;
      if ((await needsKey(app, ANTHROPIC_URL)) && !(await askForKey(app, server))) return false;
      // A Budget model that was chosen for another server may not exist here.
      const budget = isSet("baseUrl") ? { budgetModel: undefined } : {};
      await saveSelection({ provider: "anthropic", baseUrl: undefined, model: id, ...budget });
      return true;
    },
  };
}

function serverChoices(app: App): Choice[] {
  // Anthropic's models have a section of their own.
  const providers = HTTP_PROVIDER_IDS.filter((id) => id !== "anthropic").map((provider) => ({
    provider,
    name: PROVIDERS[provider].name,
    endpoint: PROVIDERS[provider].defaultEndpoint,
  }));
  const servers = [...providers, ...PRESETS];
  return [
    heading("Other providers"),
    ...servers.map((server) => ({
      label: `${server.name}…`,
      description: isLocal(server.endpoint) ? "On this machine" : "With an API key",
      choose: () => selectModelAt(app, server),
    })),
    {
      label: "An OpenAI-compatible server…",
      description: "Azure, vLLM, llama.cpp, LiteLLM",
      choose: () => selectCustomServer(app, "openai"),
    },
    {
      label: "An Anthropic-compatible server…",
      description: "A gateway with the Messages API",
      choose: () => selectCustomServer(app, "anthropic"),
    },
  ];
}
