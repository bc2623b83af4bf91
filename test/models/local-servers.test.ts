import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { LOCAL_SERVERS, missingServers } from "../../scripts/local-servers/programs";
import { startLocalServer, type RunningServer } from "../../scripts/local-servers/start";
import type { TinyModel } from "../../scripts/local-servers/tiny-model";
import { SYSTEM_PROMPT } from "../../src/engine/prompts/system";
import { CLERK_TOOLS, SHARED_TOOLS } from "../../src/engine/prompts/tool-definitions";
import type { ModelOptions } from "../../src/models/api/api";
import { PROVIDERS, type HttpProviderId } from "../../src/models/providers";
import { promptTokens } from "../../src/protocol/usage";
import { tempFolder } from "../support/folders";
import { resultOf, setUp } from "../support/review";
import { aFault, FILE, SOURCE, UNAWAITED } from "../support/script";
import { failureOf, READ, replyOf, sendOptions, SETUP } from "./helpers";

// The contract, against real Ollama and llama.cpp with their default settings. Their logs show what the model got.

type Schema = { properties?: Record<string, Schema>; items?: Schema; enum?: unknown[]; type?: unknown };

/** llama.cpp holds a call to its schema, so an answer needs every field, in order. */
function filled({ properties, items, enum: values, type }: Schema, given: unknown): unknown {
  if (items) return ((given ?? []) as unknown[]).map((item) => filled(items, item));
  if (!properties)
    return given ?? values?.[0] ?? { string: "Fine.", integer: 0, boolean: false }[String(type)] ?? null;
  const fields = Object.entries(properties);
  return Object.fromEntries(fields.map(([key, field]) => [key, filled(field, Object(given)[key])]));
}

const { claims, responses, ruling, description } = aFault(UNAWAITED);
const GIVEN: Record<string, object> = {
  submit_review: { verdict: "NEEDS WORK", checks_run: ["Callers"], findings: [claims[0].finding] },
  submit_digest: { items: [{ members: [1, 2, 3, 4, 5], type: "SECURITY_RISK", description }] },
  submit_responses: { verdict: "NEEDS WORK", responses: [{ item: 1, ...responses.da }] },
  submit_verdicts: { verdicts: [{ item: 1, ...ruling }], checks_run: ["Callers"] },
};
const TOOLS = [...SHARED_TOOLS, ...CLERK_TOOLS].filter(({ name }) => name in GIVEN);
const REVIEWER: TinyModel = {
  answers: Object.fromEntries(TOOLS.map(({ name, schema }) => [name, filled(schema, GIVEN[name])])),
  window: 40_960,
  words: [
    ...[SYSTEM_PROMPT, SOURCE].flatMap((text) => text.match(/[^\n]{10,40}/g) ?? []),
    ...JSON.stringify(SHARED_TOOLS).match(/"\w+":|[\w ]{4,}|[^\w ]{3,}/g)!,
  ],
  hasTools: true,
};
const READER: TinyModel = { ...REVIEWER, answers: { read_file: READ.input }, window: 2048 };

async function connect(
  { url }: RunningServer,
  options: Partial<ModelOptions> = {},
  via: HttpProviderId = "openai",
) {
  const { createModel } = await PROVIDERS[via].load();
  return createModel({
    id: "tiny",
    endpoint: PROVIDERS[via].parseEndpoint(url),
    apiKey: undefined,
    ...options,
  });
}

