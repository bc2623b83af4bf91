import type { Body } from "./body";

/** What the service allows a model. Kept apart from the product's catalogue, so that each checks the other. */
export interface ModelRules {
  contextTokens: number;
  outputTokens: number;
  /** A shorter prefix is silently left uncached. */
  minCachedTokens: number;
  thinksByDefault: boolean;
  thinkingTypes: string[];
  /** Thinking types that are refused above effort `high`. */
  lowEffortThinkingTypes: string[];
  efforts: string[];
  allowsForcedTool: boolean;
  allowsPrefill: boolean;
  /** A thinking block is valid only after the conversation that produced it. */
  bindsThinking: boolean;
}

const NEWEST: ModelRules = {
  contextTokens: 1_000_000,
  outputTokens: 128_000,
  minCachedTokens: 512,
  thinksByDefault: true,
  thinkingTypes: ["adaptive"],
  lowEffortThinkingTypes: [],
  efforts: ["low", "medium", "high", "xhigh", "max"],
  allowsForcedTool: false,
  allowsPrefill: false,
  bindsThinking: true,
};
const VERSION_5 = {
  ...NEWEST,
  thinkingTypes: ["adaptive", "disabled"],
  allowsForcedTool: true,
  bindsThinking: false,
};
const VERSION_4_6 = {
  ...VERSION_5,
  thinksByDefault: false,
  thinkingTypes: ["adaptive", "enabled", "disabled"],
  efforts: ["low", "medium", "high", "max"],
};

const MODELS = new Map<string, ModelRules>(
  Object.entries({
    "claude-fable-5-2": NEWEST,
    "claude-fable-5-1": NEWEST,
    "claude-fable-5": { ...NEWEST, bindsThinking: false },
    "claude-opus-5-5": NEWEST,
    "claude-sonnet-5-5": {
      ...NEWEST,
      thinkingTypes: ["adaptive", "between_tools"],
      lowEffortThinkingTypes: ["between_tools"],
    },
    "claude-haiku-5-5": { ...VERSION_5, lowEffortThinkingTypes: ["disabled"], bindsThinking: true },
    "claude-opus-5": { ...VERSION_5, lowEffortThinkingTypes: ["disabled"] },
    "claude-sonnet-5": { ...VERSION_5, minCachedTokens: 1024 },
    "claude-opus-4-8": { ...VERSION_5, thinksByDefault: false, minCachedTokens: 1024 },
    "claude-opus-4-7": { ...VERSION_5, thinksByDefault: false, minCachedTokens: 2048 },
    "claude-opus-4-6": { ...VERSION_4_6, minCachedTokens: 4096 },
    "claude-sonnet-4-6": { ...VERSION_4_6, minCachedTokens: 1024 },
    "claude-haiku-4-5": {
      ...VERSION_4_6,
      contextTokens: 200_000,
      outputTokens: 64_000,
      minCachedTokens: 4096,
      thinkingTypes: ["enabled", "disabled"],
      efforts: [],
      allowsPrefill: true,
    },
  }),
);

/** Undefined for a retired or unknown Claude model, and for any model of a compatible server. */
export function rulesOf(id: string): ModelRules | undefined {
  return MODELS.get(id.replace(/-\d{8}$/, ""));
}

export function forcesTool(body: Body): boolean {
  return body.tool_choice?.type === "any" || body.tool_choice?.type === "tool";
}

/** Whether the response to this request opens with a thinking block. */
export function thinks(body: Body): boolean {
  const rules = rulesOf(body.model);
  if (!rules || forcesTool(body)) return false;
  return body.thinking ? ["adaptive", "enabled"].includes(body.thinking.type) : rules.thinksByDefault;
}
