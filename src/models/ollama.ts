import * as z from "zod";
import { estimateTokens } from "../protocol/usage";
import type { Api, ModelOptions, Served } from "./api/api";
import { lookUp } from "./api/call";
import { httpModel } from "./api/http-model";
import type { Model, ProviderId } from "./model";
import { ollamaClient, streamChat } from "./ollama/ollama-client";
import { buildOllamaBody } from "./ollama/request";
import { OllamaParser } from "./ollama/response";
import { LOCAL_WINDOW, MAX_ANSWER_TOKENS } from "./window";

/** Earlier versions cannot be told to refuse a prompt that is too long. A development build is 0.0.0. */
const TOO_OLD = /^0\.([1-9]|1[0-2])\./;

const Shown = z.object({
  model_info: z.record(z.string(), z.unknown()),
  capabilities: z.array(z.string()).optional(),
});

/**
 * A model on Ollama's native API, the only one of its APIs that sets the window and never cuts a prompt.
 * Undefined for another server that only imitates Ollama's address. Load this with import().
 */
export async function connectOllama(
  provider: ProviderId,
  options: ModelOptions,
  host: string,
  version: string,
): Promise<Model | undefined> {
  const { id, endpoint } = options;
  const shown = await lookUp(options, undefined, (call) =>
    ollamaClient(options, host, call).show({ model: id }),
  );
  const create = (served: Served): Model =>
    httpModel(
      provider,
      { ...options, served: { ...served, isSelfHosted: true } },
      ollamaApi(options, host, served.contextWindow),
    );
  const refuse = (kind: "model" | "endpoint", message: string): Model =>
    create({ problem: { kind, message } });
  if ("failure" in shown) {
    const { kind, message } = shown.failure;
    if (kind === "endpoint" && shown.status !== undefined) return undefined;
    return refuse(kind === "model" ? kind : "endpoint", message);
  }

  const { data } = Shown.safeParse(shown.value);
  if (!data) return undefined;
  if (TOO_OLD.test(version)) {
    const message = `Ollama ${version} at ${endpoint} cuts long prompts without an error. Update it to 0.13 or later.`;
    return refuse("endpoint", message);
  }
  if (data.capabilities?.includes("tools") === false) {
    return refuse("model", `The model ${id} at ${endpoint} cannot call tools. Choose another model.`);
  }
  const trained = data.model_info[`${String(data.model_info["general.architecture"])}.context_length`];
  const wanted = options.contextWindow ?? LOCAL_WINDOW;
  return create({ contextWindow: Math.min(wanted, z.int().positive().catch(wanted).parse(trained)) });
}

function ollamaApi(options: ModelOptions, host: string, largest = LOCAL_WINDOW): Api {
  // Each change of the window reloads the model, so it only grows, and by doubling.
  let window = Math.min(largest, LOCAL_WINDOW);
  return {
    name: "Ollama",
    optionalFeatures: { effort: /think/, small_window: /exceeds the context length/ },
    buildRequest(request) {
      const { options: settings, ...chat } = buildOllamaBody(options, request);
      const needed = request.omitted.has("small_window")
        ? largest
        : estimateTokens(JSON.stringify(chat).length) + MAX_ANSWER_TOKENS;
      while (window < Math.min(needed, largest)) window = Math.min(largest, window * 2);
      const body = { ...chat, options: { ...settings, num_ctx: window } };
      return {
        body,
        send: (call) => Promise.resolve(streamChat(ollamaClient(options, host, call), body)),
        createParser: (listener) => new OllamaParser(listener, largest),
      };
    },
  };
}
