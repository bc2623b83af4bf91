import { describe, expect, it, vi } from "vitest";
import { READ, serve, streamFrom, tokens } from "./helpers";

const MINUTE = 60_000;
const block = (count: number, letter: string) => ({ type: "text", text: tokens(count, letter) });
const marked = (count: number, letter: string) => ({
  ...block(count, letter),
  cache_control: { type: "ephemeral" },
});
const prompt = (...content: object[]) => ({
  system: [marked(600, "s")],
  messages: [{ role: "user", content }],
});
const USUAL = prompt(marked(1000, "m"), block(10, "t"));

/** Tokens read, written and uncached. */
async function bill(server: { url: string }, params: object) {
  const { usage } = await streamFrom(server, params).finalMessage();
  return [usage.cache_read_input_tokens, usage.cache_creation_input_tokens, usage.input_tokens];
}

describe("the loopback server's cache", () => {
  it.each<[string, object, number[]]>([
    ["another ending", prompt(marked(1000, "m"), block(20, "u")), [1600, 0, 20]],
    ["other material", prompt(marked(1000, "n")), [600, 1000, 0]],
    ["a breakpoint where there was none", prompt(block(1000, "m"), marked(10, "t")), [1600, 10, 0]],
    ["a top-level breakpoint", { cache_control: { type: "ephemeral" } }, [1600, 10, 0]],
    ["another system", { system: [marked(600, "z")] }, [0, 1600, 10]],
    ["a new tool", { tools: [{ name: "t", input_schema: { type: "object" } }] }, [0, 1612, 10]],
    ["another model", { model: "claude-opus-5-5" }, [0, 1600, 10]],
    ["another effort", { output_config: { effort: "low" } }, [600, 1000, 10]],
    ["another tool_choice", { tool_choice: { type: "none" } }, [600, 1000, 10]],
  ])("bills a second request with %s", async (_, change, expected) => {
    const server = await serve([{ text: "Fine." }]);
    expect(await bill(server, USUAL)).toEqual([0, 1600, 10]);
    expect(await bill(server, { ...USUAL, ...change })).toEqual(expected);
  });

  it.each([
    ["claude-sonnet-5-5", 510, 0],
    ["claude-sonnet-5-5", 512, 512],
    ["claude-haiku-4-5", 4094, 0],
    ["qwen3:8b", 5000, 0],
  ])("on %s, of a prefix of %i tokens, keeps %i", async (model, size, kept) => {
    const server = await serve([{ text: "Fine." }]);
    const params = { model, system: [marked(size, "s")] };
    await bill(server, params);
    expect((await bill(server, params))[0]).toBe(kept);
  });

  it.each([
    [19, 1600],
    [20, 600],
  ])("from a breakpoint %i blocks after an entry, reads %i", async (distance, read) => {
    const server = await serve([{ text: "Fine." }]);
    await bill(server, USUAL);
    const between = Array.from({ length: distance - 1 }, () => block(2, "b"));
    expect((await bill(server, prompt(block(1000, "m"), ...between, marked(2, "e"))))[0]).toBe(read);
  });

  it("is missed by all of five requests that arrive before any has started", async () => {
    const server = await serve([], {
      respond: async () => {
        await vi.waitUntil(() => server.requests.length === 5, 10_000);
        return { text: "Fine." };
      },
    });
    const bills = await Promise.all(Array.from({ length: 5 }, () => bill(server, USUAL)));
    expect(bills.map(([read]) => read)).toEqual([0, 0, 0, 0, 0]);
  });

  it("is not written by a request that gets an error", async () => {
    const server = await serve([{ status: 529, type: "overloaded_error", message: "Overloaded" }, {}]);
    await expect(bill(server, USUAL)).rejects.toMatchObject({ status: 529 });
    expect(await bill(server, USUAL)).toEqual([0, 1600, 10]);
  });

  it("keeps an entry for five minutes from its last use", async () => {
    let time = 0;
    const server = await serve([{ text: "Fine." }], { now: () => time });
    const reads = [];
    for (const pause of [0, 4.9, 4.9, 5]) {
      time += pause * MINUTE;
      reads.push((await bill(server, USUAL))[0]);
    }
    expect(reads).toEqual([0, 1600, 1600, 0]);
  });
});

describe("the loopback server's stream", () => {
  it.each([
    ["claude-sonnet-5-5", ["thinking", "text", "tool_use"], 167],
    ["claude-haiku-4-5", ["text", "tool_use"], 47],
    ["qwen3:8b", ["text", "tool_use"], 47],
  ])("for %s holds %j", async (model, types, output) => {
    const server = await serve([{ thinkingTokens: 120, text: tokens(40), calls: [READ] }]);
    const deltas: string[] = [];
    const message = await streamFrom(server, { model })
      .on("text", (delta) => deltas.push(delta))
      .finalMessage();

    expect(message.content.map((part) => part.type)).toEqual(types);
    expect(message.content.at(-1)).toMatchObject(READ);
    expect(message).toMatchObject({ stop_reason: "tool_use", usage: { output_tokens: output } });
    expect(deltas).toHaveLength(5);
  });

  it("cuts the last call short, which the SDK's helper mends into a plausible object", async () => {
    const server = await serve([
      { calls: [READ, { name: "submit", input: { a: "1", b: "23456789" } }], cutAt: 0.5 },
    ]);
    const message = await streamFrom(server).finalMessage();

    expect(message.stop_reason).toBe("max_tokens");
    expect(message.content.flatMap((part) => ("input" in part ? [part.input] : []))).toEqual([
      READ.input,
      { a: "1" },
    ]);
  });

  it("is never ahead of the speed that it was given", async () => {
    const server = await serve([{ text: tokens(100) }], {
      speed: { firstTokenMs: 50, tokensPerSecond: 1000 },
    });
    await streamFrom(server).done();

    const { receivedAt, startedAt = NaN, endedAt = NaN } = server.requests[0];
    expect(startedAt - receivedAt).toBeGreaterThanOrEqual(50);
    expect(endedAt - startedAt).toBeGreaterThanOrEqual(100);
  });

  it("closes while an answer is pending", async () => {
    const server = await serve([new Promise(() => {})]);
    const failed = expect(streamFrom(server).done()).rejects.toMatchObject({ name: "APIConnectionError" });
    await vi.waitUntil(() => server.requests.length, 10_000);
    await server.close();
    await failed;
  });

  it("reports a script that throws", async () => {
    const server = await serve([], { respond: () => Promise.reject(new Error("No such task.")) });
    await expect(streamFrom(server).done()).rejects.toMatchObject({ status: 400 });
    expect(server.requests[0].rejection).toContain("No such task.");
  });
});
