import type { ServerResponse } from "node:http";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { describe, expect, it } from "vitest";
import { CLERK_TOOLS, SHARED_TOOLS } from "../../src/engine/prompts/tool-definitions";
import { callsInText } from "../../src/engine/task/text-calls";
import { connectOpenai, openaiModel } from "../../src/models/openai";
import { readUsage } from "../../src/models/openai/common";
import { inTurn } from "../../src/models/server-queue";
import { toolNamed } from "../../src/models/tool-name";
import { NO_USAGE } from "../../src/protocol/usage";
import { resultOf, setUpOverHttp } from "../support/review";
import { FILE } from "../support/script";
import { failureOf, KEY, READ, replyOf, resultsFor, sendOptions, serveRaw, SETUP, tokens } from "./helpers";

// What servers and models have been reported to do.

const frame = (delta: object, finish_reason?: string) =>
  `data: ${JSON.stringify({ choices: [{ delta, finish_reason }] })}\n\n`;
const call = (json: string, name = "read_file") => ({
  tool_calls: [{ index: 0, id: "a", function: { name, arguments: json } }],
});
const WHOLE = JSON.stringify(READ.input);
const stream = (response: ServerResponse) => response.writeHead(200, { "content-type": "text/event-stream" });
const fail = (response: ServerResponse, status: number, error: object) =>
  response.writeHead(status).end(JSON.stringify({ error }));

async function modelThat(answer: (response: ServerResponse, body: Record<string, unknown>) => unknown) {
  const bodies: Record<string, unknown>[] = [];
  const { url } = await serveRaw(async (request, response) => {
    const body = (await json(request)) as Record<string, unknown>;
    bodies.push(body);
    await answer(response, body);
  });
  const model = openaiModel({ id: "m", endpoint: `${url}/v1`, apiKey: KEY });
  return { bodies, model, ask: (options = {}) => model.open(SETUP).send("Go.", sendOptions(options)) };
}

it.each([undefined, "eos", "OTHER"])("counts only a whole call when finish_reason is %s", async (reason) => {
  const ask = async (json: string) =>
    (await modelThat((response) => stream(response).end(frame(call(json), reason)))).ask();
  expect(replyOf(await ask(WHOLE))).toMatchObject({ ending: "complete", calls: [READ] });
  expect(failureOf(await ask(WHOLE.slice(0, -2))).kind).toBe("transient");
});

describe("a tool's name", () => {
  it.each([
    "read_file<|channel|>commentary",
    "functions.read_file:0",
    "<tool_call>read_file",
    "[TOOL_CALLS]read_file",
    "read_file\n<arg_key>path",
    "assistant<|channel|>commentary to=functions.read_file<|constrain|>json",
  ])("is read from %j", (written) => {
    expect(toolNamed(written, SHARED_TOOLS)).toBe("read_file");
  });

  it("is not guessed", () => {
    expect(toolNamed("search_web", SHARED_TOOLS)).toBe("search_web");
  });

  it("goes back to the server without the leaked token", async () => {
    const { model, bodies } = await modelThat((response) =>
      stream(response).end(frame(call(WHOLE, "read_file<|channel|>"), "tool_calls")),
    );
    const conversation = model.open(SETUP);
    await conversation.send(resultsFor(await conversation.send("Go.", sendOptions())), sendOptions());
    expect(JSON.stringify(bodies[1])).not.toContain("channel");
  });

  it("does not cost a review its answer", async () => {
    const { review, service } = await setUpOverHttp({
      intercept: ({ scripted }) => ({ calls: [{ ...scripted, name: `${scripted.name}<|channel|>json` }] }),
    });
    expect(resultOf(await review({ mode: "two-pass" })).status).toBe("complete");
    expect(service.requests).toHaveLength(2);
  });
});

