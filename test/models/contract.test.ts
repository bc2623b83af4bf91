import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { DIALECTS } from "../../scripts/loopback/openai/dialect";
import { startOpenaiServer } from "../../scripts/loopback/openai/server";
import { startServer, type Answer } from "../../scripts/loopback/server";
import { SHARED_TOOLS } from "../../src/engine/prompts/tool-definitions";
import type { ModelOptions } from "../../src/models/api/api";
import type { SendOptions } from "../../src/models/model";
import { PROVIDERS } from "../../src/models/providers";
import { NO_USAGE } from "../../src/protocol/usage";
import { failureOf, KEY, READ, replyOf, resultsFor, sendOptions, serveRaw, SETUP, tokens } from "./helpers";

// What every HTTP back end must do, through its real SDK.

const PREFIX = { ...SETUP, tools: SHARED_TOOLS };

afterEach(() => vi.unstubAllEnvs());

describe.each(["anthropic", ...DIALECTS] as const)("the %s back end", (dialect) => {
  const provider = PROVIDERS[dialect === "anthropic" ? "anthropic" : "openai"];
  const id = dialect === "anthropic" ? "claude-sonnet-5-5" : "test-model";
  const reportsUsage = dialect !== "lmstudio";

  /** A server that gives these answers in order, and a model on it. */
  async function setUp(answers: (Answer | Promise<Answer>)[], options: Partial<ModelOptions> = {}) {
    let count = 0;
    const common = { key: KEY, models: [id], respond: () => answers[Math.min(count++, answers.length - 1)] };
    const server = await (dialect === "anthropic"
      ? startServer(common)
      : startOpenaiServer({ ...common, dialect }));
    onTestFinished(server.close);
    const model = await (
      await provider.load()
    ).createModel({ id, endpoint: server.url, apiKey: KEY, ...options });
    const ask = (send: Partial<SendOptions> = {}, task = "Go.") =>
      model.open(PREFIX).send(task, sendOptions(send));
    return { server, model, ask, conversation: model.open(PREFIX) };
  }

  it("runs a tool loop, with parallel calls and the server's own reasoning sent back", async () => {
    const large = { name: "search", input: { text: 'é"🔍\n!'.repeat(200) } };
    const { server, conversation } = await setUp([
      { text: "Looking 🔍", calls: [READ, large] },
      { calls: [READ] },
      { text: "Done." },
    ]);
    const events: string[] = [];
    const options = sendOptions({ onStart: () => events.push("start"), onCall: (tool) => events.push(tool) });

    const first = await conversation.send("Go.", options);
    const second = await conversation.send(resultsFor(first), options);
    const third = await conversation.send(resultsFor(second), options);

    expect(replyOf(first)).toMatchObject({ ending: "complete", text: "Looking 🔍", calls: [READ, large] });
    expect(replyOf(third)).toEqual({ ending: "complete", text: "Done.", calls: [] });
    expect(events).toEqual(["start", "read_file", "search", "start", "read_file", "start"]);
    expect(server.requests.map(({ rejection }) => rejection)).toEqual(Array(3).fill(undefined));
    expect(third.usage.output).toBeGreaterThan(0);
  });

  it.runIf(reportsUsage)("shares the prefix between tasks, and counts cached tokens once", async () => {
    const { ask } = await setUp([{ text: "Fine." }]);
    const [{ usage: first }, { usage: second }] = [await ask({}, "One."), await ask({}, "Two.")];
    expect(second.cacheRead).toBeGreaterThan(2600);
    expect(second.input + second.cacheWrite + second.cacheRead).toBe(first.input + first.cacheWrite);
  });

  it("sends the code that was read after the material, and before the task", async () => {
    const { server, model } = await setUp([{ text: "Fine." }]);
    replyOf(await model.open({ ...PREFIX, codeRead: "CODE READ" }).send("THE TASK", sendOptions()));
    expect(JSON.stringify(server.requests[0].body)).toMatch(/mmm.*CODE READ.*THE TASK/);
  });

  it.runIf(reportsUsage)("notices a prompt that the server cut", async () => {
    const { model } = await setUp([{ text: "Fine.", windowTokens: 2048 }]);
    const { gap } = await model.open({ ...PREFIX, material: tokens(30_000) }).send("Go.", sendOptions());
    expect(gap).toMatch(/2,048 tokens.*context window/);
  });

  it.each([
    ["a call that is cut off", { calls: [READ], cutAt: 0.5 }, "cut-off"],
    ["a refusal", { text: "So", stopReason: "refusal" }, "refusal"],
    ["an empty answer", {}, "complete"],
  ])("goes on after %s", async (_, answer, ending) => {
    const { conversation } = await setUp([answer, { text: "Done." }]);
    expect(replyOf(await conversation.send("Go.", sendOptions())).ending).toBe(ending);
    expect(replyOf(await conversation.send("Submit now.", sendOptions())).text).toBe("Done.");
  });

  it("never takes broken JSON for an object, and can go on after it", async () => {
    const stopReason = dialect === "anthropic" ? "tool_use" : "stop";
    const { conversation } = await setUp([{ calls: [READ], cutAt: 0.8, stopReason }, { text: "Done." }]);
    const first = await conversation.send("Go.", sendOptions());
    expect(replyOf(first).calls[0].input).toEqual(expect.any(String));
    expect(replyOf(await conversation.send(resultsFor(first), sendOptions())).text).toBe("Done.");
  });

  it.each(["error-event", "drop", "early-end", "silence"] as const)(
    "bills a stream that breaks by %s, and can repeat the request",
    async (fault) => {
      const { server, conversation } = await setUp([{ text: tokens(400), fault }, { text: "Done." }]);
      const broken = await conversation.send("Go.", sendOptions(fault === "silence" ? { idleMs: 700 } : {}));
      expect(failureOf(broken).kind).toBe("transient");
      expect(broken.usage.output).toBeGreaterThan(100);
      expect(replyOf(await conversation.send("Go.", sendOptions())).text).toBe("Done.");
      expect(server.requests[1].body).toEqual(server.requests[0].body);
    },
  );

  it("can be cancelled before and during a response", async () => {
    const { server, ask } = await setUp([{ text: tokens(400), fault: "silence" }]);
    expect(await ask({ signal: AbortSignal.abort() })).toMatchObject({
      usage: NO_USAGE,
      failure: { kind: "aborted" },
    });
    expect(server.requests).toEqual([]);
    const controller = new AbortController();
    expect(failureOf(await ask({ signal: controller.signal, onStart: () => controller.abort() })).kind).toBe(
      "aborted",
    );
  });

  it.each([
    [429, "Slow down.", { kind: "transient", retryAfterMs: 7000, isBusy: true }],
    [500, "Oops.", { kind: "transient", message: expect.stringContaining("Oops.") }],
    [400, "The prompt is too long.", { kind: "rejected", needsAnotherModel: true }],
    [400, `Bad ${KEY}.`, { kind: "rejected", message: expect.stringContaining("Bad [key].") }],
  ])("classifies %i %j after one request", async (status, message, failure) => {
    const { server, ask } = await setUp([
      { status, type: "error", message, headers: { "retry-after": "7" } },
    ]);
    expect(await ask()).toMatchObject({ usage: NO_USAGE, failure });
    expect(server.requests).toHaveLength(1);
  });

  it.each([
    ["key", { apiKey: "wrong" }],
    ["model", { id: "claude-unheard-of" }],
  ])("names a wrong %s", async (kind, options) => {
    const { ask } = await setUp([{}], options);
    expect(failureOf(await ask()).kind).toBe(kind);
  });

  it("lists its models, and uses the user's prices", async () => {
    const { server, model } = await setUp([], {
      prices: { input: 3, output: 7, cacheRead: 0, cacheWrite: 0 },
    });
    const { signal } = new AbortController();
    expect(await (await provider.load()).listModels({ endpoint: server.url, apiKey: KEY }, signal)).toEqual({
      value: [id],
    });
    expect(await model.isListed?.(signal)).toBe(true);
    expect(model.cost({ ...NO_USAGE, input: 1e6, output: 1e6 })).toBe(10);
  });

  it("sends nothing from the environment, follows no redirect, and names a server that is no API", async () => {
    const seen: unknown[] = [];
    const { server: other } = await setUp([{}]);
    const web = await serveRaw((request, response) => {
      seen.push(request.headers);
      response
        .writeHead(seen.length === 1 ? 307 : 200, { location: other.url, "content-type": "text/html" })
        .end("<p>");
    });
    for (const name of ["API_KEY", "AUTH_TOKEN", "ADMIN_KEY", "ORG_ID", "PROJECT_ID"]) {
      vi.stubEnv(`OPENAI_${name}`, "planted").stubEnv(`ANTHROPIC_${name}`, "planted");
    }
    for (const vendor of ["OPENAI", "ANTHROPIC"]) {
      vi.stubEnv(`${vendor}_BASE_URL`, other.url).stubEnv(
        `${vendor}_CUSTOM_HEADERS`,
        "X-A: planted\nbad name: planted",
      );
    }
    const { ask } = await setUp([], {
      endpoint: web.url + new URL(other.url).pathname.replace(/\/$/, ""),
      apiKey: undefined,
    });

    expect([failureOf(await ask()).kind, failureOf(await ask()).kind]).toEqual(["endpoint", "endpoint"]);
    expect(JSON.stringify(seen)).not.toMatch(/planted|authorization/);
    expect(other.requests).toEqual([]);
  });
});
