import { json } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { connectAnthropic } from "../../src/models/anthropic";
import { ask, failureOf, KEY, modelAt, replyOf, resultsFor, sendOptions, serveRaw, SETUP } from "./helpers";

const START = { type: "message_start", message: {} };
const END = [{ type: "message_delta", delta: { stop_reason: "end_turn" } }, { type: "message_stop" }];
const CALL = { type: "tool_use", id: "call_1", name: "read_file", input: {} };

const block = (index: number, content_block: object, ...deltas: object[]) => [
  { type: "content_block_start", index, content_block },
  ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
  { type: "content_block_stop", index },
];
const text = (words: string) => block(0, { type: "text" }, { type: "text_delta", text: words });
const input = (partial_json: string) => ({ type: "input_json_delta", partial_json });

/** Streams these events, and strings as they are, in answer to every request. */
async function serveEvents(
  events: (string | { type: string; [field: string]: unknown })[],
  staysOpen = false,
) {
  const bodies: unknown[] = [];
  const { url } = await serveRaw(async (request, response) => {
    bodies.push(await json(request));
    const frames = events.map((event) =>
      typeof event === "string" ? event : `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`,
    );
    response.writeHead(200, { "content-type": "text/event-stream" }).write(frames.join(""));
    if (!staysOpen) response.end();
  });
  return { url, bodies };
}

