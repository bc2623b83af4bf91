import * as z from "zod";
import type { Api, Connection, ModelOptions, Served } from "./api/api";
import { lookUp } from "./api/call";
import { httpModel, type ModelList } from "./api/http-model";
import { connectModel } from "./connect";
import type { Model } from "./model";
import { ChatParser } from "./openai/chat-parser";
import { buildChatBody, CHAT_FEATURES } from "./openai/chat-request";
import { openaiClient } from "./openai/openai-client";
import { ResponsesParser } from "./openai/responses-parser";
import { buildResponsesBody, RESPONSES_FEATURES } from "./openai/responses-request";

// OpenAI, Azure and compatible servers. Load this with import(): the SDK is large.

const Window = z.int().positive().optional().catch(undefined);
/** The names that vLLM, gateways and Groq give to a model's window in their lists. */
const ListedModel = z.object({ max_model_len: Window, context_length: Window, context_window: Window });

export function connectOpenai(options: ModelOptions, isWellKnown = false): Promise<Model> {
  const isVendor = isWellKnown || usesResponsesApi(options.endpoint);
  return connectModel(options, { provider: "openai", isVendor, describe, createModel: openaiModel });
}

export function openaiModel(options: ModelOptions): Model {
  const api: Api = {
    name: "an OpenAI API",
    // A gateway in front of OpenAI passes on its advice to use the Responses API for tools with reasoning.
    optionalFeatures: { chat_completions: /v1\/responses/, ...CHAT_FEATURES, ...RESPONSES_FEATURES },
    buildRequest(prompt) {
      if (usesResponsesApi(options.endpoint) || prompt.omitted.has("chat_completions")) {
        const body = buildResponsesBody(options, prompt);
        return {
          body,
          send: ({ fetch, ...call }) => openaiClient({ ...options, fetch }).responses.create(body, call),
          createParser: (listener) => new ResponsesParser(listener),
        };
      }
      const body = buildChatBody(options, prompt);
      return {
        body,
        send: ({ fetch, ...call }) => openaiClient({ ...options, fetch }).chat.completions.create(body, call),
        createParser: (listener) => new ChatParser(listener),
      };
    },
  };
  return httpModel("openai", options, api, listOpenaiModels);
}

export function listOpenaiModels(connection: Connection, signal?: AbortSignal): Promise<ModelList> {
  return lookUp(connection, signal, async ({ fetch, ...call }) => {
    const { data } = await openaiClient({ ...connection, fetch }).models.list(call);
    // Gemini lists "models/NAME", and takes NAME.
    return data.map(({ id }) => id.replace(/^models\/(?=gem)/, "")).sort();
  });
}

async function describe(options: ModelOptions): Promise<Served> {
  if (usesResponsesApi(options.endpoint)) return {};
  const found = await lookUp(options, undefined, async ({ fetch, ...call }) => {
    const { data } = await openaiClient({ ...options, fetch }).models.list(call);
    const listed = ListedModel.parse(data.find(({ id }) => id === options.id));
    return listed.max_model_len ?? listed.context_length ?? listed.context_window;
  });
  return "value" in found ? { contextWindow: found.value } : {};
}

/**
 * OpenAI's current models combine tools with reasoning only in the Responses API. Azure is recognised by its
 * path, since it can have a custom domain. Groq uses the same path for Chat Completions.
 */
export function usesResponsesApi(endpoint: string): boolean {
  const { hostname, pathname } = new URL(endpoint);
  return (
    /(^|\.)api\.openai\.com$/.test(hostname) ||
    (pathname.endsWith("/openai/v1") && hostname !== "api.groq.com")
  );
}
