import { json } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { parseOpenaiEndpoint } from "../../src/models/endpoint";
import { openaiModel, usesResponsesApi } from "../../src/models/openai";
import { readUsage } from "../../src/models/openai/common";
import { failureOf, KEY, replyOf, sendOptions, serveRaw, SETUP } from "./helpers";

const chunk = (delta: object, finish_reason: string | null = null) => ({
  choices: [{ delta, finish_reason }],
});
const FINE = [chunk({ content: "Fine." }, "stop")];

type Reaction = { status: number; body: unknown; headers?: object } | object[];

/** Asks a server that reacts to each request with an error or a stream, which it then leaves open. */
async function ask(react: (body: string, path: string) => Reaction, options: object = {}, base = "/v1") {
  const bodies: Record<string, unknown>[] = [];
  const { url } = await serveRaw(async (request, response) => {
    bodies.push((await json(request)) as Record<string, unknown>);
    const reaction = react(JSON.stringify(bodies.at(-1)), request.url!);
    if ("status" in reaction)
      return response.writeHead(reaction.status, { ...reaction.headers }).end(JSON.stringify(reaction.body));
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.write(reaction.map((frame) => `data: ${JSON.stringify(frame)}\n\n`).join(""));
  });
  const model = openaiModel({ id: "m", endpoint: url + base, apiKey: KEY, ...options });
  return { bodies, outcome: await model.open(SETUP).send("Go.", sendOptions()) };
}

const USAGE = { choices: [], usage: { prompt_tokens: 9, completion_tokens: 2 } };
const COMPLETED = [
  {
    type: "response.completed",
    response: { output: [{ type: "message", content: [{ type: "output_text", text: "Fine." }] }] },
  },
];
const rejected = (message: string, param?: string) => ({ status: 400, body: { error: { message, param } } });

it.each([
  ["", "https://api.openai.com/v1", true],
  ["https://eu.api.openai.com/v1/responses", "https://eu.api.openai.com/v1", true],
  ["https://acme.openai.azure.com/", "https://acme.openai.azure.com/openai/v1", true],
  ["https://acme.openai.azure.com/openai/v1/", "https://acme.openai.azure.com/openai/v1", true],
  ["https://api.groq.com/openai/v1", "https://api.groq.com/openai/v1", false],
  ["http://localhost:11434", "http://localhost:11434/v1", false],
  ["http://localhost:1234/v1/chat/completions", "http://localhost:1234/v1", false],
])("reads the base URL %j as %s, with the Responses API: %s", (text, endpoint, isResponses) => {
  expect(parseOpenaiEndpoint(text)).toBe(endpoint);
  expect(usesResponsesApi(endpoint)).toBe(isResponses);
});

it.each([
  [429, { error: { type: "insufficient_quota", message: "No." } }, "credit"],
  [429, { error: { code: "credit_balance_exhausted" } }, "credit"],
  [429, { error: { type: "insufficient_quota", code: "project_spend_limit_exceeded" } }, "spend-cap"],
  [429, { error: { code: "organization_usage_limit_exceeded" } }, "spend-cap"],
  [429, { error: { code: "slow_down" } }, "transient"],
  [
    429,
    { error: { code: "rate_limit_exceeded", message: "Request too large for m on tokens per min" } },
    "rejected",
  ],
  [
    400,
    { error: { message: "Input tokens exceed the configured limit of 272000 tokens." } },
    "rejected",
    /fewer files/,
  ],
  [400, { error: { type: "exceed_context_size_error", n_ctx: 4096 } }, "rejected", /fewer files/],
  [500, { error: { message: "tools param requires --jinja flag" } }, "model", /--jinja/],
  [
    400,
    { message: '"auto" tool choice requires --enable-auto-tool-choice' },
    "model",
    /Tool calling is turned off/,
  ],
  [
    500,
    { error: "model requires more system memory (9 GiB) than is available" },
    "model",
    /Lower the context/,
  ],
  [402, { error: { code: 402, message: "Insufficient credits" } }, "credit"],
  [
    403,
    { error: { code: 403, message: "Your input was flagged by moderation" } },
    "rejected",
    /content filter/,
  ],
  [403, { error: { code: "model_not_found", message: "No access to m" } }, "model"],
  [404, { error: { code: "DeploymentNotFound", message: "No." } }, "model"],
  [400, [{ error: { code: 400, message: "Please pass a valid API key" } }], "key"],
])("classifies %i %j as %s", async (status, body, kind, message = /./) => {
  const { outcome } = await ask(() => ({ status, body }));
  expect(failureOf(outcome)).toMatchObject({ kind, message: expect.stringMatching(message) });
});

