import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { estimateRest } from "../../src/engine/estimate";
import { anthropicModel } from "../../src/models/anthropic";
import { factsOf } from "../../src/models/facts";
import { NO_USAGE, totalTokens } from "../../src/protocol/usage";
import { resultOf, setUpOverHttp } from "../support/review";
import { KEY, type Service } from "../support/service";

const sonnet = factsOf({ id: "claude-sonnet-5-5", endpoint: "" });
const billed = ({ requests }: Service) =>
  requests.reduce((sum, { usage = NO_USAGE }) => sum + (sonnet.cost(usage) ?? NaN), 0);

describe("the cost limit", () => {
  it("holds a run that is estimated above it before any request", async () => {
    const { review, resume, service } = await setUpOverHttp();
    const held = await review({ limits: { maxCost: 0.01 } });
    expect(held).toMatchObject({ status: "paused", halt: { cause: "max-cost" }, cost: 0 });
    expect(service.requests).toEqual([]);
    expect(resultOf(await resume(held)).status).toBe("complete");
  });

  it("stops a run that costs more than expected before it is passed, and loses no answer", async () => {
    const { plan, drive, resume, service } = await setUpOverHttp();
    const run = await plan();
    const maxCost = estimateRest(run, sonnet).cost ?? NaN;
    // Each answer costs a ninth of the limit, at $10 for a million tokens.
    service.intercept = ({ scripted }) => ({
      calls: [scripted],
      thinkingTokens: Math.round((maxCost / 9) * 100_000),
    });
    const stopped = await drive(run, { limits: { maxCost, concurrency: 1 } });

    expect(stopped).toMatchObject({ status: "paused", halt: { cause: "max-cost" } });
    expect(stopped.cost).toBeCloseTo(billed(service), 9);
    expect(stopped.reviews).toHaveLength(5);
    expect(resultOf(stopped).verdict).toBeNull();

    const sent = service.calls.length;
    expect((await resume(stopped, { limits: { maxCost } })).halt?.cause).toBe("max-cost");
    expect(service.calls).toHaveLength(sent);
    expect(resultOf(await resume(stopped)).status).toBe("complete");
    expect(service.calls).toHaveLength(12);
  });

  it("does not count a reviewer's wait for its turn to spend against its time", async () => {
    const { plan, drive } = await setUpOverHttp({
      intercept: ({ stage }) => (stage === "r1" ? sleep(600, undefined) : undefined),
    });
    // There is room for one request at a time, so the last reviewer waits for longer than its limit.
    const limits = { maxCost: 0.08, timeoutMs: 2_000 };
    const run = await drive(
      { ...(await plan({ mode: "quick" })), status: "paused" },
      { limits, idleMs: () => 2_000 },
    );
    expect(run.reviews).toHaveLength(5);
  });

  it("counts the requests under way, so that reviewers who start together cannot pass it", async () => {
    const { review, resume, service } = await setUpOverHttp({
      intercept: ({ scripted }) => ({ calls: [scripted], thinkingTokens: 1500 }),
    });
    const held = await review({ limits: { maxCost: 0.01 } });
    const stopped = await resume(held, { limits: { maxCost: 0.1 } });
    expect(stopped.halt?.cause).toBe("max-cost");
    expect(stopped.reviews.length).toBeGreaterThan(0);
    expect(stopped.reviews).toHaveLength(service.calls.length);
    expect(billed(service)).toBeLessThanOrEqual(0.1);
  });

  it("counts what broken streams may have cost", async () => {
    const { plan, drive, service } = await setUpOverHttp({
      intercept: ({ scripted }) => ({ calls: [scripted], thinkingTokens: 6_000, fault: "drop" }),
    });
    const run = { ...(await plan({ mode: "two-pass" })), status: "paused" as const };
    expect((await drive(run, { limits: { maxCost: 0.1 } })).halt?.cause).toBe("max-cost");
    expect(service.requests).toHaveLength(2);
  });

  it("bounds the answers, and takes none that it cut off", async () => {
    const { plan, drive, resume, service } = await setUpOverHttp({
      intercept: ({ scripted }) => ({ calls: [scripted], thinkingTokens: 20_000 }),
    });
    const stopped = await drive(
      { ...(await plan({ mode: "quick" })), status: "paused" },
      { limits: { maxCost: 0.1 } },
    );
    expect(stopped).toMatchObject({ halt: { cause: "max-cost" }, reviews: [] });
    expect(billed(service)).toBeGreaterThan(0.04);
    expect(billed(service)).toBeLessThanOrEqual(0.1);
    expect(resultOf(await resume(stopped)).status).toBe("complete");
  });

  it("gives an answer that it cut off more room, if there is any", async () => {
    const { review, service } = await setUpOverHttp({
      intercept: ({ scripted, role }) => ({
        calls: [scripted],
        thinkingTokens: role === "security" ? 15_000 : 0,
      }),
    });
    expect(resultOf(await review({ mode: "quick", limits: { maxCost: 0.5 } })).status).toBe("complete");
    expect(service.calls.filter(({ role }) => role === "security")).toHaveLength(2);
  });

  it("stands for a number of tokens on a remote model with no price, and not on a local one", async () => {
    const { review, service } = await setUpOverHttp();
    const local = anthropicModel({ id: "unheard-of", endpoint: service.url, apiKey: KEY });
    const limits = { maxCost: 0.03 };
    const stopped = await review({ models: { ...local, endpoint: "https://gateway.test" }, limits });
    expect(stopped.halt).toEqual({ cause: "max-cost", message: expect.stringContaining("30,000 tokens") });
    expect(totalTokens(stopped.usage)).toBeLessThanOrEqual(30_000);
    expect((await review({ models: local, limits })).status).toBe("finished");
  });

  it("still holds when the run began with a mistyped model", async () => {
    const { review, resume, service } = await setUpOverHttp();
    const failed = await review({ model: { id: "claude-sonet-5-5" } });
    expect(failed.halt?.cause).toBe("model");
    expect((await resume(failed)).cost).toBeCloseTo(billed(service), 9);
  });

  it("still holds when the run began on a model with no price", async () => {
    const { review, resume } = await setUpOverHttp({
      intercept: ({ scripted }) => ({ calls: [scripted], thinkingTokens: 5000 }),
    });
    const paused = await review({ model: { id: "qwen3:8b" }, reviewDigest: true });
    const decision = { action: "approve" as const, struck: [] };
    expect((await resume(paused, { decision, limits: { maxCost: 0.15 } })).halt?.cause).toBe("max-cost");
  });
});

