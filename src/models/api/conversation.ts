import { estimateTokens, NO_USAGE, promptTokens, type Usage } from "../../protocol/usage";
import { outputLimit } from "../catalogue";
import type { Conversation, Failure, PromptPrefix, SendOptions } from "../model";
import type { Api, ApiRequest, ModelOptions, Prompt, ResponseParser, Turn } from "./api";
import { Call } from "./call";
import { keyFailure, safeToQuote, tokensCovered, wrongApiFailure, type ServerError } from "./failure";
import { truncationWarning } from "./truncation";

/** How long to wait for the usage after a whole answer. Some gateways leave the stream open. */
const TRAILER_WAIT_MS = 1500;

interface Attempt {
  parser: ResponseParser;
  failure?: Failure;
  httpError?: ServerError;
}

/**
 * Returns a model's `open`. When the server rejects an optional feature, the request is repeated without it, and
 * the model's later conversations leave it out from the start.
 */
export function conversationsOver(api: Api, options: ModelOptions): (prefix: PromptPrefix) => Conversation {
  const unsupported = new Set<string>();

  return (prefix) => {
    const history: Turn[] = [];
    // Thinking blocks are bound to the tools that they came with, so a conversation under way keeps its features.
    let omitted = new Set<string>();

    async function negotiate(prompt: Prompt, sendOptions: SendOptions): Promise<Attempt & ApiRequest> {
      const request = api.buildRequest(prompt);
      const attempt = await receive(api, options, request, sendOptions);
      const differs = (other: Prompt): boolean =>
        JSON.stringify(api.buildRequest(other).body) !== JSON.stringify(request.body);

      const covered = { ...prompt, maxOutputTokens: tokensCovered(attempt.httpError) ?? Infinity };
      if (covered.maxOutputTokens < prompt.maxOutputTokens && differs(covered)) {
        return negotiate(covered, sendOptions);
      }
      const feature = featuresNamedIn(attempt.httpError, api).find((one) =>
        differs({ ...prompt, omitted: new Set([...omitted, one]) }),
      );
      if (feature === undefined) return { ...request, ...attempt };
      omitted.add(feature);
      unsupported.add(feature);
      return negotiate(prompt, sendOptions);
    }

    return {
      async send(input, sendOptions) {
        const problem = keyFailure(options) ?? options.served?.problem;
        if (problem) return { usage: NO_USAGE, failure: problem };
        if (history.length === 0) omitted = new Set(unsupported);

        const turns = [...history, { input }];
        const { maxOutputTokens = Infinity } = sendOptions;
        const { parser, failure, body } = await negotiate(
          { prefix, turns, omitted, maxOutputTokens },
          sendOptions,
        );
        const longest = Math.min(maxOutputTokens, outputLimit(options.effort));
        const billed = { usage: usageOf(parser, body, longest), cost: parser.cost };
        if (failure) return { ...billed, failure };

        const { reply, output } = parser.result();
        // An answer that was cut off much earlier met the model's own limit. A count may be only an estimate.
        if (reply.ending === "cut-off" && billed.usage.output >= maxOutputTokens * 0.9) {
          return {
            ...billed,
            failure: { kind: "over-budget", message: "The cost limit cut the answer off." },
          };
        }
        if (reply.refusal) reply.refusal = safeToQuote(reply.refusal, options.apiKey);
        const isKept = reply.ending === "complete" && (reply.text !== "" || reply.calls.length > 0);
        history.push(isKept ? { input, output } : { input });
        if (options.served?.isSelfHosted) return { ...billed, reply };
        return { ...billed, reply, gap: truncationWarning(options, prefix, turns, parser.usage) };
      },
    };
  };
}

async function receive(
  api: Api,
  options: ModelOptions,
  request: ApiRequest,
  { signal, idleMs, onStart, onCall, onQueued }: SendOptions,
): Promise<Attempt> {
  const call = new Call(options, api.name, signal, idleMs, onQueued);
  const parser = request.createParser({ onCall });
  let started = false;
  let trailerTimer: NodeJS.Timeout | undefined;
  let thrown: unknown;
  try {
    for await (const event of await request.send(call.options)) {
      parser.add(event);
      call.noteEvent(parser.state !== "waiting");
      if (!started && parser.state !== "waiting") {
        started = true;
        onStart();
      }
      if (parser.state === "ended") break;
      if (parser.state === "stopped")
        (trailerTimer ??= setTimeout(() => call.close(), TRAILER_WAIT_MS)).refresh();
    }
    if (!call.options.signal.aborted) parser.end?.();
  } catch (error) {
    thrown = error;
  }
  clearTimeout(trailerTimer);
  call.close();

  // A whole answer has been paid for, so it counts whatever happened to the connection afterwards.
  if (parser.state === "stopped" || parser.state === "ended") return { parser };
  const failure = call.failure(thrown);
  const isStream = started || call.headers?.get("content-type")?.includes("text/event-stream");
  const isWrongApi = thrown === undefined && !isStream && failure.kind === "transient" && !failure.wentSilent;
  return {
    parser,
    failure: isWrongApi ? wrongApiFailure(options, api.name, "it did not stream a response") : failure,
    httpError: call.httpError,
  };
}

function featuresNamedIn(error: ServerError | undefined, { optionalFeatures }: Api): string[] {
  if (error?.status !== 400 && error?.status !== 422) return [];
  const text = JSON.stringify(error.body);
  return Object.entries(optionalFeatures).flatMap(([feature, pattern]) =>
    pattern.test(text) ? feature : [],
  );
}

/** The reported usage, with an estimate for any part that the server left out, up to the longest answer. */
function usageOf({ state, usage, characters }: ResponseParser, body: object, longest: number): Usage {
  if (state === "waiting") return NO_USAGE;
  const isFinal = state !== "streaming" && usage.output > 0;
  return {
    ...usage,
    input: promptTokens(usage) > 0 ? usage.input : estimateTokens(JSON.stringify(body).length),
    output: isFinal ? usage.output : Math.min(longest, usage.output + estimateTokens(characters)),
  };
}
