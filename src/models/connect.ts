import * as z from "zod";
import type { ModelOptions, Served } from "./api/api";
import { getJson } from "./api/call";
import { findModel } from "./catalogue";
import { isLocal } from "./endpoint";
import type { Model, ProviderId } from "./model";

/** How a provider reaches a model on a server that is not Ollama. */
interface BackEnd {
  provider: ProviderId;
  /** Whether the server is a vendor's own service, which is known without asking. */
  isVendor: boolean;
  /** What the provider's own API says of the model. */
  describe(options: ModelOptions): Promise<Served>;
  createModel(options: ModelOptions): Model;
}

const OllamaVersion = z.object({ version: z.string() });

const LlamaCppProperties = z.object({
  default_generation_settings: z.object({ n_ctx: z.int() }),
  chat_template_caps: z.object({ supports_tools: z.boolean() }).optional(),
});

const LmStudioModel = z.object({ loaded_context_length: z.int().positive() });

/**
 * Asks a server what it is and what window the model has there. The questions are free, and hold no reviewed
 * text. It never rejects: a model that cannot be used fails its first request, without sending it.
 */
export async function connectModel(options: ModelOptions, backEnd: BackEnd): Promise<Model> {
  if (backEnd.isVendor) return backEnd.createModel({ ...options, served: await backEnd.describe(options) });

  const root = options.endpoint.replace(/\/v1$/, "");
  const id = encodeURIComponent(options.id);
  const [version, properties, lmStudio, described] = await Promise.all([
    getJson(options, `${root}/api/version`, OllamaVersion),
    getJson(options, `${root}/props?model=${id}`, LlamaCppProperties),
    getJson(options, `${root}/api/v0/models/${id}`, LmStudioModel),
    findModel(options.id) ? {} : backEnd.describe(options),
  ]);
  const create = (served: Served): Model => backEnd.createModel({ ...options, served });

  if ("value" in version) {
    const { connectOllama } = await import("./ollama");
    const model = await connectOllama(backEnd.provider, options, root, version.value.version);
    if (model) return model;
  } else if (version.status === undefined && isLocal(options.endpoint)) {
    // If this is Ollama and it wakes up later, it would cut every prompt to its default window.
    const { kind, message, wentSilent } = version.failure;
    if (kind === "endpoint" || wentSilent) return create({ problem: { kind: "endpoint", message } });
  }
  if ("value" in properties) return create(llamaCpp(options, properties.value));
  if ("value" in lmStudio) return create({ contextWindow: lmStudio.value.loaded_context_length });
  return create(described);
}

function llamaCpp({ id, endpoint }: ModelOptions, properties: z.infer<typeof LlamaCppProperties>): Served {
  const message = `The model ${id} at ${endpoint} cannot call tools. Choose another model, or start the server with a chat template that has tools.`;
  return {
    isSelfHosted: true,
    contextWindow: properties.default_generation_settings.n_ctx || undefined,
    problem: properties.chat_template_caps?.supports_tools === false ? { kind: "model", message } : undefined,
  };
}
