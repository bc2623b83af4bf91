import { once } from "node:events";
import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { NO_USAGE, type Usage } from "../../src/protocol/usage";
import type { Body } from "./body";
import type { Bill } from "./cache";
import { closingEvents, contentFrames, openingEvent, type ServerEvent, type StreamedAnswer } from "./frames";
import type { Prefix } from "./prompt";

export interface Speed {
  firstTokenMs: number;
  tokensPerSecond: number;
}

/** Filled in as a response goes out. Times are by `performance.now()`. */
export interface Progress {
  startedAt?: number;
  endedAt?: number;
  /** What has been billed so far. An HTTP error is not billed. */
  usage?: Usage;
}

interface Exchange {
  body: Body;
  prefixes: readonly Prefix[];
  bill: Bill;
  response: ServerResponse;
  progress: Progress;
}

const AT_ONCE: Speed = { firstTokenMs: 0, tokensPerSecond: Infinity };

/** A client discards what it has not yet read when its socket breaks, so it is given time to read. */
const DROP_DELAY_MS = 50;

/** Sends an answer as server-sent events. Rejects if the connection closes first. */
export async function streamAnswer(
  answer: StreamedAnswer,
  exchange: Exchange,
  speed = AT_ONCE,
): Promise<void> {
  const { body, prefixes, bill, response, progress } = exchange;
  const closed = new AbortController();
  if (response.closed) closed.abort();
  response.on("close", () => closed.abort());
  const waitUntil = async (time: number): Promise<void> => {
    closed.signal.throwIfAborted();
    // A timer can fire a little early.
    while (performance.now() < time)
      await sleep(time - performance.now(), undefined, { signal: closed.signal });
  };
  const send = (event: ServerEvent): void => {
    response.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
  };

  await waitUntil(performance.now() + speed.firstTokenMs);
  const startedAt = performance.now();
  const usage = {
    ...(answer.windowTokens ? { ...NO_USAGE, input: answer.windowTokens } : bill.usage),
    output: 1,
  };
  Object.assign(progress, { startedAt, usage });
  bill.commit();
  response.writeHead(200, { "content-type": "text/event-stream; charset=utf-8" });
  send(openingEvent(body.model, usage));

  let isCutOff = false;
  for (const { event, tokens } of contentFrames(answer, body, prefixes)) {
    isCutOff = usage.output + tokens > body.max_tokens;
    if (isCutOff) break;
    // Deadlines count from the start, so that late timers do not add up.
    await waitUntil(startedAt + ((usage.output + tokens) * 1000) / speed.tokensPerSecond);
    usage.output += tokens;
    send(event);
  }

  switch (answer.fault) {
    case "silence":
      await once(response, "close");
      return;
    case "drop":
      await sleep(DROP_DELAY_MS);
      response.destroy();
      return;
    case "error-event":
      send({ type: "error", error: { type: "overloaded_error", message: "Overloaded" } });
      break;
    case "early-end":
      break;
    case undefined:
      closingEvents(isCutOff ? { stopReason: "max_tokens" } : answer, usage).forEach(send);
  }
  response.end();
}
