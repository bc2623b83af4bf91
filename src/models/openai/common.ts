import * as z from "zod";
import { JsonObject, fromJson } from "../../protocol/rounds/lenient";
import { NO_USAGE, type Usage } from "../../protocol/usage";
import { outputLimit, type Effort } from "../catalogue";
import type { ToolCall } from "../model";

// What the Responses API and Chat Completions have in common.

const OUTPUT_LIMIT = /max_(output_|completion_)?tokens|in the (output|completion)/;

export const COMMON_FEATURES = {
  effort: /effort|"param":"reasoning|does not support thinking/i,
  usual_output_limit: OUTPUT_LIMIT,
  output_limit: OUTPUT_LIMIT,
};

/** A server that rejects an output limit as too high has a lower one of its own, which then applies. */
export function outputLimitFor(
  effort: Effort | undefined,
  maxOutputTokens: number,
  omitted: ReadonlySet<string>,
): number | undefined {
  const usual = outputLimit(effort);
  if (maxOutputTokens < usual) return omitted.has("output_limit") ? undefined : maxOutputTokens;
  return omitted.has("usual_output_limit") ? undefined : usual;
}

const Count = z.number().nonnegative().catch(0);
const Usd = z.number().nonnegative().optional().catch(undefined);
const Details = z
  .object({ cached_tokens: Count, cache_write_tokens: Count })
  .catch({ cached_tokens: 0, cache_write_tokens: 0 });
const ReportedUsage = z.object({
  input_tokens: Count,
  output_tokens: Count,
  input_tokens_details: Details,
  prompt_tokens: Count,
  completion_tokens: Count,
  prompt_tokens_details: Details,
  total_tokens: Count,
  /** DeepSeek's name for cached tokens. */
  prompt_cache_hit_tokens: Count,
  /** OpenRouter's price in USD. With the user's own provider key it is only a fee, beside the provider's price. */
  cost: Usd,
  is_byok: z.boolean().catch(false),
  cost_details: z.object({ upstream_inference_cost: Usd }).catch({ upstream_inference_cost: undefined }),
});

/** Reads the usage of either API. Unlike ours, their input count includes cached tokens. */
export function readUsage(value: unknown): { usage: Usage; cost?: number } {
  const { data } = ReportedUsage.safeParse(value);
  if (!data) return { usage: NO_USAGE };
  const prompt = data.input_tokens || data.prompt_tokens;
  const details = data.input_tokens ? data.input_tokens_details : data.prompt_tokens_details;
  const cacheRead = details.cached_tokens || data.prompt_cache_hit_tokens;
  const cacheWrite = details.cache_write_tokens;
  // Some servers count thinking in the total alone.
  const output = Math.max(data.output_tokens || data.completion_tokens, prompt && data.total_tokens - prompt);
  const input = Math.max(0, prompt - cacheRead - cacheWrite);
  const upstream = data.is_byok ? data.cost_details.upstream_inference_cost : 0;
  const cost = data.cost === undefined || upstream === undefined ? undefined : data.cost + upstream;
  return { usage: { input, output, cacheRead, cacheWrite }, cost };
}

/** Broken JSON stays a string, which no tool's schema accepts, so it is never taken for a whole answer. */
export function toolCall(id: string, name: string, json: string): ToolCall {
  return { id, name, input: json.trim() === "" ? {} : fromJson(json) };
}

/** A call's arguments as they are sent back. Servers reject a history that holds broken JSON. */
export function replayableArguments(json: string): string {
  return isWhole(json) ? json : "{}";
}

export function isWhole(json: string): boolean {
  return JsonObject.safeParse(fromJson(json)).success;
}
