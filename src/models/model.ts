import type { Usage } from "../protocol/usage";

export const PROVIDER_IDS = ["anthropic", "openai", "vscode"] as const;
export type ProviderId = (typeof PROVIDER_IDS)[number];

/** The provider of a review that a coding agent answers through the MCP server. No setting or flag chooses it. */
export const AGENT_PROVIDER = "agent";

/** A back end, as the engine sees it. */
export interface Model {
  readonly id: string;
  /** A replay has none. */
  readonly provider?: ProviderId | typeof AGENT_PROVIDER;
  /** Where its requests go: a base URL, or a description such as "the editor's copilot models". A replay has none. */
  readonly endpoint?: string;
  /** The most input that one request may hold, or undefined when the back end does not say. */
  readonly contextTokens: number | undefined;
  /** The output limit that a request asks for, unless it is given a lower one. */
  readonly outputTokens?: number;
  /**
   * The server is Ollama or llama.cpp. It charges nothing, refuses a prompt that is too long instead of cutting
   * it, and has room for one conversation at a time.
   */
  readonly isSelfHosted?: boolean;
  /** The model's own count, if the back end provides it free of charge. */
  countTokens?(text: string): Promise<number>;
  /** What one request with this usage costs in USD, or null when the price is unknown. */
  cost(usage: Usage): number | null;
  /** Whether the server's list of models confirms that this one can be used. It never rejects. */
  isListed?(signal: AbortSignal): Promise<boolean>;
  open(prefix: PromptPrefix, task?: TaskLabel): Conversation;
}

/** Which task a conversation is for. */
export interface TaskLabel {
  /** Unique within a run: "r1-security", or "r1-security-2" in the second part. */
  name: string;
  submitTool: string;
}

/** What comes before a task's own message. Equal prefixes share one entry in the prompt cache. */
export interface PromptPrefix {
  /** The system prompt, which is trusted. */
  rules: string;
  /** The reviewed text and its context, which are untrusted. The clerk gets none. */
  material: string | undefined;
  /** The code that reviewers read in Round 1. It follows the material, and is cached separately. */
  codeRead?: string;
  tools: readonly Tool[];
}

export interface Tool {
  name: string;
  description: string;
  /** JSON Schema, within the subset that strict tools accept. */
  schema: Record<string, unknown>;
  /** False if the service need not enforce the schema. */
  strict?: boolean;
}

export interface Conversation {
  /**
   * Makes one request, with no retry. It never rejects: a failure or an abort is an outcome.
   *
   * History only grows. After a failure it is as before, so the same input can be sent again. Otherwise it
   * keeps the input, and the reply too unless that is empty, cut off or a refusal. The input is tool results
   * exactly when the last reply was kept and had calls.
   */
  send(input: string | ToolResult[], options: SendOptions): Promise<Outcome>;
  /** The task makes no more requests. */
  close?(isAnswered: boolean): void;
}

export interface SendOptions {
  signal: AbortSignal;
  /** Silence for this long, before or during the response, fails the request as transient. */
  idleMs: number;
  /** What the cost limit leaves for the answer. A reply that is cut off by this fails as "over-budget". */
  maxOutputTokens?: number;
  /** The request has waited this much longer while its server answered another. That is not silence. */
  onQueued?: (ms: number) => void;
  /** The request waits for someone to take it up, or has been taken up. */
  onWaiting?: (isWaiting: boolean) => void;
  /** The response has begun, so other requests can now read this one's prefix from the cache. */
  onStart: () => void;
  /** The model has begun to write a call to this tool. */
  onCall: (tool: string) => void;
}

export type Outcome = {
  /** What the request is billed for. A broken or aborted stream is billed too. */
  usage: Usage;
  /** In USD, if the server reports it. */
  cost?: number;
  /** Set when the server did not read the whole prompt. These sentences make the review incomplete. */
  gap?: string;
} & ({ reply: ModelReply } | { failure: Failure });

export interface ModelReply {
  /** When "cut-off", the last call's input may be a plausible fragment. */
  ending: "complete" | "cut-off" | "refusal";
  text: string;
  calls: ToolCall[];
  /** The service's reason for a refusal, if it gave one. */
  refusal?: string;
  /** The reply was cut off by the context window, so a follow-up request cannot fit. */
  isWindowFull?: boolean;
}

export interface ToolCall {
  id: string;
  name: string;
  input: unknown;
}

export interface ToolResult {
  id: string;
  text: string;
  isError: boolean;
}

export interface Failure {
  kind:
    | FatalKind
    /** Worth sending again. */
    | "transient"
    /** This request will never succeed, though another task's may. */
    | "rejected"
    /** The answer needs more than `maxOutputTokens`. */
    | "over-budget"
    /** Whoever was answering has left. The task begins again, in a new conversation. */
    | "abandoned"
    | "aborted";
  /** Whole sentences for the user: the cause and, if there is one, the next step. Never holds the key. */
  message: string;
  retryAfterMs?: number;
  /** The service is overloaded or limiting the rate, so it is worth waiting a long time. */
  isBusy?: boolean;
  /** Nothing arrived for `idleMs`. */
  wentSilent?: boolean;
  /** This model cannot take this request, because of its length or its content. */
  needsAnotherModel?: boolean;
}

/** Failures that every other request would meet too, so they stop the run at once. */
const FATAL_KINDS = ["key", "credit", "spend-cap", "model", "endpoint", "consent", "quota"] as const;
export type FatalKind = (typeof FATAL_KINDS)[number];

export function isFatal(kind: Failure["kind"]): kind is FatalKind {
  return FATAL_KINDS.some((fatal) => fatal === kind);
}
