import { expect, it } from "vitest";
import { estimateRest } from "../../src/engine/estimate";
import { anthropicModel } from "../../src/models/anthropic";
import { parseSeatModel, withSeats, type ModelChoice } from "../../src/models/choice";
import { openaiModel } from "../../src/models/openai";
import { startOpenaiService } from "../support/openai-service";
import { resultOf, setUpOverHttp } from "../support/review";
import { KEY } from "../support/service";

const OPUS = "claude-opus-5-5";

async function setUpSeats(
  texts: Record<string, string>,
  options: Parameters<typeof startOpenaiService>[0] = {},
) {
  const [bench, openai] = [await setUpOverHttp(), await startOpenaiService(options)];
  const main: ModelChoice = { provider: "anthropic", endpoint: bench.service.url, id: "claude-sonnet-5-5" };
  const choices = Object.entries(texts).map(([role, text]) => [
    role,
    parseSeatModel(text, main, () => openai.url),
  ]);
  const models = withSeats(main, Object.fromEntries(choices), ({ provider, endpoint = "", id }) =>
    (provider === "openai" ? openaiModel : anthropicModel)({ id, endpoint, apiKey: KEY }),
  );
  return { ...bench, openai, models };
}

it("writes the prefix to the cache once for each model, and prices each seat by its own", async () => {
  const { review, plan, service, models } = await setUpSeats({
    security: OPUS,
    da: OPUS,
    verifier: OPUS,
    clerk: "claude-sonnet-5-5",
  });
  const run = await review({ models });

  const cold = service.calls.filter(
    ({ role, request }) => role !== "clerk" && request.usage?.cacheRead === 0,
  );
  expect(cold.map(({ request }) => request.body.model).sort()).toEqual([OPUS, "claude-sonnet-5-5"]);
  expect(resultOf(run).models).toBe(
    `claude-sonnet-5-5, ${OPUS} (Security Auditor, Devil's Advocate, Verifier)`,
  );
  const costs = service.calls.map(({ role, request }) =>
    (models.seats?.[role] ?? models).cost(request.usage!)!,
  );
  expect(run.cost).toBeCloseTo(
    costs.reduce((sum, cost) => sum + cost),
    8,
  );
  expect(estimateRest(await plan(), models).cost).toBeGreaterThan(
    estimateRest(await plan(), { cost: models.cost }).cost!,
  );
});

it("holds the priced seats to the cost limit when another has no price", async () => {
  const { review, models } = await setUpSeats({ security: "openai:local" }, { dialect: "ollama" });
  const run = await review({ models, limits: { maxCost: 0.08 } });
  expect(run).toMatchObject({ cost: null, halt: { cause: "max-cost" } });
  expect(run.knownCost).toSatisfy((cost: number) => cost > 0 && cost <= 0.08);
});

it.each([
  ["a wrong key", { key: "another" }, "key"],
  ["a model that the server lacks", { models: ["gpt-b"] }, "model"],
])("stops on %s for the verifier before any reviewer is asked", async (_, options, cause) => {
  const { review, service, models } = await setUpSeats({ verifier: "openai:gpt-a" }, options);
  expect(await review({ models })).toMatchObject({
    status: "failed",
    cost: 0,
    halt: { cause, seat: "verifier" },
  });
  expect(service.requests).toEqual([]);
});

it.each([
  ["qwen3:8b", { provider: "anthropic", endpoint: "main", id: "qwen3:8b" }],
  ["claude-haiku-4-5@20251001", { provider: "anthropic", endpoint: "main", id: "claude-haiku-4-5@20251001" }],
  ["OpenAI:gpt-a", { provider: "openai", endpoint: "other", id: "gpt-a" }],
  ["ollama:qwen3:8b", { provider: "openai", endpoint: "http://localhost:11434/v1", id: "qwen3:8b" }],
  ["openai:m@http://host:1", { provider: "openai", endpoint: "http://host:1/v1", id: "m" }],
  ["vscode:copilot/m", { provider: "vscode", id: "copilot/m" }],
])("reads the seat %s", (text, choice) => {
  expect(parseSeatModel(text, { provider: "anthropic", endpoint: "main", id: "x" }, () => "other")).toEqual(
    choice,
  );
});
