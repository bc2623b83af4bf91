import { calcPrice, findProvider, type PriceOptions, type Provider } from "@pydantic/genai-prices";
import { NO_USAGE, promptTokens, type Usage } from "../protocol/usage";
import { claudeName } from "./catalogue";
import { isLocal } from "./endpoint";

// The prices and windows that are bundled in @pydantic/genai-prices. Load this with import(): the list is large.

export interface Listing {
  contextWindow: number | undefined;
  /** In USD, for one request. Do not pass a sum of requests: the price can depend on the prompt's length. */
  cost(usage: Usage): number;
}

/** What the library lacks. */
const ADDITIONS: Provider = {
  id: "anthropic",
  name: "Anthropic",
  api_pattern: "",
  models: [
    {
      id: "claude-fable-5-2",
      match: { equals: "claude-fable-5-2" },
      context_window: 1_000_000,
      prices: { input_mtok: 8, output_mtok: 40, cache_read_mtok: 0.2, cache_write_mtok: 10 },
    },
  ],
};

/** A model's entry at this server if the list has one, and otherwise at its maker. */
export function listingOf(id: string, endpoint = ""): Listing | undefined {
  const name = claudeName(id) ?? id.replace(/^.*\//, "");
  const server = findProvider({ providerApiUrl: endpoint });
  const places: [string, PriceOptions][] = [
    [name, { provider: ADDITIONS }],
    ...(server ? [[id, { provider: server }] satisfies [string, PriceOptions]] : []),
    [name, {}],
  ];
  for (const [model, options] of places) {
    const price = (usage: Usage): ReturnType<typeof calcPrice> =>
      calcPrice(
        {
          input_tokens: promptTokens(usage),
          cache_read_tokens: usage.cacheRead,
          cache_write_tokens: usage.cacheWrite,
          output_tokens: usage.output,
        },
        model,
        options,
      );
    const listed = price(NO_USAGE)?.model;
    // The library matches loosely, and would take deepseek-r1:8b on this machine for DeepSeek's own service.
    if (!listed || (isLocal(endpoint) && !name.startsWith(listed.id))) continue;
    return { contextWindow: listed.context_window, cost: (usage) => price(usage)?.total_price ?? 0 };
  }
  return undefined;
}
