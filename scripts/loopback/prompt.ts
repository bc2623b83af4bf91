import { createHash } from "node:crypto";
import type { Block, Body, CacheControl } from "./body";

export const CHARACTERS_PER_TOKEN = 2.5;

/** The prompt up to and including one block. */
export interface Prefix {
  /** Covers the content alone, so moving a breakpoint does not change it. */
  hash: string;
  tokens: number;
  section: "tools" | "system" | "messages";
  /** The index of the message that the block is in, or -1 for tools and system. */
  message: number;
  breakpoint: CacheControl | undefined;
}

/** Every prefix of a request, in the service's order: tools, system, messages. */
export function prefixesOf(body: Body): Prefix[] {
  const prefixes: Prefix[] = [];
  const hash = createHash("sha256");
  let tokens = 0;
  const add = (
    section: Prefix["section"],
    message: number,
    { cache_control, ...content }: { cache_control?: CacheControl | null; [field: string]: unknown },
    size: number,
  ): void => {
    hash.update(JSON.stringify([section, body.messages[message]?.role, content]));
    tokens += size;
    const breakpoint = cache_control ?? undefined;
    prefixes.push({ hash: hash.copy().digest("hex"), tokens, section, message, breakpoint });
  };

  for (const tool of body.tools ?? []) {
    add("tools", -1, tool, countTokens(JSON.stringify([tool.name, tool.description, tool.input_schema])));
  }
  for (const block of body.system ?? []) add("system", -1, block, tokensOf(block));
  for (const [index, message] of body.messages.entries()) {
    for (const block of message.content) add("messages", index, block, tokensOf(block));
  }
  const last = prefixes.at(-1);
  if (last) last.breakpoint ??= body.cache_control ?? undefined;
  return prefixes;
}

export function promptTokens(prefixes: readonly Prefix[]): number {
  return prefixes.at(-1)?.tokens ?? 0;
}

export function countTokens(text: string): number {
  return Math.ceil(text.length / CHARACTERS_PER_TOKEN);
}

/** A signature names the size of the hidden thinking, which is billed as input when it is sent back. */
export function signThinking(tokens: number, earlier: readonly Prefix[]): string {
  return `${tokens}:${earlier.at(-1)?.hash ?? ""}`;
}

export function thinkingTokensOf(signature: string): number {
  return Number.parseInt(signature) || 0;
}

function tokensOf(block: Block): number {
  switch (block.type) {
    case "text":
      return countTokens(block.text);
    case "thinking":
      return thinkingTokensOf(block.signature);
    case "redacted_thinking":
      return countTokens(block.data);
    case "tool_use":
      return countTokens(JSON.stringify(block.input));
    case "tool_result":
      return countTokens(block.content);
  }
}