describe("a call that is written as text", () => {
  const written = ({ name, input }: { name: string; input: unknown }) => {
    const parameters = Object.entries(input as object).map(
      ([key, value]) =>
        `<parameter=${key}>\n${typeof value === "string" ? value : JSON.stringify(value)}\n</parameter>\n`,
    );
    return `<tool_call>\n<function=${name}>\n${parameters.join("")}</function>\n</tool_call>`;
  };

  it("reads a file, and submits", async () => {
    const { review, service } = await setUpOverHttp({
      intercept: ({ scripted, request }) => ({
        text: written(request.turn === 0 ? { name: "read_file", input: { path: FILE, from: 2 } } : scripted),
      }),
    });
    const result = resultOf(await review({ mode: "two-pass" }));
    expect([result.status, result.findings.length]).toEqual(["complete", 2]);
    expect(JSON.stringify(service.requests[1].body.messages.at(-1))).toContain("mayPay(user)");
  });

  it.each([
    [
      "<function=search><parameter=text>404</parameter><parameter=context>2</parameter></function>",
      [{ text: "404", context: 2 }],
    ],
    [
      "<function=search>\n<parameter=text>\n  a\n<parameter=folder>\nsrc\n</function>",
      [{ text: "  a", folder: "src" }],
    ],
    [
      written({ name: "search", input: { text: 'x("</function><parameter=a>")' } }),
      [{ text: 'x("</function><parameter=a>")' }],
    ],
    [`${written(READ)}\n${written(READ)}`, [READ.input, READ.input]],
    [`<think>${written(READ)}</think>`, []],
    [written(READ).slice(0, -30), []],
    [JSON.stringify({ findings: [{ quote: written(READ).replaceAll("\n", "") }] }), []],
  ])("is read from %j", (text, inputs) => {
    expect(
      callsInText({ ending: "complete", text, calls: [] }, SHARED_TOOLS).map(({ input }) => input),
    ).toEqual(inputs);
  });
});

describe("a 402 that says how many tokens the credit covers", () => {
  const withCredit = (tokens: number) =>
    modelThat((response, { max_tokens: asked }) =>
      Number(asked) > tokens
        ? fail(response, 402, {
            message: `You requested up to ${String(asked)} tokens, but can only afford ${tokens}.`,
          })
        : stream(response).end(frame({ content: "Fine." }, "stop")),
    );

  it("is asked again for fewer", async () => {
    const { ask, bodies } = await withCredit(10_000);
    expect(replyOf(await ask()).text).toBe("Fine.");
    expect(bodies.map((body) => body.max_tokens)).toEqual([32_000, 9000]);
  });

  it("is quoted when they are too few", async () => {
    const failure = failureOf(await (await withCredit(300)).ask());
    expect(failure).toEqual({ kind: "credit", message: expect.stringContaining("can only afford 300") });
  });
});

it.each([
  [{ message: "Rate limit exceeded: free-models-per-day." }, "quota"],
  [{ message: "Rate limit reached on tokens per day (TPD)." }, "quota"],
  [
    {
      message: "Quota exceeded.",
      details: [{ violations: [{ quotaId: "GenerateRequestsPerDayPerModel" }] }],
    },
    "quota",
  ],
  [
    { message: "Quota exceeded.", details: [{ violations: [{ quotaId: "GenerateRequestsPerMinute" }] }] },
    "transient",
  ],
])("takes a 429 with %j as %s", async (error, kind) => {
  expect(failureOf(await (await modelThat((response) => fail(response, 429, error))).ask()).kind).toBe(kind);
});

it("stops a review at once for a daily quota, and resumes it", async () => {
  const { review, resume, service } = await setUpOverHttp({
    intercept: () => ({ status: 429, type: "rate_limit_error", message: "Daily limit reached." }),
  });
  const stopped = await review();
  expect([stopped.halt?.cause, service.requests.length]).toEqual(["quota", 1]);
  service.intercept = () => undefined;
  expect(resultOf(await resume(stopped)).status).toBe("complete");
});

it.each([
  ["events", 200, frame({ content: "x".repeat(60_000) })],
  ["one line", 200, "x".repeat(60_000)],
  ["an error", 500, "x".repeat(60_000)],
])("drops a response of %s that never ends", async (_, status, piece) => {
  const { ask } = await modelThat((response) => {
    const write = () => response.write(piece.repeat(4));
    response.writeHead(status, { "content-type": "text/event-stream" }).on("drain", write);
    write();
  });
  const outcome = await ask();
  expect(failureOf(outcome)).toEqual({ kind: "rejected", message: expect.stringContaining("32 MB") });
  expect(outcome.usage.output).toBeLessThanOrEqual(32_000);
});

