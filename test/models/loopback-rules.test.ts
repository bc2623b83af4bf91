import { describe, expect, it } from "vitest";
import * as z from "zod";
import { READ, serve, streamFrom, tokens } from "./helpers";

const user = (...content: object[]) => ({ role: "user", content });
const assistant = (...content: object[]) => ({ role: "assistant", content });
const text = (words: string) => ({ type: "text", text: words });
const marked = (ttl?: string) => ({ ...text("Hi."), cache_control: { type: "ephemeral", ttl } });
const call = (id: string) => ({ type: "tool_use", id, ...READ });
const result = (id: string) => ({ type: "tool_result", tool_use_id: id, content: "Text." });
const afterCalls = (...content: object[]) => ({
  messages: [user(text("Go.")), assistant(call("a"), call("b")), user(...content)],
});

const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));
const strict = (...schemas: z.ZodType[]) => ({
  tools: schemas.map((schema, i) => ({ name: `t${i}`, strict: true, input_schema: z.toJSONSchema(schema) })),
});
const withField = (field: z.ZodType) => strict(z.object({ list: z.array(z.object({ field })) }));
const fields = (count: number, field: z.ZodType) =>
  z.object(Object.fromEntries(times(count, (i) => [`f${i}`, field])));
const Tree: z.ZodType = z.object({ children: z.array(z.lazy(() => Tree)) });
const PREFILL = { messages: [user(text("Go.")), assistant(text("{"))] };

describe("the loopback server", () => {
  it.each<[string, object]>([
    ["temperature", { temperature: 1 }],
    ["top_p", { top_p: 1 }],
    ["top_k", { top_k: 1, model: "claude-haiku-4-5" }],
    ["tool_choice", { tool_choice: { type: "any" } }],
    ["thinking.type.disabled", { thinking: { type: "disabled" } }],
    [
      "thinking.type.enabled",
      { model: "claude-haiku-5-5", thinking: { type: "enabled", budget_tokens: 2000 } },
    ],
    ["at effort 'max'", { thinking: { type: "between_tools" }, output_config: { effort: "max" } }],
    ["budget_tokens", { model: "claude-haiku-4-5", thinking: { type: "enabled", budget_tokens: 1023 } }],
    ["effort level 'low'", { model: "claude-haiku-4-5", output_config: { effort: "low" } }],
    ["effort level 'xhigh'", { model: "claude-sonnet-4-6", output_config: { effort: "xhigh" } }],
    ["prefill", PREFILL],
    ["64001 > 64000", { model: "claude-haiku-4-5", max_tokens: 64_001 }],
    ["max_tokens: 0", { max_tokens: 0 }],
    ["prompt is too long", { model: "claude-haiku-4-5", system: tokens(200_000) }],
    ["at least one message", { messages: [] }],
    ["non-empty content", { messages: [user()] }],
    ["must be non-empty", { messages: [user(text(""))] }],
    ["non-whitespace", { messages: [user(text("\n"))] }],
    ["messages.0.role", { messages: [{ role: "tool", content: "Hi." }] }],
    ["cannot be in `user` messages", { messages: [user(call("a"))] }],
    ["immediately after: b", afterCalls(result("a"))],
    ["immediately after: a, b", afterCalls(text("Here."), result("a"), result("b"))],
    ["unexpected `tool_use_id`", { messages: [user(result("a"))] }],
    ["a single result", afterCalls(result("a"), result("b"), result("b"))],
    ["`is_error`", afterCalls(result("a"), { ...result("b"), content: "", is_error: true })],
    ["Found 5", { system: times(5, () => marked()) }],
    ["Found 5", { system: times(4, () => marked()), cache_control: { type: "ephemeral" } }],
    ["must not come after", { system: [marked(), marked("1h")] }],
    ["a different ttl", { messages: [user(marked("1h"))], cache_control: { type: "ephemeral" } }],
    ["'minimum'", withField(z.int())],
    ["'maxLength'", withField(z.string().max(9))],
    ["'minItems'", withField(z.array(z.string()).min(2))],
    ["Lookaround", withField(z.string().regex(/a(?=b)/))],
    ["'additionalProperties'", withField(z.looseObject({}))],
    ["Recursive", withField(Tree)],
    ["Recursive", strict(Tree)],
    ["External", { output_config: { format: { type: "json_schema", schema: { $ref: "other.json" } } } }],
    ["strict tools (21)", strict(...times(21, () => z.object({})))],
    [
      "optional parameters (25)",
      strict(fields(12, z.string().optional()), fields(13, z.string().optional())),
    ],
    ["union types (17)", strict(fields(17, z.string().nullable()))],
  ])("refuses a request with: %s", async (reason, params) => {
    const server = await serve([{ text: "Fine." }]);
    const apiMessage = expect.stringContaining(reason);

    await expect(streamFrom(server, params).done()).rejects.toMatchObject({ status: 400, apiMessage });
    expect(server.requests[0].rejection).toEqual(apiMessage);
  });

  it.each<[string, object]>([
    ["a forced tool on Haiku 5.5", { model: "claude-haiku-5-5", tool_choice: { type: "any" } }],
    ["prefill on Haiku 4.5", { model: "claude-haiku-4-5", ...PREFILL }],
    ["text after the results", afterCalls(result("b"), result("a"), text("Go on."))],
    ["four breakpoints", { system: [marked("1h"), marked(), marked(), marked()] }],
    ["schemas at the limits", strict(fields(24, z.string().optional()), fields(16, z.string().nullable()))],
    ["a property named like a keyword", strict(z.object({ minimum: z.enum(["a"]) }))],
    ["a local reference", withField(z.object({}).meta({ id: "Empty" }))],
    ["bounds in a tool that is not strict", { tools: [{ ...withField(z.int()).tools[0], strict: false }] }],
  ])("accepts %s", async (_, params) => {
    expect(await streamFrom(await serve([{ text: "Fine." }]), params).finalText()).toBe("Fine.");
  });

  it.each(["claude-3-5-haiku-20241022", "claude-sonnet-9"])("does not find %s", async (model) => {
    await expect(streamFrom(await serve([]), { model }).done()).rejects.toMatchObject({ status: 404 });
  });
});

describe("a thinking block", () => {
  async function replay(change: object, first: object = text("Go.")) {
    const server = await serve([{ text: "Fine." }]);
    const { content } = await streamFrom(server, { system: "Rules." }).finalMessage();
    const messages = [user(first), assistant(...content), user(text("More."))];
    return streamFrom(server, { system: "Rules.", messages, ...change }).finalText();
  }

  it.each<[string, object, object?]>([
    ["system", { system: "Other rules." }],
    ["tools", strict(z.object({}))],
    ["an earlier message", {}, text("Stop.")],
  ])("is refused after a change to %s", async (_, change, first = undefined) => {
    await expect(replay(change, first)).rejects.toThrow("bound to a different conversation");
  });

  it("survives a change of model, effort, limit and breakpoints", async () => {
    const change = { model: "claude-opus-5-5", output_config: { effort: "low" }, max_tokens: 9 };
    expect(await replay(change, { ...marked(), text: "Go." })).toBe("Fine.");
  });
});
