import type Anthropic from "@anthropic-ai/sdk";
import type { ModelOptions, Prompt, Turn } from "../api/api";
import { EFFORTS, outputLimit, type Effort } from "../catalogue";
import type { Capabilities } from "./capabilities";

type UserBlock = Anthropic.TextBlockParam | Anthropic.ToolResultBlockParam;

export const OPTIONAL_FEATURES = {
  strict: /\bstrict|grammar|structured.outputs?|schemas? (is|are|contains?) too/i,
  cache_control: /cache.control|prompt.cach/i,
  effort: /output_config|effort/i,
  is_error: /is_error/,
  long_output: /max_tokens/,
  medium_output: /max_tokens/,
};

/** The output limits to try, in turn, with a server that rejected a higher one. */
const MEDIUM_OUTPUT_TOKENS = 8192;
const SHORT_OUTPUT_TOKENS = 4096;

/**
 * Sampling, `tool_choice` and `thinking` are left out on purpose: each is rejected by some current model, and
 * every model accepts their absence.
 */
export function buildBody(
  options: Pick<ModelOptions, "id" | "effort">,
  model: Capabilities,
  { prefix, turns, omitted, maxOutputTokens }: Prompt,
): Anthropic.MessageCreateParamsStreaming {
  const uses = (feature: keyof typeof OPTIONAL_FEATURES): boolean => !omitted.has(feature);
  const effort = uses("effort") ? nearestEffort(model, options.effort) : undefined;
  const breakpoint = uses("cache_control") ? ({ cache_control: { type: "ephemeral" } } as const) : {};
  const tools = prefix.tools.map(({ name, description, schema, strict = true }) => ({
    name,
    description,
    input_schema: { ...schema, type: "object" as const },
    ...(strict && model.strictTools && uses("strict") && { strict: true }),
  }));

  const messages = turns.flatMap(({ input, output }, index): Anthropic.MessageParam[] => {
    const blocks = userBlocks(input, uses("is_error"));
    // The last turn writes the cache for the next request, and the one before reads what the last request wrote.
    // The service looks only 20 blocks back from a breakpoint, and a turn with many calls is longer than that.
    const marked = index >= turns.length - 2 ? blocks.at(-1) : undefined;
    const content = blocks.map((block) => (block === marked ? { ...block, ...breakpoint } : block));
    const shared = index === 0 ? [prefix.material, prefix.codeRead].flatMap((text) => text || []) : [];
    content.unshift(...shared.map((text) => ({ type: "text" as const, text, ...breakpoint })));
    const reply = output && { role: "assistant" as const, content: output as Anthropic.ContentBlock[] };
    return [{ role: "user", content }, ...(reply ? [reply] : [])];
  });

  const longest = uses("long_output") ? outputLimit(effort) : MEDIUM_OUTPUT_TOKENS;
  return {
    model: options.id,
    max_tokens: Math.min(
      model.outputTokens,
      maxOutputTokens,
      uses("medium_output") ? longest : SHORT_OUTPUT_TOKENS,
    ),
    stream: true,
    ...(effort && { output_config: { effort } }),
    ...(tools.length > 0 && { tools }),
    // The shared prefix ends with the material, or with the rules when there is none.
    system: [{ type: "text", text: prefix.rules, ...(prefix.material ? {} : breakpoint) }],
    messages,
  };
}

function userBlocks(input: Turn["input"], flagsErrors: boolean): UserBlock[] {
  if (typeof input === "string") return [{ type: "text", text: input }];
  return input.map(({ id, text, isError }) => ({
    type: "tool_result",
    tool_use_id: id,
    content: text,
    ...(flagsErrors && { is_error: isError }),
  }));
}

/** The highest effort that the model supports, up to the one wanted. */
function nearestEffort({ efforts }: Capabilities, wanted: Effort | undefined): Effort | undefined {
  return wanted && efforts.findLast((effort) => EFFORTS.indexOf(effort) <= EFFORTS.indexOf(wanted));
}
