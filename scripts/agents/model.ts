import { randomUUID } from "node:crypto";
import { text as readText } from "node:stream/consumers";
import * as z from "zod";
import { NO_USAGE } from "../../src/protocol/usage";
import { openingEvent, type ServerEvent } from "../loopback/frames";
import { listen } from "../loopback/server";

// A loopback model for a real agent. It speaks the Messages API and the Responses API, and checks neither.

export interface Call {
  name: string;
  /** How Codex groups tools. */
  namespace?: string;
  input: object;
}

/** What a model does in one conversation. It yields a turn's calls, and is given their results. */
export type Plan<T = void> = Generator<Call[], T, string[]>;

interface Options {
  /** Gives the plan of a new conversation. Without one, the model says that it is done. */
  planFor: (request: string) => Plan | undefined;
  onRequest: (request: string) => void;
  onError: (error: unknown) => void;
}

const Content = z.union([z.string(), z.array(z.looseObject({ text: z.string().optional() }))]);
const Result = z.union([
  z
    .object({ tool_use_id: z.string(), content: Content })
    .transform((one) => [one.tool_use_id, one.content] as const),
  z.object({ call_id: z.string(), output: Content }).transform((one) => [one.call_id, one.output] as const),
]);
const Request = z.object({
  messages: z.array(z.object({ content: z.unknown() })).optional(),
  input: z.array(z.unknown()).optional(),
});

export function startModel({ planFor, onRequest, onError }: Options): ReturnType<typeof listen> {
  /** The plans that wait for results, with the ids of their calls. */
  const waiting = new Map<Plan, string[]>();

  function nextTurn(json: string): (Call & { id: string })[] {
    const results = resultsIn(json);
    const [known, ids = []] = [...waiting].find(([, calls]) => calls.every((id) => results.has(id))) ?? [];
    const plan = known ?? (results.size === 0 ? planFor(json) : undefined);
    if (!plan) return [];
    waiting.delete(plan);
    const step = plan.next(ids.map((id) => results.get(id) ?? ""));
    if (step.done) return [];
    const calls = step.value.map((call) => ({ ...call, id: `call_${randomUUID()}` }));
    waiting.set(
      plan,
      calls.map(({ id }) => id),
    );
    return calls;
  }

  return listen(async (incoming, response) => {
    const json = await readText(incoming);
    const eventsFor = { "/v1/messages": messageEvents, "/v1/responses": responseEvents }[
      incoming.url?.split("?")[0] ?? ""
    ];
    if (!eventsFor) return void response.writeHead(404).end();
    onRequest(json);
    let calls: ReturnType<typeof nextTurn> = [];
    try {
      calls = nextTurn(json);
    } catch (error) {
      onError(error);
    }
    response.writeHead(200, { "content-type": "text/event-stream" });
    response.end(
      eventsFor(calls)
        .map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)
        .join(""),
    );
  });
}

/** The text of each tool result in a request, by the id of its call. */
function resultsIn(json: string): Map<string, string> {
  const { messages = [], input = [] } = Request.parse(JSON.parse(json));
  const items = [...input, ...messages.flatMap(({ content }) => content)];
  return new Map(
    items.flatMap((item) => {
      const [id, content = ""] = Result.safeParse(item).data ?? [];
      const text = typeof content === "string" ? content : content.map((block) => block.text).join("\n");
      return id === undefined ? [] : [[id, text] as const];
    }),
  );
}

function messageEvents(calls: readonly (Call & { id: string })[]): ServerEvent[] {
  const blocks: [object, object][] = calls.map(({ id, name, input }) => [
    { type: "tool_use", id, name, input: {} },
    { type: "input_json_delta", partial_json: JSON.stringify(input) },
  ]);
  if (blocks.length === 0)
    blocks.push([
      { type: "text", text: "" },
      { type: "text_delta", text: "Done." },
    ]);
  return [
    openingEvent("scripted", NO_USAGE),
    ...blocks.flatMap(([content_block, delta], index) => [
      { type: "content_block_start", index, content_block },
      { type: "content_block_delta", index, delta },
      { type: "content_block_stop", index },
    ]),
    {
      type: "message_delta",
      delta: { stop_reason: calls.length > 0 ? "tool_use" : "end_turn" },
      usage: { output_tokens: 1 },
    },
    { type: "message_stop" },
  ];
}

function responseEvents(calls: readonly (Call & { id: string })[]): ServerEvent[] {
  const response = { id: `resp_${randomUUID()}` };
  const items: object[] = calls.map(({ id, input, ...tool }) => ({
    ...{ type: "function_call", call_id: id, arguments: JSON.stringify(input) },
    ...tool,
  }));
  if (items.length === 0)
    items.push({ type: "message", role: "assistant", content: [{ type: "output_text", text: "Done." }] });
  return [
    { type: "response.created", response },
    ...items.map((item) => ({ type: "response.output_item.done", item })),
    { type: "response.completed", response },
  ];
}
