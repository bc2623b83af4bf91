import type OpenAI from "openai";
import { sha256 } from "../../util/hash";
import { JsonObject } from "../../protocol/rounds/lenient";
import type { ModelOptions, Prompt } from "../api/api";
import { COMMON_FEATURES, outputLimitFor } from "./common";

type Item = OpenAI.Responses.ResponseInputItem;

export const RESPONSES_FEATURES = {
  strict: /\bstrict|invalid schema|invalid_function_parameters/i,
  prompt_cache_breakpoint: /prompt_cache_breakpoint/,
  prompt_cache_key: /prompt_cache_key/,
  encrypted_reasoning: /encrypted.content.*not supported|"param":"include/i,
  ...COMMON_FEATURES,
};

/** Models before GPT-5.6 cache every prefix. Later ones match only at a breakpoint. */
const CACHES_WITHOUT_BREAKPOINTS = /^(?:gpt-(?:[34]|5(?:\.[0-5])?(?![.\d]))|o\d)/;

/** Sampling parameters are left out, because a model rejects them while it reasons. */
export function buildResponsesBody(
  { id, effort: wanted }: Pick<ModelOptions, "id" | "effort">,
  { prefix, turns, omitted, maxOutputTokens }: Prompt,
): OpenAI.Responses.ResponseCreateParamsStreaming {
  const uses = (feature: keyof typeof RESPONSES_FEATURES): boolean => !omitted.has(feature);
  const effort = uses("effort") ? wanted : undefined;
  const breakpoint =
    uses("prompt_cache_breakpoint") && !CACHES_WITHOUT_BREAKPOINTS.test(id)
      ? ({ prompt_cache_breakpoint: { mode: "explicit" } } as const)
      : {};
  const tools = prefix.tools.map(({ name, description, schema, strict = true }) => ({
    type: "function" as const,
    name,
    description,
    parameters: schema,
    strict: strict && uses("strict") && canBeStrict(schema),
  }));

  const messages = turns.flatMap(({ input, output = [] }, index): Item[] => {
    if (typeof input !== "string") {
      const results = input.map(({ id, text }) => ({
        type: "function_call_output" as const,
        call_id: id,
        output: text,
      }));
      return [...results, ...(output as Item[])];
    }
    const shared = index === 0 ? [prefix.material, prefix.codeRead] : [];
    const material = shared.flatMap((block) => (block ? { ...text(block), ...breakpoint } : []));
    return [{ role: "user", content: [...material, text(input)] }, ...(output as Item[])];
  });

  return {
    model: id,
    stream: true,
    // Otherwise a project's logging settings may keep the reviewed code.
    store: false,
    ...(uses("encrypted_reasoning") && { include: ["reasoning.encrypted_content"] }),
    max_output_tokens: outputLimitFor(effort, maxOutputTokens, omitted),
    ...(uses("prompt_cache_key") && {
      prompt_cache_key: sha256(prefix.rules + (prefix.material ?? "")).slice(0, 32),
    }),
    ...(effort && { reasoning: { effort } }),
    ...(tools.length > 0 && { tools }),
    input: [
      { role: "developer", content: [{ ...text(prefix.rules), ...(prefix.material ? {} : breakpoint) }] },
      ...messages,
    ],
  };
}

function text(content: string): OpenAI.Responses.ResponseInputText {
  return { type: "input_text", text: content };
}

/** A strict schema must close every object and require all of its properties. */
function canBeStrict(schema: unknown): boolean {
  if (Array.isArray(schema)) return schema.every(canBeStrict);
  const node = JsonObject.safeParse(schema).data;
  if (!node) return true;
  const properties = JsonObject.safeParse(node.properties).data ?? {};
  const required: unknown[] = Array.isArray(node.required) ? node.required : [];
  const isClosed =
    node.additionalProperties === false && Object.keys(properties).every((key) => required.includes(key));
  return (
    (node.type !== "object" || isClosed) && canBeStrict([Object.values(properties), node.items, node.anyOf])
  );
}