describe("a compatible server", () => {
  it("has no price, and on this machine a small window", async () => {
    const model = modelAt(await serveEvents([]), { id: "qwen3:8b" });
    const cost = model.cost({ input: 1, output: 1, cacheRead: 0, cacheWrite: 0 });
    expect([model.contextTokens, cost]).toEqual([28_672, null]);
  });

  it("that reports no usage gets an estimate", async () => {
    const server = await serveEvents([START, ...text("Ten chars."), ...END]);
    const { usage } = await ask(server);

    const input = Math.ceil(JSON.stringify(server.bodies[0]).length / 2.5);
    expect(usage).toEqual({ input, output: 4, cacheRead: 0, cacheWrite: 0 });
  });

  it("may report its input only at the end, with no cache fields", async () => {
    const server = await serveEvents([
      { type: "message_start", message: { usage: { input_tokens: 0, cache_read_input_tokens: null } } },
      ...text("Fine."),
      { type: "message_delta", delta: {}, usage: { input_tokens: 70, output_tokens: 9 } },
      { type: "message_stop" },
    ]);
    expect((await ask(server)).usage).toEqual({ input: 70, output: 9, cacheRead: 0, cacheWrite: 0 });
  });

  it.each([
    ["in deltas", block(0, CALL, input('{"path":'), input('"a.ts"}')), { path: "a.ts" }, { path: "a.ts" }],
    ["whole", block(0, { ...CALL, input: { path: "a.ts" } }), { path: "a.ts" }, { path: "a.ts" }],
    ["with no id", block(0, { ...CALL, id: undefined }, input("")), {}, {}],
    ["as broken JSON", block(0, CALL, input('{"path":"a.ts",')), '{"path":"a.ts",', {}],
    ["as an array", block(0, CALL, input("[1]")), [1], {}],
  ])("may end its turn with a call sent %s", async (_, events, given, replayed) => {
    const server = await serveEvents([START, ...events, ...END]);
    const conversation = modelAt(server).open(SETUP);
    const outcome = await conversation.send("Go.", sendOptions());
    await conversation.send(resultsFor(outcome), sendOptions());

    const { calls } = replyOf(outcome);
    expect(calls).toEqual([{ id: expect.stringMatching(/^call_/), name: "read_file", input: given }]);
    expect(server.bodies[1]).toHaveProperty("messages.1.content", [
      { ...CALL, id: calls[0].id, input: replayed },
    ]);
  });

  it("gets its thinking back untouched, but not blank text", async () => {
    const redacted = { type: "redacted_thinking", data: "opaque" };
    const server = await serveEvents([
      START,
      ...text(""),
      ...block(
        1,
        { type: "thinking" },
        { type: "thinking_delta", thinking: "Hm." },
        { type: "signature_delta", signature: "s" },
      ),
      { type: "an_event_of_the_future" },
      ...block(2, redacted),
      ...block(3, CALL),
      ...END,
    ]);
    const conversation = modelAt(server).open(SETUP);
    await conversation.send(resultsFor(await conversation.send("Go.", sendOptions())), sendOptions());

    const thinking = { type: "thinking", thinking: "Hm.", signature: "s" };
    expect(server.bodies[1]).toHaveProperty("messages.1.content", [thinking, redacted, CALL]);
  });

  it("gets blank text back when it stands between thinking blocks", async () => {
    const thinking = { type: "thinking", thinking: "", signature: "s" };
    const content = [thinking, { type: "text", text: "\n\n" }, thinking, CALL];
    const server = await serveEvents([START, ...content.flatMap((one, index) => block(index, one)), ...END]);
    const conversation = modelAt(server).open(SETUP);
    await conversation.send(resultsFor(await conversation.send("Go.", sendOptions())), sendOptions());
    expect(server.bodies[1]).toHaveProperty("messages.1.content", content);
  });

  it.each([
    ["stays open after message_stop", END, true],
    ["stays open after the stop reason", END.slice(0, 1), true],
    ["ends after the stop reason", END.slice(0, 1), false],
  ])("has answered when its stream %s", async (_, end, staysOpen) => {
    const server = await serveEvents([START, ...text("Fine."), ...end], staysOpen);
    expect(replyOf(await ask(server, {}, { idleMs: 600_000 })).text).toBe("Fine.");
  });

  it("passes on the reason for a refusal", async () => {
    const delta = {
      stop_reason: "refusal",
      stop_details: { category: "cyber", explanation: "Exploit code." },
    };
    const server = await serveEvents([START, { type: "message_delta", delta }]);
    expect(replyOf(await ask(server)).refusal).toBe("cyber: Exploit code.");
  });

  it.each([
    ["the Models API's", { max_tokens: 20_000, max_input_tokens: 108_000 }, 20_000, 100_000],
    ["the usual", undefined, 32_000, 28_672],
  ])("gives an unknown Claude model %s limits", async (_, info, limit, room) => {
    const seen: unknown[] = [];
    const server = await serveRaw(async (request, response) => {
      if (request.method === "POST") seen.push(await json(request));
      response.writeHead(info && request.url === "/v1/models/claude-sonnet-6" ? 200 : 404, {
        "content-type": "application/json",
      });
      response.end(JSON.stringify(info));
    });
    const model = await connectAnthropic({ id: "claude-sonnet-6", endpoint: server.url, apiKey: undefined });
    expect(model.contextTokens).toBe(room);
    for (const task of ["One.", "Two."]) await model.open(SETUP).send(task, sendOptions());
    expect(seen).toMatchObject([{ max_tokens: limit }, { max_tokens: limit }]);
  });

  it.each([
    ["claude-sonnet-5-5", [32_000, 8192, 4096]],
    ["qwen3", [8192, 4096]],
  ])("lowers the output limit of %s for as long as it is rejected", async (id, limits) => {
    const seen: unknown[] = [];
    const server = await serveRaw(async (request, response) => {
      seen.push(await json(request));
      response.writeHead(400, { "content-type": "application/json" });
      response.end(JSON.stringify({ error: { message: "max_tokens is above this model's limit" } }));
    });
    await modelAt(server, { id }).open(SETUP).send("One.", sendOptions());
    expect(seen).toMatchObject(limits.map((limit) => ({ max_tokens: limit })));
  });

  it("may trail off badly after a whole message", async () => {
    const server = await serveEvents([START, ...text("Fine."), ...END, "event: done\ndata: [DONE]\n\n"]);
    expect(replyOf(await ask(server)).text).toBe("Fine.");
  });

  it.each([
    ["nothing", [], "transient"],
    ["a frame that is not JSON", [START, `event: message_delta\ndata: ${KEY}\n\n`], "transient"],
    ["a delta with no block", [START, ...text("Lost.").slice(1), ...END], "transient"],
    ["an error that is not JSON", [START, "event: error\ndata: oops\n\n"], "transient"],
    [
      "a billing error",
      [START, { type: "error", error: { type: "billing_error", message: "No." } }],
      "credit",
    ],
  ])("that streams %s fails", async (_, events, kind) => {
    const failure = failureOf(await ask(await serveEvents(events)));
    expect(failure.kind).toBe(kind);
    expect(failure.message).not.toContain("made-up");
  });
});
