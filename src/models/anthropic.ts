import * as z from "zod";
import { anthropicClient } from "./anthropic/anthropic-client";
import { capabilitiesOf } from "./anthropic/capabilities";
import { buildBody, OPTIONAL_FEATURES } from "./anthropic/request";
import { MessageParser } from "./anthropic/response";
import type { Api, Connection, ModelOptions, Served } from "./api/api";
import { lookUp } from "./api/call";
import { httpModel, type ModelList } from "./api/http-model";
import { claudeName, findModel } from "./catalogue";
import { connectModel } from "./connect";
import { ANTHROPIC_URL } from "./endpoint";
import type { Model } from "./model";

// Anthropic's Messages API and compatible servers. Load this with import(): the SDK is large.

const Limit = z.int().positive().optional().catch(undefined);
const ModelInfo = z.object({ max_input_tokens: Limit, max_tokens: Limit });

export function connectAnthropic(options: ModelOptions): Promise<Model> {
  const isVendor = options.endpoint === ANTHROPIC_URL;
  return connectModel(options, { provider: "anthropic", isVendor, describe, createModel: anthropicModel });
}

export function anthropicModel(options: ModelOptions): Model {
  const capabilities = capabilitiesOf(options);
  const api: Api = {
    name: "a Messages API",
    optionalFeatures: OPTIONAL_FEATURES,
    buildRequest(prompt) {
      const body = buildBody(options, capabilities, prompt);
      return {
        body,
        send: ({ fetch, ...call }) => anthropicClient({ ...options, fetch }).messages.create(body, call),
        createParser: (listener) => new MessageParser(listener),
      };
    },
  };
  return httpModel("anthropic", options, api, listAnthropicModels);
}

export function listAnthropicModels(connection: Connection, signal?: AbortSignal): Promise<ModelList> {
  return lookUp(connection, signal, async ({ fetch, ...call }) => {
    const { data } = await anthropicClient({ ...connection, fetch }).models.list({ limit: 1000 }, call);
    return data.map(({ id }) => id);
  });
}

/** A Claude model that the catalogue lacks is looked up in the Models API. */
async function describe(options: ModelOptions): Promise<Served> {
  if (findModel(options.id) || !claudeName(options.id)) return {};
  const found = await lookUp(options, undefined, async ({ fetch, ...call }) =>
    ModelInfo.parse(await anthropicClient({ ...options, fetch }).models.retrieve(options.id, null, call)),
  );
  if ("failure" in found) return {};
  return { contextWindow: found.value.max_input_tokens, outputTokens: found.value.max_tokens };
}
