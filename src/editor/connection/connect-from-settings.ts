import * as vscode from "vscode";
import { connectSeats, distinctChoices, type ModelChoice } from "../../models/choice";
import { ANTHROPIC_URL } from "../../models/endpoint";
import type { Model } from "../../models/model";
import { PROVIDERS } from "../../models/providers";
import { modelsFor, type ReviewModels } from "../../models/seats";
import type { Run } from "../../protocol/run/run";
import { describeChosenModels, rolesOf } from "../../protocol/run/seat-models";
import { sampleModel } from "../../sample/sample";
import type { App } from "../app";
import { scopeOf, type ReviewLocation } from "../locations/location";
import { isSet, setting } from "../settings";
import { ActionableError } from "../ui/errors";
import { openSetting, SELECT_MODEL } from "../ui/notify";
import { configuredServers, contextWindowOf, mainChoice, pricesOf, seatChoices } from "./configured-models";
import { askForConsent, confirmLeavingAgent } from "./consent";
import { editorModel, idOf } from "./editor-model";
import { askForKey, needsKey, storedKey } from "./keys";
import { selectionSaved } from "./model-selection";
import { offerModels } from "./select-model";

const REPLAY_DELAY_MS = 900;

/** Connects a run's models, and asks for any key or consent that they need. Undefined if the user declines. */
export async function connect(
  app: App,
  run: Run,
  location: ReviewLocation,
): Promise<ReviewModels | undefined> {
  if (run.replay) return sampleModel(app.context.asAbsolutePath("media/sample"), run, REPLAY_DELAY_MS);
  if (!(await confirmLeavingAgent(run))) return undefined;
  await selectionSaved();
  if (!(await offerModelsOnFirstUse(app))) return undefined;

  const main = mainChoice(run.mode, location);
  const hasOwnModel = isSet("model", scopeOf(location));
  if (main.provider !== "vscode" && !PROVIDERS[main.provider].defaultModels && !hasOwnModel) {
    throw new ActionableError(
      `The ${PROVIDERS[main.provider].name} provider has no default model. Select one.`,
      SELECT_MODEL,
    );
  }
  // A seat that this run does not use needs no key or consent. Continuing a review adds the verifier.
  const roles = [...new Set([...rolesOf(run), "verifier" as const])];
  const seats = Object.fromEntries(
    Object.entries(seatChoices(run, main)).filter(([role]) => roles.some((one) => one === role)),
  );
  const names = describeChosenModels(run, { id: main.id, seats });
  for (const choice of distinctChoices(main, seats)) {
    if (choice.provider === "vscode") continue;
    if ((await needsKey(app, choice.endpoint)) && !(await askForKey(app, choice, names))) return undefined;
    // Connecting asks the server about its model, and a stored run may name any server.
    if (!(await askForConsent(app, choice.endpoint, names))) return undefined;
  }

  const effort = setting("effort", scopeOf(location));
  const models = await connectSeats(main, seats, async (choice: ModelChoice): Promise<Model> => {
    if (choice.provider === "vscode")
      return editorModel(await findEditorModel(choice.id, choice === main, hasOwnModel));
    const { id, endpoint } = choice;
    const { createModel } = await PROVIDERS[choice.provider].load();
    const apiKey = await storedKey(app, endpoint);
    return createModel({
      id,
      endpoint,
      apiKey,
      prices: pricesOf(id),
      contextWindow: contextWindowOf(id),
      effort: effort === "default" ? undefined : effort,
    });
  });
  for (const { endpoint } of modelsFor(models, rolesOf(run))) {
    if (endpoint !== undefined && !(await askForConsent(app, endpoint, describeChosenModels(run, models))))
      return undefined;
  }
  return models;
}

/** A new user whose editor has language models can choose one of them instead of entering a key. */
async function offerModelsOnFirstUse(app: App): Promise<boolean> {
  const isFirstUse =
    !isSet("provider") &&
    configuredServers()[0]?.endpoint === ANTHROPIC_URL &&
    (await needsKey(app, ANTHROPIC_URL));
  const available = isFirstUse ? await vscode.lm.selectChatModels() : [];
  return available.length === 0 || offerModels(app, available);
}

/** The main model defaults to the editor's first, if the user has not chosen one. */
async function findEditorModel(
  wanted: string,
  isMain: boolean,
  isChosen: boolean,
): Promise<vscode.LanguageModelChat> {
  const available = await vscode.lm.selectChatModels();
  const action = isMain ? SELECT_MODEL : openSetting("seats");
  const [first] = available;
  if (!first)
    throw new ActionableError("The editor has no language model. Sign in to one, or use an API key.", action);

  const match = available.find((chat) => [idOf(chat), chat.id, chat.family].includes(wanted));
  if (match) return match;
  if (isMain && !isChosen) return first;
  throw new ActionableError(`The editor has no model "${wanted}". Select another.`, action);
}
