import type OpenAI from "openai";
import type { ModelOptions, Prompt } from "../api/api";
import { claudeName } from "../catalogue";
import type { Tool } from "../model";
import { toolNamed } from "../tool-name";
import { COMMON_FEATURES, outputLimitFor } from "./common";

type Message = OpenAI.ChatCompletionMessageParam;
type Reply = OpenAI.ChatCompletionAssistantMessageParam;
type TextPart = OpenAI.ChatCompletionContentPartText;

export const CHAT_FEATURES = {
  stream_options: /stream_options|include_usage/,
  cache_control: /cache.control/i,
  /** Some servers ignore the newer `max_completion_tokens`, so that is sent only to one that asks for it. */
  old_limit_name: /max_completion_tokens/,
  content_parts: /content.*(must be|expected|should be).*string|invalid type: sequence/i,
  extra_fields: /messages.*(is unsupported|not permitted|not allowed|unrecognized|unknown (field|param))/i,
  ...COMMON_FEATURES,
};

export function buildChatBody(
  { id, effort: wanted }: Pick<ModelOptions, "id" | "effort">,
  { prefix, turns, omitted, maxOutputTokens }: Prompt,
): OpenAI.ChatCompletionCreateParamsStreaming {
  const uses = (feature: keyof typeof CHAT_FEATURES): boolean => !omitted.has(feature);
  const effort = uses("effort") ? wanted : undefined;
  const tools = prefix.tools.map(({ name, description, schema }) => ({
    type: "function" as const,
    function: { name, description, parameters: schema },
  }));

  const messages: Message[] = [{ role: "system", content: prefix.rules }];
  // Other models cache by themselves. Behind a gateway, Claude caches only up to a breakpoint.
  const breakpoint = claudeName(id) && uses("cache_control") ? { cache_control: { type: "ephemeral" } } : {};
  let parts = [prefix.material, prefix.codeRead].flatMap((block): TextPart[] =>
    block ? [{ type: "text", text: `${block}\n\n`, ...breakpoint }] : [],
  );
  for (const [index, { input, output }] of turns.entries()) {
    if (typeof input === "string") parts.push({ type: "text", text: input });
    else
      messages.push(
        ...input.map(({ id, text }) => ({ role: "tool" as const, tool_call_id: id, content: text })),
      );

    // Some chat templates reject two user messages in a row, so text after a dropped reply joins the text before it.
    if (parts.length > 0 && (output || index === turns.length - 1)) {
      const isSplit = parts.length > 1 && uses("content_parts");
      messages.push({ role: "user", content: isSplit ? parts : parts.map(({ text }) => text).join("\n") });
      parts = [];
    }
    const replies = ((output ?? []) as Reply[]).map((reply) => withToolNames(reply, prefix.tools));
    messages.push(...(uses("extra_fields") ? replies : replies.map(withStandardFields)));
  }

  return {
    model: id,
    stream: true,
    ...(uses("stream_options") && { stream_options: { include_usage: true } }),
    [uses("old_limit_name") ? "max_tokens" : "max_completion_tokens"]: outputLimitFor(
      effort,
      maxOutputTokens,
      omitted,
    ),
    ...(effort && { reasoning_effort: effort }),
    ...(tools.length > 0 && { tools }),
    messages,
  };
}

/** Servers reject a history in which a template's token has leaked into a name. */
function withToolNames(reply: Reply, tools: readonly Tool[]): Reply {
  const calls = reply.tool_calls?.map((call) =>
    call.type === "function"
      ? { ...call, function: { ...call.function, name: toolNamed(call.function.name, tools) } }
      : call,
  );
  return { ...reply, tool_calls: calls };
}

function withStandardFields({ role, content, tool_calls: calls }: Reply): Message {
  const standard = calls?.map((call) =>
    call.type === "function" ? { id: call.id, type: call.type, function: call.function } : call,
  );
  return { role, content, tool_calls: standard };
}
