import { Body } from "./body";
import { historyProblems } from "./history-rules";
import { forcesTool, rulesOf, thinks, type ModelRules } from "./models";
import { promptTokens, type Prefix } from "./prompt";
import { schemaProblems } from "./schema-rules";

const MAX_BREAKPOINTS = 4;
const MIN_THINKING_BUDGET = 1024;

/** Why the service would answer this request with a 400, if it would. */
export function firstProblem(body: Body, prefixes: readonly Prefix[]): string | undefined {
  const rules = rulesOf(body.model);
  const [problem] = [
    ...fieldProblems(body),
    ...(rules ? modelProblems(body, rules, promptTokens(prefixes)) : []),
    ...historyProblems(body, prefixes),
    ...schemaProblems(body),
    ...breakpointProblems(body, prefixes),
  ];
  return problem;
}

function* fieldProblems(body: Body): Generator<string> {
  // This covers temperature, top_p and top_k, which the API no longer has.
  for (const field of Object.keys(body)) {
    if (!(field in Body.shape)) yield `${field}: Extra inputs are not permitted`;
  }
  if (!body.stream) yield "stream: This server only streams";
  if (body.max_tokens === 0) yield "max_tokens: 0 cannot be used with stream: true";

  const names = body.tools?.map((tool) => tool.name) ?? [];
  if (new Set(names).size < names.length) yield "tools: Tool names must be unique.";
}

function* modelProblems(body: Body, rules: ModelRules, tokens: number): Generator<string> {
  const { model, thinking } = body;
  const effort = body.output_config?.effort;

  if (body.max_tokens > rules.outputTokens) {
    yield `max_tokens: ${body.max_tokens} > ${rules.outputTokens}, which is the maximum allowed number of output tokens for ${model}`;
  }
  if (tokens > rules.contextTokens) {
    yield `prompt is too long: ${tokens} tokens > ${rules.contextTokens} maximum`;
  }
  if (effort && !rules.efforts.includes(effort)) {
    yield `output_config.effort: This model does not support effort level '${effort}'.`;
  }
  if (thinking && !rules.thinkingTypes.includes(thinking.type)) {
    yield `"thinking.type.${thinking.type}" is not supported for this model.`;
  }
  if (
    thinking &&
    rules.lowEffortThinkingTypes.includes(thinking.type) &&
    (effort === "xhigh" || effort === "max")
  ) {
    yield `"thinking.type.${thinking.type}" is not supported at effort '${effort}'.`;
  }
  if (thinking?.type === "enabled" && (thinking.budget_tokens ?? 0) < MIN_THINKING_BUDGET) {
    yield `thinking.enabled.budget_tokens: Input should be greater than or equal to ${MIN_THINKING_BUDGET}`;
  }
  if (forcesTool(body) && (!rules.allowsForcedTool || thinking?.type === "enabled")) {
    yield 'tool_choice: type "tool" and "any" are not supported for this model with its thinking setting.';
  }
  if (body.messages.at(-1)?.role === "assistant" && (!rules.allowsPrefill || thinks(body))) {
    yield "This model does not support assistant message prefill. The conversation must end with a user message.";
  }
}

function* breakpointProblems(body: Body, prefixes: readonly Prefix[]): Generator<string> {
  const lives = prefixes.flatMap(({ breakpoint }) => (breakpoint ? [breakpoint.ttl ?? "5m"] : []));
  if (lives.length > MAX_BREAKPOINTS) {
    yield `A maximum of ${MAX_BREAKPOINTS} blocks with cache_control may be provided. Found ${lives.length}.`;
  }
  if (lives.includes("5m") && lives.lastIndexOf("1h") > lives.indexOf("5m")) {
    yield "a ttl='1h' cache_control block must not come after a ttl='5m' cache_control block.";
  }
  if (body.cache_control && (body.cache_control.ttl ?? "5m") !== lives.at(-1)) {
    yield "cache_control: the last block already has a cache_control with a different ttl.";
  }
}