describe.for(LOCAL_SERVERS)("real %s", (name) => {
  async function start(model: TinyModel) {
    const server = await startLocalServer(name, model);
    onTestFinished(server.close);
    return server;
  }

  describe.skipIf(missingServers().includes(name))("with its default settings", () => {
    let server: RunningServer;
    beforeAll(async () => void (server = await startLocalServer(name, REVIEWER)), 60_000);
    afterAll(() => server?.close());

    it("tells its window and is free, through either provider", async () => {
      // Ollama is asked for 32,768 unless the user allows more, and llama.cpp has the model's own.
      const usual = name === "ollama" ? 28_672 : 35_840;
      expect(await connect(server)).toMatchObject({
        contextTokens: usual,
        provider: "openai",
        isSelfHosted: true,
      });
      expect(await connect(server, {}, "anthropic")).toMatchObject({
        contextTokens: usual,
        provider: "anthropic",
      });
      expect((await connect(server, { contextWindow: 200_000 })).contextTokens).toBe(35_840);
      expect((await connect(server, { contextWindow: 16_000 })).contextTokens).toBe(14_000);
    });

    it("gives a Standard review's every reviewer and its verifier the whole file", async () => {
      const source = `${SOURCE.repeat(12)}// The last line.\n`;
      const { review } = await setUp({ root: tempFolder({ [FILE]: source }) });
      const run = await review({ models: await connect(server) });

      expect(run.tasks.filter(({ status }) => status !== "done")).toEqual([]);
      expect(resultOf(run)).toMatchObject({ status: "complete", findings: [{ severity: "P0" }] });
      // Five reviewers in two rounds, and the verifier. The clerk gets no code.
      const whole = () => server.prompts().filter((prompt) => /function pay.*The last line/.test(prompt));
      await expect.poll(() => whole().length).toBe(11);
      expect(promptTokens(run.usage)).toBeGreaterThan(11 * 4096);
    });

    it("can be cancelled, and reports an answer that the output limit cut off", async () => {
      const conversation = (await connect(server)).open(SETUP);
      const cancelled = await conversation.send("Go.", sendOptions({ signal: AbortSignal.abort() }));
      expect(failureOf(cancelled).kind).toBe("aborted");
      const short = (await connect(server)).open({ rules: "Review.", material: undefined, tools: TOOLS });
      expect(failureOf(await short.send("submit_review", sendOptions({ maxOutputTokens: 2 }))).kind).toBe(
        "over-budget",
      );
    });

    it.runIf(name === "ollama")("names a model that it does not have", async () => {
      const outcome = await (await connect(server, { id: "absent" })).open(SETUP).send("Go.", sendOptions());
      expect(failureOf(outcome)).toMatchObject({ kind: "model", message: expect.stringContaining("absent") });
    });
  });

  describe.skipIf(missingServers().includes(name))("at its limits", () => {
    it("runs a tool loop until the window is full, and then refuses instead of cutting", async () => {
      const server = await start(READER);
      const conversation = (await connect(server)).open({ ...SETUP, rules: "Read.", material: "THE CODE" });
      let outcome = await conversation.send("Go.", sendOptions());
      let turns = 0;
      for (; "reply" in outcome && turns < 9; turns++) {
        expect(replyOf(outcome).calls).toMatchObject([READ]);
        const text = `RESULT ${turns} ${"x".repeat(450)}`;
        outcome = await conversation.send(
          [{ id: outcome.reply.calls[0].id, text, isError: false }],
          sendOptions(),
        );
      }

      expect(failureOf(outcome)).toMatchObject({
        kind: "rejected",
        message: expect.stringContaining("too long"),
      });
      expect(turns).toBeGreaterThan(2);
      await expect.poll(() => server.prompts()[turns - 1]).toMatch(/THE CODE.*Go\..*RESULT 0.*RESULT 1/);
      expect(server.prompts().filter((prompt) => !prompt.includes("THE CODE"))).toEqual([]);
    });

    it("names a model that cannot call tools, and sends it nothing", async () => {
      const server = await start({ ...REVIEWER, hasTools: false });
      const run = await (await setUp()).review({ models: await connect(server) });
      expect(run.halt).toEqual({
        cause: "model",
        message: expect.stringMatching(/tiny .* cannot call tools/),
      });
      expect(server.prompts()).toEqual([]);
    });
  });
});
