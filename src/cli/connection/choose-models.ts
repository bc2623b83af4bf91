import { mapSeats, parseSeatModel, storedSeats, type SeatChoices } from "../../models/choice";
import { AGENT_PROVIDER } from "../../models/model";
import {
  DEFAULT_PROVIDER,
  HTTP_PROVIDER_IDS,
  presetAt,
  PROVIDERS,
  type Server,
} from "../../models/providers";
import { InputError, messageOf } from "../../util/input-error";
import { MODES } from "../../protocol/modes";
import { SPECIALISTS, type Role } from "../../protocol/roles";
import type { Run } from "../../protocol/run/run";
import { configuredEndpoint } from "./environment";
import type { ConnectionOptions, ServerOptions } from "../options";

export type RunToConnect = Pick<Run, "mode" | "model" | "endpoint" | "provider" | "seats"> &
  Partial<Pick<Run, "reviewers">>;

/** Flags come first, then what the run began with, then the defaults. */
export function chooseModels(
  run: RunToConnect,
  options: ConnectionOptions,
): { main: Server & { id: string }; seats: SeatChoices } {
  const server = chooseServer(run, options);
  const { name, defaultModels } = PROVIDERS[server.provider];
  const stored = changesProvider(run, options) ? "" : run.model;
  const id =
    options.model ?? (stored || defaultModels?.[MODES[run.mode].usesCheaperModel ? "budget" : "main"]);
  if (id === undefined) {
    const flags = `--provider ${server.provider}${options.baseUrl === undefined ? "" : ` --base-url ${server.endpoint}`}`;
    throw new InputError(
      `The ${name} provider has no default model. Add --model. To list the models, run: miroprism models ${flags}`,
    );
  }

  const main = { ...server, id };
  const given = mapSeats(options.seat ?? {}, (text, role) => {
    assertTakesPart(role, run);
    try {
      return parseSeatModel(text, main, configuredEndpoint);
    } catch (error) {
      throw new InputError(`--seat ${role}: ${messageOf(error)}`);
    }
  });
  const kept = mapSeats(storedSeats(run), (seat, role) => {
    if (given[role] || seat.provider === "vscode" || isKnownServer(seat, server)) return seat;
    throw new InputError(
      `The ${role} seat of this review uses ${seat.endpoint}. To send it there again, add --seat ${role}=${seat.provider}:${seat.id}@${seat.endpoint}`,
    );
  });
  return { main, seats: { ...kept, ...given } };
}

export function chooseServer(run: Pick<Run, "endpoint" | "provider">, options: ServerOptions): Server {
  if (run.provider === AGENT_PROVIDER && options.provider === undefined) {
    throw new InputError(
      `A coding agent answers this review, so nothing was sent. Ask the agent to go on with it. To use your API key instead, add --provider ${DEFAULT_PROVIDER}.`,
    );
  }
  const provider =
    options.provider ?? HTTP_PROVIDER_IDS.find((id) => id === run.provider) ?? DEFAULT_PROVIDER;
  if (options.baseUrl !== undefined)
    return { provider, endpoint: PROVIDERS[provider].parseEndpoint(options.baseUrl) };

  const endpoint = configuredEndpoint(provider);
  // Code that was meant for a local model must not leave the machine because a flag was forgotten.
  if (run.endpoint !== undefined && run.endpoint !== endpoint && !changesProvider(run, options)) {
    throw new InputError(
      `This review was sent to ${run.endpoint}, and would now go to ${endpoint}. Choose the server with --base-url.`,
    );
  }
  return { provider, endpoint };
}

function changesProvider(run: Pick<Run, "provider">, { provider }: ServerOptions): boolean {
  return provider !== undefined && provider !== (run.provider ?? DEFAULT_PROVIDER);
}

/** A stored run is untrusted, so it may send code only to a server that the user has set up or named. */
function isKnownServer(seat: Server, main: Server): boolean {
  return (
    [main.endpoint, configuredEndpoint(seat.provider)].includes(seat.endpoint) || presetAt(seat) !== undefined
  );
}

/** Two-pass picks `code` or `prose` by what is reviewed, so it accepts both. */
function assertTakesPart(role: Role, { mode, reviewers }: RunToConnect): void {
  if (!reviewers || role === "clerk" || role === "verifier" || reviewers.includes(role)) return;
  const isSpecialist = (one: Role): boolean => SPECIALISTS.some((specialist) => specialist === one);
  if (!isSpecialist(role) && !reviewers.some(isSpecialist)) return;
  throw new InputError(
    `This ${MODES[mode].name} review has no ${role} seat. Its reviewers are: ${reviewers.join(", ")}.`,
  );
}
