import * as z from "zod";

const CacheControl = z.strictObject({ type: z.literal("ephemeral"), ttl: z.enum(["5m", "1h"]).optional() });
export type CacheControl = z.infer<typeof CacheControl>;
const cacheable = { cache_control: CacheControl.nullish() };

const JsonObject = z.record(z.string(), z.unknown());

const Text = z.strictObject({
  type: z.literal("text"),
  text: z.string(),
  citations: z.null().optional(),
  ...cacheable,
});

const Block = z.discriminatedUnion("type", [
  Text,
  z.strictObject({ type: z.literal("thinking"), thinking: z.string(), signature: z.string() }),
  z.strictObject({ type: z.literal("redacted_thinking"), data: z.string() }),
  z.strictObject({
    type: z.literal("tool_use"),
    id: z.string().regex(/^[\w-]+$/),
    name: z.string().min(1),
    input: JsonObject,
    ...cacheable,
  }),
  z.strictObject({
    type: z.literal("tool_result"),
    tool_use_id: z.string(),
    content: z.string().default(""),
    is_error: z.boolean().optional(),
    ...cacheable,
  }),
]);
export type Block = z.infer<typeof Block>;

const asBlocks = (content: unknown): unknown =>
  typeof content === "string" ? [{ type: "text", text: content }] : content;

/**
 * The part of a Messages request that this server understands. Content given as a string becomes a text
 * block. Unknown top-level fields are kept, so that the rules can refuse them by name.
 */
export const Body = z.looseObject({
  model: z.string(),
  max_tokens: z.int().nonnegative(),
  stream: z.boolean().optional(),
  system: z.preprocess(asBlocks, z.array(Text)).optional(),
  messages: z.array(
    z.strictObject({ role: z.enum(["user", "assistant"]), content: z.preprocess(asBlocks, z.array(Block)) }),
  ),
  tools: z
    .array(
      z.strictObject({
        name: z.string().regex(/^[\w-]{1,128}$/),
        description: z.string().optional(),
        input_schema: z.looseObject({ type: z.literal("object") }),
        strict: z.boolean().optional(),
        ...cacheable,
      }),
    )
    .optional(),
  tool_choice: z.looseObject({ type: z.enum(["auto", "none", "any", "tool"]) }).optional(),
  thinking: z.looseObject({ type: z.string(), budget_tokens: z.int().optional() }).optional(),
  output_config: z
    .strictObject({
      effort: z.string().optional(),
      format: z.strictObject({ type: z.literal("json_schema"), schema: JsonObject }).optional(),
    })
    .optional(),
  metadata: JsonObject.optional(),
  stop_sequences: z.array(z.string()).optional(),
  ...cacheable,
});
export type Body = z.infer<typeof Body>;