it("waits after a 402 that says how long", async () => {
  const { outcome } = await ask(() => ({ status: 402, body: {}, headers: { "retry-after": "3" } }));
  expect(failureOf(outcome)).toMatchObject({ kind: "transient", retryAfterMs: 3000 });
});

describe("a stream", () => {
  it.each([
    ["with its usage", [...FINE, USAGE]],
    ["without usage", FINE],
    [
      "in parts",
      [chunk({ content: [{ type: "thinking" }, { type: "text", text: "Fine." }] }, "stop"), USAGE],
    ],
  ])("that stays open after the answer counts, %s", async (_, frames) => {
    expect(replyOf((await ask(() => frames)).outcome).text).toBe("Fine.");
  });

  it.each([
    [[chunk({ content: "Half" }, "insufficient_system_resource")], "transient"],
    [[{ error: "The context length is too small for this prompt." }], "rejected"],
    [[{ error: { code: 500, message: "Context size has been exceeded." } }], "transient"],
    [[{ error: { code: 402, message: "No." } }], "credit"],
  ])("of %j is %s", async (frames, kind) => {
    expect(failureOf((await ask(() => frames)).outcome).kind).toBe(kind);
  });
});

describe("an optional field", () => {
  it.each([
    ["/v1", '"stream_options"', rejected("Unknown parameter: stream_options")],
    ["/v1", '"max_tokens"', rejected("Use 'max_completion_tokens' instead of 'max_tokens'.")],
    ["/v1", "_tokens", rejected("max_tokens is too large for this model's maximum context length")],
    ["/v1", '"reasoning_effort"', rejected('"m" does not support thinking')],
    ["/v1", '"type":"text"', rejected("messages[1].content must be a string")],
    [
      "/openai/v1",
      "prompt_cache_breakpoint",
      rejected("Unknown parameter.", "input[1].content[0].prompt_cache_breakpoint"),
    ],
    ["/openai/v1", '"include"', rejected("Encrypted content is not supported with this model.", "include")],
    ["/openai/v1", '"reasoning":', rejected("Unsupported parameter.", "reasoning.effort")],
  ])("at %s is left out when the server rejects it: %s", async (base, field, error) => {
    const fine = base === "/v1" ? [...FINE, USAGE] : COMPLETED;
    const { outcome, bodies } = await ask(
      (body) => (body.includes(field) ? error : fine),
      { effort: "high" },
      base,
    );
    expect([replyOf(outcome).text, bodies.length]).toEqual(["Fine.", 2]);
  });

  it("marks the shared prefix only for the models that need it", async () => {
    const sent = async (id: string, base: string) =>
      JSON.stringify((await ask(() => rejected("No."), { id }, base)).bodies).match(
        /cache_(control|breakpoint)/,
      )?.[0];
    expect(await sent("gpt-5.6-sol", "/openai/v1")).toBe("cache_breakpoint");
    expect(await sent("gpt-5.4-mini", "/openai/v1")).toBeUndefined();
    expect(await sent("anthropic/claude-sonnet-5.5", "/v1")).toBe("cache_control");
    expect(await sent("qwen3:8b", "/v1")).toBeUndefined();
  });
});

it("moves to the Responses API when a gateway says that the model needs it", async () => {
  const advice = rejected("Function tools are not supported here. Use /v1/responses.", "reasoning_effort");
  const { outcome } = await ask((_, path) => (path === "/v1/responses" ? COMPLETED : advice));
  expect(replyOf(outcome).text).toBe("Fine.");
});

it("splits the input by its price, and counts thinking that only the total holds", () => {
  const details = { cached_tokens: 60, cache_write_tokens: 30 };
  const { usage } = readUsage({
    prompt_tokens: 100,
    prompt_tokens_details: details,
    completion_tokens: 5,
    total_tokens: 150,
  });
  expect(usage).toEqual({ input: 10, cacheRead: 60, cacheWrite: 30, output: 50 });
});
