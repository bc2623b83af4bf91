import { randomUUID } from "node:crypto";
import * as z from "zod";
import { NO_USAGE, totalTokens } from "../../protocol/usage";
import type { Listener, ResponseParser } from "../api/api";
import type { ModelReply } from "../model";

const NativeCall = z.looseObject({ function: z.looseObject({ name: z.string(), arguments: z.unknown() }) });
const Chunk = z.object({
  message: z.object({
    content: z.string().default(""),
    thinking: z.string().default(""),
    tool_calls: z.array(NativeCall).default([]),
  }),
  done: z.boolean(),
  done_reason: z.string().optional(),
  prompt_eval_count: z.number().default(0),
  eval_count: z.number().default(0),
});

/** Assembles Ollama's answer from its chunks. Each tool call arrives whole. */
export class OllamaParser implements ResponseParser {
  state: ResponseParser["state"] = "waiting";
  usage = NO_USAGE;
  private content = "";
  private thinking = "";
  private isCutOff = false;
  private readonly calls: z.infer<typeof NativeCall>[] = [];

  constructor(
    private readonly listener: Listener,
    private readonly largestWindow: number,
  ) {}

  get characters(): number {
    return this.content.length + this.thinking.length;
  }

  add(event: unknown): void {
    const { message, done, ...last } = Chunk.parse(event);
    this.state = done ? "ended" : "streaming";
    this.content += message.content;
    this.thinking += message.thinking;
    this.calls.push(...message.tool_calls);
    for (const call of message.tool_calls) this.listener.onCall(call.function.name);
    this.usage = { ...NO_USAGE, input: last.prompt_eval_count, output: last.eval_count };
    this.isCutOff = last.done_reason === "length";
  }

  result(): { reply: ModelReply; output: object[] } {
    const { content, thinking, calls, isCutOff } = this;
    return {
      reply: {
        ending: isCutOff ? "cut-off" : "complete",
        text: content.trim() && content,
        calls: calls.map((call) => ({
          id: `call_${randomUUID()}`,
          name: call.function.name,
          input: call.function.arguments,
        })),
        isWindowFull: (isCutOff && totalTokens(this.usage) >= this.largestWindow) || undefined,
      },
      output: [{ role: "assistant", content, thinking, tool_calls: calls }],
    };
  }
}
