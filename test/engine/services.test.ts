import { describe, expect, it } from "vitest";
import { truncationWarning } from "../../src/models/api/truncation";
import { NO_USAGE, promptTokens } from "../../src/protocol/usage";
import { tempFolder } from "../support/folders";
import { resultOf, setUpOverHttp } from "../support/review";
import { aScript, FILE, SOURCE } from "../support/script";

const TWO_PASS = { mode: "two-pass" } as const;

it.each([
  ['"strict"', "The compiled grammar is too large, which would cause performance issues."],
  ['"strict"', "tools.0.custom.strict: Extra inputs are not permitted"],
  ['"cache_control"', "Unknown field: cache_control"],
  ['"output_config"', "output_config: Extra inputs are not permitted"],
  ['"max_tokens":32000', "max_tokens: 32000 > 16000, which is the maximum"],
])("leaves out %s for the whole run after one 400: %s", async (field, message) => {
  const { review, service } = await setUpOverHttp({
    intercept: ({ request }) =>
      JSON.stringify(request.body).includes(field)
        ? { status: 400, type: "invalid_request_error", message }
        : undefined,
  });
  const run = await review({ mode: "budget", model: { effort: "high" } });
  expect(resultOf(run).status).toBe("complete");
  expect(service.requests.filter(({ body }) => JSON.stringify(body).includes(field))).toHaveLength(1);
});

describe("an overloaded service", () => {
  const overloaded = { status: 529, type: "overloaded_error", message: "Overloaded" };

  it("is waited for beyond the usual number of retries, and the task says so", async () => {
    const { review, events } = await setUpOverHttp({
      intercept: ({ stage, attempt }) => (stage === "r1" && attempt < 12 ? overloaded : undefined),
    });
    expect(resultOf(await review(TWO_PASS)).status).toBe("complete");
    const waits = events.filter((event) => event.type === "task" && /overloaded/.test(event.task.detail));
    expect(waits).toHaveLength(12);
  });

  it("is not waited for beyond the time limit", async () => {
    const { review } = await setUpOverHttp({ intercept: () => overloaded });
    const run = await review({ ...TWO_PASS, limits: { timeoutMs: 500 }, idleMs: () => 60_000 });
    expect([run.status, run.halt?.cause]).toEqual(["failed", "quorum"]);
  });
});

it.each([
  ["refusal", /refused the task\. Choose another model\.$/],
  ["model_context_window_exceeded", /window is full\. Review fewer files .* context window\.$/],
])("does not ask again, or advise resuming, after the stop reason %s", async (stopReason, message) => {
  const { review, service } = await setUpOverHttp({ intercept: () => ({ text: "So", stopReason }) });
  const { halt } = await review(TWO_PASS);
  expect(halt).toEqual({ cause: "model", message: expect.stringMatching(message) });
  expect(service.requests).toHaveLength(1);
});

it("never sends a conversation that has outgrown the window", async () => {
  const { review, service } = await setUpOverHttp({ intercept: () => ({ text: "Well. ".repeat(3000) }) });
  const { halt } = await review({ ...TWO_PASS, model: { id: "qwen3:8b", contextWindow: 16_000 } });
  expect(halt?.message).toMatch(/needs about .* tokens, and qwen3:8b takes 14,000/);
  expect(Math.max(...service.requests.map(({ usage = NO_USAGE }) => promptTokens(usage)))).toBeLessThan(
    14_000,
  );
});

describe("a server that cuts the prompt to its window", () => {
  it("makes the review incomplete, with how to raise the window", async () => {
    const { review } = await setUpOverHttp({
      root: tempFolder({ [FILE]: SOURCE.repeat(150) }),
      script: aScript([]),
      intercept: ({ scripted }) => ({ calls: [scripted], windowTokens: 2048 }),
    });
    expect(resultOf(await review({ ...TWO_PASS, model: { id: "qwen3:8b" } }))).toMatchObject({
      status: "incomplete",
      verdict: null,
      warnings: expect.arrayContaining([expect.stringMatching(/read 2,048 tokens.*context window/)]),
    });
  });

  it.each([
    ["a window just too small", 4096, SOURCE.repeat(55), true],
    ["a window of an odd size", 3000, SOURCE.repeat(200), true],
    ["an efficient tokenizer", 14_000, SOURCE.repeat(200), false],
    ["deep indentation", 4096, `${" ".repeat(80)}pay();\n`.repeat(1000), false],
    ["a placeholder count", 1, SOURCE.repeat(200), false],
  ])("is told from %s", (_, input, material, isCut) => {
    const model = { id: "m", endpoint: "http://localhost", apiKey: undefined };
    const warning = truncationWarning(model, { rules: "", material, tools: [] }, [], { ...NO_USAGE, input });
    expect(warning !== undefined).toBe(isCut);
  });
});