describe("the cost shown", () => {
  it("is the server's own, if it reports one", async () => {
    const { review, service } = await setUpOverHttp();
    const real = anthropicModel({ id: "claude-sonnet-5-5", endpoint: service.url, apiKey: KEY });
    const open: typeof real.open = (prefix) => ({
      send: async (...request) => ({ ...(await real.open(prefix).send(...request)), cost: 0.25 }),
    });
    expect((await review({ mode: "two-pass", models: { ...real, open } })).cost).toBe(0.5);
  });

  it("counts a request that failed", async () => {
    const { review, service } = await setUpOverHttp({
      intercept: ({ scripted, attempt }) => ({
        calls: [scripted],
        fault: attempt === 0 ? "error-event" : undefined,
      }),
    });
    const { usage, cost } = await review({ mode: "two-pass" });
    const inputOf = (one = NO_USAGE) => totalTokens(one) - one.output;
    expect(inputOf(usage)).toBe(service.requests.reduce((sum, one) => sum + inputOf(one.usage), 0));
    expect(cost).toBeCloseTo(billed(service), 3);
  });

  it("counts a request that was cancelled", async () => {
    const { review, service } = await setUpOverHttp({
      intercept: ({ scripted }) => ({ calls: [scripted], fault: "silence" }),
    });
    const run = await review({
      mode: "two-pass",
      cancelAt: (event) => event.type === "task" && event.task.status === "writing",
    });
    expect(run.status).toBe("cancelled");
    expect(run.usage.cacheWrite).toBe(service.requests[0]?.usage?.cacheWrite);
    expect(run.cost).toBeGreaterThan(0);
  });
});
