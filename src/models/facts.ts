import type { ModelOptions } from "./api/api";
import { findModel, outputLimit } from "./catalogue";
import { isLocal } from "./endpoint";
import type { Model } from "./model";
import { listingOf } from "./price-list";
import { costAt } from "./prices";
import { LOCAL_WINDOW, promptRoom } from "./window";

/** What is known of a model without a key or a request. It is enough to split a review and to price it. */
export type ModelFacts = Pick<Model, "id" | "endpoint" | "contextTokens" | "outputTokens" | "cost">;

type Described = Pick<ModelOptions, "id" | "endpoint" | "effort" | "prices" | "contextWindow" | "served">;

/** Load this with import(), since it loads the price list. */
export function factsOf({ id, endpoint, effort, prices, contextWindow, served }: Described): ModelFacts {
  const listing = served?.isSelfHosted ? undefined : listingOf(id, endpoint);
  // The user cannot raise a window that the server states, or Claude's. Others in the list may be out of date.
  const stated = served?.contextWindow ?? (findModel(id) && listing?.contextWindow);
  const limits = [contextWindow, stated].flatMap((limit) => limit ?? []);
  const assumed = listing?.contextWindow ?? (isLocal(endpoint) ? LOCAL_WINDOW : undefined);
  const window = limits.length > 0 ? Math.min(...limits) : assumed;
  return {
    id,
    endpoint,
    contextTokens: window && promptRoom(window),
    outputTokens: outputLimit(effort),
    cost: (usage) => (prices ? costAt(prices, usage) : (listing?.cost(usage) ?? null)),
  };
}
