import { expect, it } from "vitest";
import { CURRENT_MODELS, DEFAULT_BUDGET_MODEL, DEFAULT_MODEL } from "../../src/models/catalogue";
import { factsOf } from "../../src/models/facts";
import { NO_USAGE, type Usage } from "../../src/protocol/usage";

const costOf = (id: string, usage: Usage, endpoint = "https://gateway.test/v1") =>
  factsOf({ id, endpoint }).cost(usage);

it.each([
  ["claude-fable-5-2", [8, 40, 10, 0.2]],
  ["claude-opus-5-5", [4, 20, 5, 0.2]],
  ["claude-sonnet-5-5", [2, 10, 2.5, 0.1]],
  ["claude-sonnet-5", [2, 10, 2.5, 0.2]],
  ["anthropic/claude-sonnet-4.6", [3, 15, 3.75, 0.3]],
  ["claude-haiku-4-5-20251001", [1, 5, 1.25, 0.1]],
  ["claude-haiku-4-5@20251001", [1, 5, 1.25, 0.1]],
  ["us.anthropic.claude-haiku-4-5-20251001-v1:0", [1, 5, 1.25, 0.1]],
  ["bedrock/global.anthropic.claude-opus-4-6-v1", [5, 25, 6.25, 0.5]],
  ["anthropic/claude-sonnet-5.5:nitro", [2, 10, 2.5, 0.1]],
  ["databricks-claude-sonnet-5-5", [2, 10, 2.5, 0.1]],
  ["vertex_ai/claude-sonnet-5-5@default", [2, 10, 2.5, 0.1]],
])("prices a million tokens of each kind on %s", (id, prices) => {
  const kinds = ["input", "output", "cacheWrite", "cacheRead"];
  expect(kinds.map((kind) => costOf(id, { ...NO_USAGE, [kind]: 1e6 }))).toEqual(prices);
});

it("charges five times as much for all of a Haiku 5.5 request whose prompt passes 100,000 tokens", () => {
  const usage = { input: 10_000, output: 2000, cacheRead: 50_000, cacheWrite: 40_000 };
  expect(costOf("claude-haiku-5-5", usage)).toBeCloseTo(0.0075, 6);
  expect(costOf("claude-haiku-5-5", { ...usage, cacheRead: 50_001 })).toBeCloseTo(0.0375, 6);
});

it.each(["qwen3:8b", "claude-sonnet-5-9", ""])("has no price for %j", (id) => {
  expect(costOf(id, NO_USAGE)).toBeNull();
});

it("offers the defaults first", () => {
  expect(CURRENT_MODELS.slice(0, 2).map((model) => model.id)).toEqual([DEFAULT_MODEL, DEFAULT_BUDGET_MODEL]);
});

it.each([
  ["gpt-5", "https://api.openai.com/v1", 1.25, 392_000],
  ["openai/gpt-5", "https://gateway.test/v1", 1.25, 392_000],
  ["gpt-5", "http://localhost:4000/v1", 1.25, 392_000],
  ["qwen/qwen3-coder", "https://openrouter.ai/api/v1", 0.22, undefined],
  ["deepseek-r1:8b", "http://localhost:11434/v1", null, 28_672],
])("takes %s at %s to cost %s and to have room for %s", (id, endpoint, price, room) => {
  const { cost, contextTokens } = factsOf({ id, endpoint });
  expect([cost({ ...NO_USAGE, input: 1e6 }), contextTokens]).toEqual([price, room]);
});

it("gives a model with no price for cached tokens its price for input", () => {
  const usage = { ...NO_USAGE, cacheRead: 5e5, cacheWrite: 5e5 };
  expect(costOf("qwen/qwen3-coder", usage, "https://openrouter.ai/api/v1")).toBeCloseTo(0.22);
});
