import { fromJson } from "../../protocol/rounds/lenient";
import { formatDuration } from "../../util/wording";
import type { Failure } from "../model";
import type { CallOptions, Connection } from "./api";
import { ABORTED, connectionFailure, keyFailure, serverFailure, type ServerError } from "./failure";
import { httpFetch, webStream } from "./http-fetch";

const LOOKUP_IDLE_MS = 10_000;

/**
 * Monitors one SDK call by wrapping its `fetch`. The SDKs differ in whether they notice a silent stream,
 * and in how much of an error's body they keep.
 */
export class Call {
  readonly options: CallOptions;
  /** Set once the response has begun. */
  headers: Headers | undefined;
  /** Set when the server answers with an HTTP error. */
  httpError: ServerError | undefined;
  private readonly closer = new AbortController();
  private readonly idleTimer: NodeJS.Timeout;
  private wentSilent = false;

  constructor(
    private readonly target: Connection & { id?: string },
    private readonly apiName: string,
    private readonly signal: AbortSignal,
    private readonly idleMs: number,
  ) {
    this.idleTimer = setTimeout(() => {
      this.wentSilent = true;
      this.close();
    }, idleMs);
    this.options = {
      fetch: (url, init) => this.fetch(url, init),
      signal: AbortSignal.any([signal, this.closer.signal]),
      // The idle timer must fire before the SDK's own.
      timeout: Math.ceil(idleMs) + 1000,
    };
  }

  close(): void {
    clearTimeout(this.idleTimer);
    this.closer.abort();
  }

  /** Why the call failed. `error` is what the SDK threw, or undefined if the stream just ended. */
  failure(error: unknown): Failure {
    const { target, apiName, httpError } = this;
    if (this.signal.aborted) return ABORTED;
    if (this.wentSilent) {
      const message = `${target.endpoint} went silent for ${formatDuration(this.idleMs)}.`;
      return { kind: "transient", message, wentSilent: true };
    }
    if (httpError) return serverFailure(httpError, target, apiName);
    if (error instanceof Error && "error" in error && error.error !== undefined) {
      return serverFailure({ body: error.error }, target, apiName);
    }
    if (error === undefined) {
      return { kind: "transient", message: `The response from ${target.endpoint} ended early.` };
    }
    return connectionFailure(error, target);
  }

  private async fetch(...[url, init]: Parameters<typeof fetch>): Promise<Response> {
    // A redirect would carry the reviewed code, and perhaps the key, to a server that the user did not choose.
    const response = await (this.target.fetch ?? httpFetch)(url, { ...init, redirect: "manual" });
    const { status, headers, body } = response;
    this.headers = headers;
    this.idleTimer.refresh();
    if (!response.ok) {
      const text = await response.text().catch(() => "");
      this.httpError = { status, headers, body: fromJson(text) };
      return new Response(text || null, { status, headers });
    }
    // Any bytes count as a sign of life, including the keep-alive comments that the SDKs skip.
    return new Response(body && webStream(body, () => this.idleTimer.refresh()), { status, headers });
  }
}

/** Makes a free request that does not stream, such as listing models. It never rejects. */
export async function lookUp<T>(
  target: Connection & { id?: string },
  signal: AbortSignal,
  request: (options: CallOptions) => Promise<T>,
): Promise<{ value: T } | { failure: Failure; status?: number }> {
  const failure = keyFailure(target);
  if (failure) return { failure };
  const call = new Call(target, "a server that lists models", signal, LOOKUP_IDLE_MS);
  try {
    return { value: await request(call.options) };
  } catch (error) {
    return { failure: call.failure(error), status: call.httpError?.status };
  } finally {
    call.close();
  }
}
