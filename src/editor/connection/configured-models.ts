import { findModel } from "../../models/catalogue";
import { mapSeats, parseRole, parseSeatModel, storedSeats, withSeats } from "../../models/choice";
import type { ModelChoice, SeatChoices } from "../../models/choice";
import type { ModelFacts } from "../../models/facts";
import type { Model } from "../../models/model";
import type { Prices } from "../../models/prices";
import { PROVIDERS, type Server } from "../../models/providers";
import type { WithSeats } from "../../models/seats";
import { messageOf } from "../../util/input-error";
import { MODES, type Mode } from "../../protocol/modes";
import type { Run } from "../../protocol/run/run";
import { scopeOf, type ReviewLocation } from "../locations/location";
import { isSet, setting } from "../settings";
import { ActionableError } from "../ui/errors";
import { openSetting } from "../ui/notify";

// The models that the settings choose. Nothing here connects or asks the user anything.

type Pricing = WithSeats<Pick<Model, "id" | "cost">>;

export function mainChoice(mode: Mode, location: ReviewLocation): ModelChoice {
  const scope = scopeOf(location);
  const server = mainServer();
  // Budget mode falls back on the main model where Claude's cheap one is not available.
  const hasCheapModel = server.provider === "anthropic" && setting("model", scope).startsWith("claude-");
  const usesBudget = MODES[mode].usesCheaperModel && (hasCheapModel || isSet("budgetModel", scope));
  return { ...server, id: setting(usesBudget ? "budgetModel" : "model", scope) };
}

/** A run keeps the seats that it began with, unless it stopped because one of them could not be used. */
export function seatChoices(run: Run, main: ModelChoice): SeatChoices {
  const hasBegun = run.model !== "";
  return hasBegun && run.halt?.seat === undefined ? storedSeats(run) : configuredSeats(main);
}

/** The servers that the settings name, the main one first. */
export function configuredServers(): Server[] {
  const main = { ...mainServer(), id: "" };
  const servers = [main, ...Object.values(configuredSeats(main))].filter(
    (choice) => choice.provider !== "vscode",
  );
  return servers.filter(
    (server, index) => servers.findIndex(({ endpoint }) => endpoint === server.endpoint) === index,
  );
}

export function pricesOf(id: string): Prices | undefined {
  return new Map(Object.entries(setting("prices"))).get(id);
}

/** The setting outlasts a change of model, so it never shrinks Claude's window. */
export function contextWindowOf(id: string): number | undefined {
  return findModel(id) ? undefined : setting("contextWindow");
}

/** Enough of the configured models to estimate a new run. */
export async function pricing(mode: Mode, location: ReviewLocation): Promise<WithSeats<ModelFacts>> {
  const { factsOf } = await import("../../models/facts");
  const main = mainChoice(mode, location);
  return withSeats(main, configuredSeats(main), (choice) => {
    if (choice.provider !== "vscode") {
      return factsOf({ ...choice, prices: pricesOf(choice.id), contextWindow: contextWindowOf(choice.id) });
    }
    return {
      id: choice === main ? "the editor's model" : choice.id,
      contextTokens: undefined,
      cost: () => null,
    };
  });
}

/** Enough of a run's own models to estimate the rest of it. This never throws, since it is used while drawing. */
export async function pricingOf(run: Run): Promise<Pricing> {
  const { factsOf } = await import("../../models/facts");
  const priced = ({ model: id, endpoint = "" }: Pick<Run, "model" | "endpoint">): Pricing =>
    factsOf({ id, endpoint, prices: pricesOf(id) });
  try {
    if (run.cost !== null) return { ...priced(run), seats: mapSeats(run.seats ?? {}, priced) };
  } catch {
    // An invalid prices setting is reported when the run goes on.
  }
  return { id: run.model, cost: () => null };
}

function mainServer(): Server | { provider: "vscode" } {
  const [provider, url] = [setting("provider"), setting("baseUrl")];
  try {
    return provider === "vscode"
      ? { provider }
      : { provider, endpoint: PROVIDERS[provider].parseEndpoint(url) };
  } catch (error) {
    throw new ActionableError(messageOf(error), openSetting("baseUrl"));
  }
}

function configuredSeats(main: ModelChoice): SeatChoices {
  const seats = Object.entries(setting("seats")).map(([role, text]) => {
    try {
      return [parseRole(role), parseSeatModel(text, main, (id) => PROVIDERS[id].defaultEndpoint)] as const;
    } catch (error) {
      throw new ActionableError(
        `"${role}" in miroprism.seats is not valid. ${messageOf(error)}`,
        openSetting("seats"),
      );
    }
  });
  return Object.fromEntries(seats);
}
