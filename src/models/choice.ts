import { cached } from "../util/collections";
import { InputError } from "../util/input-error";
import { ROLES, type Role } from "../protocol/roles";
import { matchSpelling } from "../protocol/rounds/lenient";
import type { Run } from "../protocol/run/run";
import { PROVIDER_IDS } from "./model";
import { HTTP_PROVIDER_IDS, PRESETS, PROVIDERS, type HttpProviderId, type Server } from "./providers";
import type { WithSeats } from "./seats";

/** A model that the user chose, before anything is connected. */
export type ModelChoice = (Server | { provider: "vscode"; endpoint?: undefined }) & { id: string };

export type SeatChoices = Partial<Record<Role, ModelChoice>>;

export function parseRole(text: string): Role {
  const role = matchSpelling(ROLES, text);
  if (role) return role;
  throw new InputError(`There is no seat "${text}". Use one of: ${ROLES.join(", ")}.`);
}

/**
 * Parses a seat's model, written as `[PROVIDER:]MODEL[@BASE_URL]`. PROVIDER may also be a preset. Without one,
 * the model is on the main model's server. Any other text before a colon is part of the name, as in `qwen3:8b`.
 * `endpointOf` gives the server for a provider other than the main one.
 */
export function parseSeatModel(
  text: string,
  main: ModelChoice,
  endpointOf: (provider: HttpProviderId) => string,
): ModelChoice {
  const [, name = "", url] = /^(.*?)(?:@(\w+:\/\/.*))?$/s.exec(text.trim()) ?? [];
  const prefix = /^[^:]+(?=:)/.exec(name)?.[0].toLowerCase();
  const preset = PRESETS.find(({ id }) => id === prefix);
  const named = preset?.provider ?? PROVIDER_IDS.find((id) => id === prefix);
  const provider = named ?? main.provider;
  const id = (named ? name.slice(name.indexOf(":") + 1) : name).trim();
  if (id === "") throw new InputError(`"${name}" names no model. Write MODEL or PROVIDER:MODEL.`);

  if (provider === "vscode") {
    if (url === undefined) return { provider, id };
    throw new InputError(
      `The editor's model ${id} has no base URL. Name a provider, as in openai:${id}@URL.`,
    );
  }
  if (url !== undefined) return { provider, id, endpoint: PROVIDERS[provider].parseEndpoint(url) };
  return {
    provider,
    id,
    endpoint: preset?.endpoint ?? (provider === main.provider ? main.endpoint : endpointOf(provider)),
  };
}

/** The seats that a run stored. A stored run is untrusted, so the caller must check each endpoint. */
export function storedSeats({ seats = {} }: Pick<Run, "seats">): SeatChoices {
  return mapSeats(seats, ({ provider: name, endpoint = "", model: id }): ModelChoice => {
    if (name === "vscode") return { provider: name, id };
    const provider = HTTP_PROVIDER_IDS.find((known) => known === name);
    if (provider) return { provider, id, endpoint: PROVIDERS[provider].parseEndpoint(endpoint) };
    throw new InputError(
      `This review uses the provider "${name}", which this version does not support. Update MiroPRISM.`,
    );
  });
}

export function mapSeats<A, B>(
  seats: Partial<Record<Role, A>>,
  convert: (seat: A, role: Role) => B,
): Partial<Record<Role, B>> {
  return Object.fromEntries(
    ROLES.flatMap((role) => (seats[role] === undefined ? [] : [[role, convert(seats[role], role)]])),
  );
}

/** The distinct choices, the main one first. */
export function distinctChoices(main: ModelChoice, seats: SeatChoices): ModelChoice[] {
  return [...new Map([main, ...Object.values(seats)].map((choice) => [keyOf(choice), choice])).values()];
}

/** Creates each distinct model once, so that the seats that share a model also share its cache. */
export function withSeats<M extends object>(
  main: ModelChoice,
  seats: SeatChoices,
  create: (choice: ModelChoice) => M,
): WithSeats<M> {
  const created = new Map<string, M>();
  const get = (choice: ModelChoice): M => cached(created, keyOf(choice), () => create(choice));
  const others = Object.entries(seats).filter(([, choice]) => keyOf(choice) !== keyOf(main));
  return others.length === 0 ? get(main) : { ...get(main), seats: mapSeats(Object.fromEntries(others), get) };
}

/** Like `withSeats`, for models that take time to connect. They are connected one at a time. */
export async function connectSeats<M extends object>(
  main: ModelChoice,
  seats: SeatChoices,
  connect: (choice: ModelChoice) => Promise<M>,
): Promise<WithSeats<M>> {
  const connected = new Map<string, M>();
  for (const choice of distinctChoices(main, seats)) connected.set(keyOf(choice), await connect(choice));
  return withSeats(main, seats, (choice) => connected.get(keyOf(choice)) as M);
}

function keyOf({ provider, endpoint, id }: ModelChoice): string {
  return JSON.stringify([provider, endpoint, id]);
}
