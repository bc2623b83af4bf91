import { DEFAULT_LIMITS, type Limits } from "../../runner/cost";
import type { ModelOptions } from "../../models/api/api";
import { findModel } from "../../models/catalogue";
import { connectSeats, withSeats, type ModelChoice } from "../../models/choice";
import type { ModelFacts } from "../../models/facts";
import type { Model } from "../../models/model";
import { PROVIDERS } from "../../models/providers";
import type { ReviewModels, WithSeats } from "../../models/seats";
import { InputError } from "../../util/input-error";
import { chooseModels, chooseServer, type RunToConnect } from "./choose-models";
import { connectionTo } from "./environment";
import { EXIT } from "../exit";
import type { ConnectionOptions, ServerOptions } from "../options";
import { print } from "../terminal";
import { plainLine } from "../../report/escape";

/** Connects the models of a run. This sends no reviewed text. */
export async function connect(run: RunToConnect, options: ConnectionOptions): Promise<ReviewModels> {
  const { main, seats, optionsFor } = choose(run, options);
  return connectSeats(main, seats, async (choice: ModelChoice): Promise<Model> => {
    if (choice.provider === "vscode") {
      throw new InputError(
        `${choice.id} is one of VS Code's models, which only the editor can use. Choose another with --seat.`,
      );
    }
    const connection = await connectionTo(choice);
    const { createModel } = await PROVIDERS[choice.provider].load();
    return createModel({ ...connection, ...optionsFor(choice) });
  });
}

/** The models that `connect` would use, as far as they are known without a key. */
export async function modelFacts(
  run: RunToConnect,
  options: ConnectionOptions,
): Promise<WithSeats<ModelFacts>> {
  const { factsOf } = await import("../../models/facts");
  const { main, seats, optionsFor } = choose(run, options);
  return withSeats(main, seats, (choice) =>
    factsOf({ endpoint: choice.endpoint ?? "", ...optionsFor(choice) }),
  );
}

function choose(
  run: RunToConnect,
  options: ConnectionOptions,
): ReturnType<typeof chooseModels> & {
  optionsFor: (choice: ModelChoice) => Pick<ModelOptions, "id" | "effort" | "prices" | "contextWindow">;
} {
  const { main, seats } = chooseModels(run, options);
  const prices = new Map(options.price?.map(({ model = main.id, prices }) => [model, prices]));
  const used = [main, ...Object.values(seats)].map(({ id }) => id);
  const stray = [...prices.keys()].find((id) => !used.includes(id));
  if (stray !== undefined) {
    throw new InputError(`--price names ${stray}, but this review uses ${[...new Set(used)].join(", ")}.`);
  }
  // A small local seat must not shrink Claude's window. With Claude alone, the flag can only be meant for it.
  const unknown = used.filter((id) => !findModel(id));
  const withWindow = unknown.length > 0 ? unknown : used;
  return {
    main,
    seats,
    optionsFor: ({ id }: ModelChoice) => ({
      id,
      effort: options.effort,
      prices: prices.get(id),
      contextWindow: withWindow.includes(id) ? options.contextWindow : undefined,
    }),
  };
}

/** The `models` command, which prints the ids of a server's models. */
export async function printModels(options: ServerOptions): Promise<number> {
  const server = chooseServer({}, options);
  const connection = await connectionTo(server);
  const { listModels } = await PROVIDERS[server.provider].load();
  const list = await listModels(connection);
  if ("failure" in list) throw new Error(list.failure.message);
  await print(list.value.map((id) => `${plainLine(id)}\n`).join(""));
  return EXIT.ok;
}

export function limitsOf({ maxCost, timeout, concurrency }: ConnectionOptions): Limits {
  return { ...DEFAULT_LIMITS, maxCost, concurrency, timeoutMs: timeout && timeout * 1000 };
}
