import type { ChatRequest, Message } from "ollama/browser";
import type { ModelOptions, Prompt } from "../api/api";
import { outputLimit } from "../catalogue";

/** The library's types lack the two fields that turn an overflow into an error. */
type Body = ChatRequest & { truncate: false; shift: false };

export function buildOllamaBody(
  { id, effort }: Pick<ModelOptions, "id" | "effort">,
  { prefix, turns, omitted, maxOutputTokens }: Prompt,
): Body {
  const messages: Message[] = [{ role: "system", content: prefix.rules }];
  for (const [index, { input, output = [] }] of turns.entries()) {
    if (typeof input === "string") {
      const shared = index === 0 ? [prefix.material, prefix.codeRead] : [];
      messages.push({ role: "user", content: [...shared, input].filter(Boolean).join("\n\n") });
    } else {
      // Results come in the order of their calls.
      const calls = messages.at(-1)?.tool_calls;
      messages.push(
        ...input.map(({ text }, at) => ({
          role: "tool",
          content: text,
          tool_name: calls?.[at]?.function.name,
        })),
      );
    }
    messages.push(...(output as Message[]));
  }

  return {
    model: id,
    messages,
    tools: prefix.tools.map(({ name, description, schema }) => ({
      type: "function",
      function: { name, description, parameters: schema },
    })),
    ...(effort &&
      !omitted.has("effort") && { think: effort === "low" || effort === "medium" ? effort : "high" }),
    options: { num_predict: Math.min(outputLimit(effort), maxOutputTokens) },
    truncate: false,
    shift: false,
  };
}
