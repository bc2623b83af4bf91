import Anthropic, { type ClientOptions } from "@anthropic-ai/sdk";

export interface Connection {
  /** From `parseEndpoint`. */
  endpoint: string;
  apiKey: string | undefined;
  fetch?: typeof fetch;
}

/** An SDK client that takes nothing from the environment, never retries, and talks only to its endpoint. */
export class IsolatedClient extends Anthropic {
  /** The SDK keeps its settled options here, though its published types leave the field out. */
  declare private readonly _options: ClientOptions;

  constructor({ endpoint, apiKey, fetch: givenFetch }: Connection) {
    const key = apiKey?.trim();
    super({
      baseURL: endpoint,
      // Without a key the SDK would look for one in variables and profiles. The placeholder is never sent.
      apiKey: key || "none",
      webhookKey: null,
      maxRetries: 0,
      logLevel: "off",
      openTelemetry: false,
      // A redirect would carry the reviewed code, and perhaps the key, somewhere that the user did not choose.
      fetchOptions: { redirect: "manual" },
      // VS Code replaces the global fetch to apply its proxy setting, so it is looked up at each call.
      fetch: (url, init) => (givenFetch ?? fetch)(url, init),
    });
    // The constructor merges ANTHROPIC_CUSTOM_HEADERS into these, and no option stops it.
    this._options.defaultHeaders = key ? {} : { authorization: null };
  }
}
