import { randomUUID } from "node:crypto";
import * as z from "zod";
import { NO_USAGE } from "../../protocol/usage";
import { StreamError, type Listener, type ResponseParser } from "../api/api";
import type { ModelReply } from "../model";
import { isWhole, readUsage, replayableArguments, toolCall } from "./common";

const Text = z.string().nullish();
const CallDelta = z.looseObject({
  index: z.number().nullish(),
  id: Text,
  function: z.object({ name: Text, arguments: z.unknown().optional() }).nullish(),
});
/** Some reasoning models send parts, of which only the text is the answer. */
const Parts = z
  .array(z.object({ text: Text }))
  .transform((parts) => parts.map(({ text }) => text ?? "").join(""));
const Delta = z.looseObject({
  content: z.union([Text, Parts]),
  refusal: Text,
  tool_calls: z.array(CallDelta).nullish(),
});
const Chunk = z.object({
  choices: z
    .array(z.object({ delta: Delta.nullish(), finish_reason: Text, error: z.unknown().optional() }))
    .nullish(),
  usage: z.unknown().optional(),
});

const ENDINGS = new Map<string, ModelReply["ending"]>([
  ["stop", "complete"],
  ["tool_calls", "complete"],
  ["function_call", "complete"],
  ["length", "cut-off"],
  ["content_filter", "refusal"],
]);

type Fields = Record<string, unknown>;

interface PartialCall {
  index: number | undefined;
  id: string;
  name: string;
  json: string;
  extra: Fields;
}

/**
 * Assembles a chat completion from its chunks. Unknown fields are kept and sent back, because Gemini, DeepSeek
 * and OpenRouter each need their own. The SDK's stream helper loses some of them, and any call without an index.
 */
export class ChatParser implements ResponseParser {
  state: ResponseParser["state"] = "waiting";
  usage = NO_USAGE;
  cost: number | undefined;
  private text = "";
  private refusal = "";
  private ending: ModelReply["ending"] = "complete";
  private readonly calls: PartialCall[] = [];
  private readonly extra: Fields = {};

  constructor(private readonly listener: Listener) {}

  get characters(): number {
    const texts = [this.text, ...this.calls.map(({ json }) => json), ...Object.values(this.extra)];
    return texts.reduce<number>((sum, text) => sum + (typeof text === "string" ? text.length : 0), 0);
  }

  add(event: unknown): void {
    const { choices, usage } = Chunk.parse(event);
    if (usage) ({ usage: this.usage, cost: this.cost } = readUsage(usage));
    const choice = choices?.[0];
    if (!choice) {
      // Azure's first chunk has no choices either.
      if (usage && this.state === "stopped") this.state = "ended";
      return;
    }

    if (this.state === "waiting") this.state = "streaming";
    const { content, refusal, tool_calls: calls, ...extra } = choice.delta ?? {};
    this.text += content ?? "";
    this.refusal += refusal ?? "";
    for (const call of calls ?? []) this.addCall(call);
    accumulate(this.extra, { ...extra, role: null });

    if (!choice.finish_reason) return;
    const reason = choice.finish_reason.toLowerCase();
    const ending = ENDINGS.get(reason);
    if (!ending && (choice.error || reason === "error" || !this.hasWholeCalls)) {
      throw new StreamError(choice.error ?? { message: `finish_reason: ${choice.finish_reason}` });
    }
    [this.ending, this.state] = [ending ?? "complete", "stopped"];
  }

  end(): void {
    if (this.hasWholeCalls) this.state = "ended";
  }

  /** Some servers end a stream with no finish reason, or one of their own. Only a call shows that it is whole. */
  private get hasWholeCalls(): boolean {
    return this.calls.length > 0 && this.calls.every(({ json }) => isWhole(json));
  }

  result(): { reply: ModelReply; output: object[] } {
    if (this.ending === "refusal" || this.refusal) {
      return {
        reply: { ending: "refusal", text: "", calls: [], refusal: this.refusal || "content filter" },
        output: [],
      };
    }
    // Look for tool calls whatever the finish reason, since some servers send `stop` after one.
    const calls = this.calls.map((call) => ({ ...call, id: call.id || `call_${randomUUID()}` }));
    const replayed = calls.map(({ id, name, json, extra }) => ({
      ...extra,
      id,
      type: "function",
      function: { name, arguments: replayableArguments(json) },
    }));
    return {
      reply: {
        ending: this.ending,
        text: this.text.trim() && this.text,
        calls: calls.map(({ id, name, json }) => toolCall(id, name, json)),
      },
      output: [
        {
          ...this.extra,
          role: "assistant",
          content: this.text || null,
          ...(calls.length > 0 && { tool_calls: replayed }),
        },
      ],
    };
  }

  /** Some servers give calls no index, or all the same one. A new name with a new id then marks the next call. */
  private addCall({ index, id, function: part, ...extra }: z.infer<typeof CallDelta>): void {
    const name = part?.name ?? "";
    let call = this.calls.findLast((one) => one.index === (index ?? undefined));
    const isNext = name !== "" && call?.name !== "" && (id ? id !== call?.id : typeof index !== "number");
    if (!call || isNext) {
      call = { index: index ?? undefined, id: "", name: "", json: "", extra: {} };
      this.calls.push(call);
    }
    if (name !== "" && call.name === "") this.listener.onCall(name);
    call.id ||= id ?? "";
    call.name ||= name;
    const json = part?.arguments ?? "";
    call.json += typeof json === "string" ? json : JSON.stringify(json);
    accumulate(call.extra, { ...extra, type: null });
  }
}

/** Strings and arrays arrive in pieces. Any other value replaces the earlier one, and null is ignored. */
function accumulate(fields: Fields, delta: Fields): void {
  for (const [key, value] of Object.entries(delta)) {
    const earlier = fields[key];
    if (typeof earlier === "string" && typeof value === "string") fields[key] = earlier + value;
    else if (Array.isArray(earlier) && Array.isArray(value)) fields[key] = earlier.concat(value);
    else if (value !== null) fields[key] = value;
  }
}
