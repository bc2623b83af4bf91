import type { Usage } from "../../src/protocol/usage";
import type { Body } from "./body";
import { rulesOf } from "./models";
import { promptTokens, type Prefix } from "./prompt";

const LOOK_BACK_BLOCKS = 20;
const LIFE_MS = { "5m": 5 * 60_000, "1h": 60 * 60_000 };

export interface Bill {
  usage: Usage;
  /** Writes and renews the entries. Call it when the response starts. */
  commit: () => void;
}

/** The service's prompt cache, as its documentation describes it. */
export class PromptCache {
  private readonly entries = new Map<string, { usedAt: number; lifeMs: number }>();

  constructor(private readonly now: () => number) {}

  /** Prices the input of a request that has just arrived. The life of its entries runs from this moment. */
  bill(body: Body, prefixes: readonly Prefix[]): Bill {
    const arrivedAt = this.now();
    const minimum = rulesOf(body.model)?.minCachedTokens ?? Infinity;
    const breakpoints = prefixes.filter((prefix) => prefix.breakpoint && prefix.tokens >= minimum);

    const reachable = breakpoints.flatMap((breakpoint) =>
      prefixes.slice(0, prefixes.indexOf(breakpoint) + 1).slice(-LOOK_BACK_BLOCKS),
    );
    const hit = prefixes.findLast((prefix) => {
      const entry = reachable.includes(prefix) && this.entries.get(keyOf(body, prefix));
      return entry && arrivedAt < entry.usedAt + entry.lifeMs;
    });

    const cacheRead = hit?.tokens ?? 0;
    const cached = promptTokens(breakpoints);
    return {
      usage: { input: promptTokens(prefixes) - cached, output: 0, cacheRead, cacheWrite: cached - cacheRead },
      commit: () => {
        const read = hit && this.entries.get(keyOf(body, hit));
        if (read) read.usedAt = arrivedAt;
        for (const prefix of breakpoints) {
          const lifeMs = LIFE_MS[prefix.breakpoint?.ttl ?? "5m"];
          this.entries.set(keyOf(body, prefix), { usedAt: arrivedAt, lifeMs });
        }
      },
    };
  }
}

/** Some parameters are part of the key from a certain section onwards. */
function keyOf(body: Body, { hash, section }: Prefix): string {
  const parameters = {
    tools: [],
    system: [body.output_config?.format],
    messages: [body.output_config, body.tool_choice, body.thinking],
  };
  return JSON.stringify([body.model, hash, parameters[section]]);
}
