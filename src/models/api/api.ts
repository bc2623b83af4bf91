import type { Usage } from "../../protocol/usage";
import type { Effort } from "../catalogue";
import type { Failure, PromptPrefix, ModelReply, SendOptions, ToolResult } from "../model";
import type { Prices } from "../prices";

/** A server, and the credentials that belong to it. */
export interface Connection {
  /** A normalised base URL. */
  endpoint: string;
  apiKey: string | undefined;
  /** Extra headers for this server. */
  headers?: Record<string, string>;
  /** Replaces the default transport, for example to use a proxy. */
  fetch?: typeof fetch;
}

export interface ModelOptions extends Connection {
  id: string;
  /** When absent, the model uses its default. */
  effort?: Effort;
  /** Overrides the price list. */
  prices?: Prices;
  /** The context window in tokens, answer included, if the user gave it. */
  contextWindow?: number;
  served?: Served;
}

/** What a server said of a model when it was connected. */
export interface Served {
  contextWindow?: number;
  outputTokens?: number;
  isSelfHosted?: boolean;
  /** Why the model cannot be used. Every request then fails with this, and is not sent. */
  problem?: Failure;
}

/** The wire format of one HTTP API. `conversationsOver` does everything that is the same for all of them. */
export interface Api {
  /** For error messages: "a Messages API". */
  name: string;
  /** The request features that a server may lack, each with a pattern for the error that rejects it. */
  optionalFeatures: Readonly<Record<string, RegExp>>;
  buildRequest(prompt: Prompt): ApiRequest;
}

/** What one request is built from. */
export interface Prompt {
  prefix: PromptPrefix;
  turns: readonly Turn[];
  /** The optional features to leave out. */
  omitted: ReadonlySet<string>;
  /** Infinity, unless money sets a limit. */
  maxOutputTokens: number;
}

export interface Turn {
  input: string | ToolResult[];
  /** The model's reply in the API's own format. Absent for the last turn, and for a reply that was dropped. */
  output?: readonly object[];
}

export interface ApiRequest {
  body: object;
  /** Starts the request through the SDK. */
  send(options: CallOptions): Promise<AsyncIterable<unknown>>;
  createParser(listener: Listener): ResponseParser;
}

/** What an SDK needs for one call. */
export interface CallOptions {
  fetch: typeof fetch;
  signal: AbortSignal;
  timeout: number;
}

export type Listener = Pick<SendOptions, "onCall">;

/** Assembles one response from its events. */
export interface ResponseParser {
  /** "stopped" means that the answer is whole, though usage may follow. Nothing follows "ended". */
  readonly state: "waiting" | "streaming" | "stopped" | "ended";
  /** What the server has reported so far. Zero stands for unreported. */
  readonly usage: Usage;
  /** The request's price in USD, if the server reports one. */
  readonly cost?: number;
  /** The characters of output so far, for estimating usage that the server has not reported. */
  readonly characters: number;
  /** Throws a StreamError for an error event, and a SyntaxError for an event that makes no sense. */
  add(event: unknown): void;
  /** The server has closed the stream without an error. */
  end?(): void;
  /** The reply for the engine, and the output to send back in the next request. */
  result(): { reply: ModelReply; output: object[] };
}

/** An error that a server sent inside a stream. The SDKs put theirs in a field of the same name. */
export class StreamError extends Error {
  constructor(readonly error: unknown) {
    super("The stream reported an error.");
  }
}
