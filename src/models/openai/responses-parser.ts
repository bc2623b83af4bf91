import type OpenAI from "openai";
import { NO_USAGE } from "../../protocol/usage";
import { StreamError, type Listener, type ResponseParser } from "../api/api";
import type { ModelReply } from "../model";
import { readUsage, replayableArguments, toolCall } from "./common";

type Item = OpenAI.Responses.ResponseOutputItem;

/** Assembles a response of the Responses API from its events. */
export class ResponsesParser implements ResponseParser {
  state: ResponseParser["state"] = "waiting";
  usage = NO_USAGE;
  cost: number | undefined;
  characters = 0;
  /** `streamed` is the text or arguments so far. It is used only if the item is never finished. */
  private readonly items = new Map<number, { item: Item; streamed?: string }>();
  private incomplete: string | undefined;

  constructor(private readonly listener: Listener) {}

  add(event: OpenAI.Responses.ResponseStreamEvent): void {
    switch (event.type) {
      // `response.created` comes before the prompt has been processed, and so before it is cached.
      case "response.output_item.added":
        this.state = "streaming";
        this.items.set(event.output_index, { item: event.item, streamed: "" });
        if (event.item.type === "function_call") this.listener.onCall(event.item.name);
        break;
      case "response.output_text.delta":
      case "response.function_call_arguments.delta": {
        const open = this.items.get(event.output_index);
        if (open?.streamed !== undefined) open.streamed += event.delta;
        this.characters += event.delta.length;
        break;
      }
      case "response.output_item.done":
        this.items.set(event.output_index, { item: event.item });
        break;
      case "response.completed":
      case "response.incomplete":
        this.finish(event.response, event.type === "response.incomplete");
        break;
      case "response.failed":
        if (event.response.usage)
          [this.usage, this.state] = [readUsage(event.response.usage).usage, "streaming"];
        throw new StreamError(event.response.error);
      case "error":
        throw new StreamError(event);
      default:
        break;
    }
  }

  result(): { reply: ModelReply; output: object[] } {
    const items = [...this.items.values()];
    const content = items.flatMap(({ item, streamed }): OpenAI.Responses.ResponseOutputMessage["content"] => {
      if (item.type !== "message") return [];
      return streamed ? [{ type: "output_text", text: streamed, annotations: [] }] : item.content;
    });
    const refusal = content.find((part) => part.type === "refusal")?.refusal;
    if (refusal !== undefined || this.incomplete === "content_filter") {
      return {
        reply: { ending: "refusal", text: "", calls: [], refusal: refusal ?? "content filter" },
        output: [],
      };
    }

    const text = content.map((part) => (part.type === "output_text" ? part.text : "")).join("");
    const calls = items.flatMap(({ item, streamed }) =>
      item.type === "function_call" ? toolCall(item.call_id, item.name, streamed || item.arguments) : [],
    );
    const ending = this.incomplete === undefined ? "complete" : "cut-off";
    return {
      reply: { ending, text: text.trim() && text, calls },
      output: replayable(items.map(({ item }) => item)),
    };
  }

  private finish(response: Partial<OpenAI.Responses.Response>, isIncomplete: boolean): void {
    this.state = "ended";
    ({ usage: this.usage, cost: this.cost } = readUsage(response.usage));
    if (isIncomplete) this.incomplete = response.incomplete_details?.reason ?? "unknown";
    for (const [index, item] of (response.output ?? []).entries()) {
      const known = this.items.get(index);
      if (!known || known.streamed !== undefined) this.items.set(index, { item });
    }
  }
}

/**
 * Nothing is stored on the server, so reasoning can go back only with its encrypted content. If that is missing,
 * the reasoning is left out, and so are the ids that tie the other items to it.
 */
function replayable(items: Item[]): object[] {
  const hasReasoning = items.every((item) => item.type !== "reasoning" || item.encrypted_content);
  return items
    .filter((item) => hasReasoning || item.type !== "reasoning")
    .map((item) => ({
      ...item,
      ...(!hasReasoning && { id: undefined }),
      ...(item.type === "function_call" && { arguments: replayableArguments(item.arguments) }),
    }));
}
