import type { ModelOptions } from "./api/api";
import type { ListModels } from "./api/http-model";
import { DEFAULT_BUDGET_MODEL, DEFAULT_MODEL } from "./catalogue";
import { ANTHROPIC_URL, isLocal, OPENAI_URL, parseAnthropicEndpoint, parseOpenaiEndpoint } from "./endpoint";
import { AGENT_PROVIDER, PROVIDER_IDS, type Model, type ProviderId } from "./model";

interface Provider {
  name: string;
  /** Whether requests cost money by the token, so that the cost limit applies. */
  billsPerToken: boolean;
}

/** A provider that is reached over HTTP, from both the editor and the command line. */
interface HttpProvider extends Provider {
  /** The provider's own server, which always needs a key. */
  defaultEndpoint: string;
  /** Normalises a base URL. Empty text gives the default. Throws an InputError for an invalid one. */
  parseEndpoint(text: string): string;
  /** Undefined when the user has to name a model. */
  defaultModels: { main: string; budget: string } | undefined;
  /** The environment variables that the command line reads. The key and headers belong to the base URL. */
  variables: { key: string; baseUrl: string; headers: Record<string, string>; customHeaders?: string };
  /** Matches a key that the provider itself issued. */
  keyPattern: RegExp;
  /** Loads the provider's SDK. Nothing else does. */
  load(): Promise<{ createModel: (options: ModelOptions) => Promise<Model>; listModels: ListModels }>;
}

export type HttpProviderId = Exclude<ProviderId, "vscode">;

/** To add a provider, add its id to PROVIDER_IDS and to the manifest's `miroprism.provider`, and a row here. */
export const PROVIDERS: Record<HttpProviderId, HttpProvider> & Record<ProviderId, Provider> = {
  anthropic: {
    name: "Anthropic",
    billsPerToken: true,
    defaultEndpoint: ANTHROPIC_URL,
    parseEndpoint: parseAnthropicEndpoint,
    defaultModels: { main: DEFAULT_MODEL, budget: DEFAULT_BUDGET_MODEL },
    variables: { key: "ANTHROPIC_API_KEY", baseUrl: "ANTHROPIC_BASE_URL", headers: {} },
    keyPattern: /^sk-ant-[a-z]+\d+-/,
    async load() {
      const { connectAnthropic, listAnthropicModels } = await import("./anthropic");
      return { createModel: connectAnthropic, listModels: listAnthropicModels };
    },
  },
  openai: {
    name: "OpenAI",
    billsPerToken: true,
    defaultEndpoint: OPENAI_URL,
    parseEndpoint: parseOpenaiEndpoint,
    defaultModels: undefined,
    variables: {
      key: "OPENAI_API_KEY",
      baseUrl: "OPENAI_BASE_URL",
      headers: { "OpenAI-Organization": "OPENAI_ORG_ID", "OpenAI-Project": "OPENAI_PROJECT_ID" },
      customHeaders: "OPENAI_CUSTOM_HEADERS",
    },
    keyPattern: /^sk-/,
    async load() {
      const { connectOpenai, listOpenaiModels } = await import("./openai");
      return {
        createModel: (options) => connectOpenai(options, requiresKey({ ...options, provider: "openai" })),
        listModels: listOpenaiModels,
      };
    },
  },
  vscode: { name: "VS Code", billsPerToken: false },
};

export const DEFAULT_PROVIDER = "anthropic" satisfies HttpProviderId;

export const HTTP_PROVIDER_IDS = PROVIDER_IDS.filter((id) => id !== "vscode");

export interface Server {
  provider: HttpProviderId;
  /** A normalised base URL. */
  endpoint: string;
}

/** A well-known compatible server. */
export interface Preset extends Server {
  id: string;
  name: string;
  /** The variable that holds its key. A local server has none. */
  keyVariable?: string;
}

export const PRESETS: readonly Preset[] = [
  preset("ollama", "Ollama", "http://localhost:11434/v1"),
  preset("lmstudio", "LM Studio", "http://localhost:1234/v1"),
  preset("openrouter", "OpenRouter", "https://openrouter.ai/api/v1", "OPENROUTER_API_KEY"),
  preset("gemini", "Gemini", "https://generativelanguage.googleapis.com/v1beta/openai", "GEMINI_API_KEY"),
  preset("deepseek", "DeepSeek", "https://api.deepseek.com/v1", "DEEPSEEK_API_KEY"),
];

export function presetAt({ provider, endpoint }: Server): Preset | undefined {
  return PRESETS.find((one) => one.provider === provider && one.endpoint === endpoint);
}

/** Whether a server is known to refuse requests without a key. */
export function requiresKey(server: Server): boolean {
  return (
    server.endpoint === PROVIDERS[server.provider].defaultEndpoint ||
    presetAt(server)?.keyVariable !== undefined
  );
}

/** Whether a model's requests can cost money by the token. A server on this machine is assumed to be free. */
export function isBilled({
  provider,
  endpoint = "",
  isSelfHosted,
}: Pick<Model, "provider" | "endpoint" | "isSelfHosted">): boolean {
  if (provider === undefined || provider === AGENT_PROVIDER) return false;
  return PROVIDERS[provider].billsPerToken && !isSelfHosted && !isLocal(endpoint);
}

function preset(id: string, name: string, endpoint: string, keyVariable?: string): Preset {
  return { id, name, provider: "openai", endpoint, keyVariable };
}