describe("a server with one slot", () => {
  it("is not silent while it answers another request", async () => {
    const slot = pLimit(1);
    const { ask } = await modelThat((response) =>
      slot(async () => {
        stream(response);
        for (let piece = 0; piece < (slot.pendingCount > 0 || piece < 3 ? 25 : 0); piece++) {
          await sleep(50, response.write(frame({ content: "." })));
        }
        response.end(frame({}, "stop"));
      }),
    );
    let queued = 0;
    const options = { idleMs: 900, onQueued: (ms: number) => (queued += ms) };
    expect(await Promise.all([ask(options), ask(options)])).toMatchObject([{ reply: {} }, { reply: {} }]);
    expect(queued).toBeGreaterThan(900);
  });

  it("gets one task at a time, and a cancelled one neither waits nor lets the next in", async () => {
    const [events, cancel] = [[] as string[], new AbortController()];
    const task = (name: string, ms: number, signal = new AbortController().signal) =>
      inTurn("http://localhost:1/v1", signal, () => sleep(ms).then(() => events.push(name)));
    const tasks = [task("first", 60), task("cancelled", 0, cancel.signal), task("last", 0)];
    cancel.abort();
    await Promise.all(tasks);
    expect(events).toEqual(["cancelled", "first", "last"]);
  });
});

describe("connecting", () => {
  async function connectTo(pages: Record<string, object>) {
    const { url } = await serveRaw(({ url: path = "" }, response) =>
      response
        .writeHead(path in pages ? 200 : 404, { "content-type": "application/json" })
        .end(JSON.stringify(pages[path] ?? {})),
    );
    return connectOpenai({ id: "m", endpoint: `${url}/v1`, apiKey: undefined });
  }

  it.each([
    ["vLLM's list", { "/v1/models": { data: [{ id: "m", max_model_len: 16_000 }] } }, 14_000],
    ["LM Studio", { "/api/v0/models/m": { loaded_context_length: 16_000 } }, 14_000],
    ["nowhere, on a server that only has Ollama's address", { "/api/version": { version: "0.7.0" } }, 28_672],
  ])("reads the window from %s", async (_, pages, contextTokens) => {
    expect(await connectTo(pages)).toMatchObject({ contextTokens, isSelfHosted: undefined });
  });

  it("asks Ollama for a larger window only when a prompt needs it, and up to the user's", async () => {
    const windows: number[] = [];
    const { url } = await serveRaw(async (request, response) => {
      if (request.url !== "/api/chat")
        return response.end(JSON.stringify({ version: "0.24.0", model_info: {} }));
      const { options } = (await json(request)) as { options: { num_ctx: number } };
      windows.push(options.num_ctx);
      response.end(JSON.stringify({ message: { content: "Fine." }, done: true }));
    });
    const model = await connectOpenai({ id: "m", endpoint: url, apiKey: undefined, contextWindow: 100_000 });
    for (const size of [2000, 40_000, 2000, 80_000]) {
      await model.open({ ...SETUP, material: tokens(size) }).send("Go.", sendOptions());
    }
    expect(windows).toEqual([32_768, 65_536, 65_536, 100_000]);
  });

  it("refuses an Ollama that cannot turn truncation off", async () => {
    const model = await connectTo({ "/api/version": { version: "0.9.6" }, "/api/show": { model_info: {} } });
    expect(failureOf(await model.open(SETUP).send("Go.", sendOptions())).message).toMatch(/Update it/);
  });
});

it.each([
  [{ cost: 0.5, cost_details: { upstream_inference_cost: 0.5 } }, 0.5],
  [{ cost: 0.25, is_byok: true, cost_details: { upstream_inference_cost: 5 } }, 5.25],
  [{ cost: 0, is_byok: true }, undefined],
])("reads OpenRouter's %j as a cost of %s", (usage, cost) => {
  expect(readUsage(usage)).toEqual({ usage: NO_USAGE, cost });
});

it("keeps the strict schemas of a request within the 16 union parameters that Anthropic allows", () => {
  const unionsIn = (tools: typeof SHARED_TOOLS) =>
    JSON.stringify(tools.filter(({ strict }) => strict !== false)).match(/"anyOf":|"type":\[/g)?.length ?? 0;
  expect(unionsIn(SHARED_TOOLS)).toBeGreaterThan(0);
  expect(Math.max(unionsIn(SHARED_TOOLS), unionsIn(CLERK_TOOLS))).toBeLessThanOrEqual(16);
});
