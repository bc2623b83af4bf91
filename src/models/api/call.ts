import type * as z from "zod";
import { fromJson } from "../../protocol/rounds/lenient";
import { formatDuration } from "../../util/wording";
import type { Failure } from "../model";
import type { CallOptions, Connection } from "./api";
import { ABORTED, connectionFailure, keyFailure, serverFailure, type ServerError } from "./failure";
import { httpFetch, webStream } from "./http-fetch";

const LOOKUP_MS = 10_000;
/** The longest answer that we ask for takes about 20 MB as a stream of events. */
const MAX_RESPONSE_MB = 32;
/** The SDKs search an unfinished event again for each chunk, so a long one would block the process. */
const MAX_EVENT_MB = 4;

/** The calls whose answer has not begun. They may be waiting in their server's queue. */
const unanswered = new Set<Call>();

type Found<T> = { value: T } | { failure: Failure; status?: number };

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
  private bytes = 0;
  private bytesAtLastEvent = 0;
  private lastSignOfLife = Date.now();

  constructor(
    private readonly target: Connection & { id?: string },
    private readonly apiName: string,
    private readonly signal: AbortSignal | undefined,
    private readonly idleMs: number,
    private readonly onQueued?: (ms: number) => void,
  ) {
    this.idleTimer = setTimeout(() => this.timeOut(), idleMs);
    if (onQueued) unanswered.add(this);
    this.options = {
      fetch: (url, init) => this.fetch(url, init),
      signal: AbortSignal.any([signal ?? [], this.closer.signal].flat()),
      // The idle timer takes the place of the SDK's own.
      timeout: 2 ** 31 - 1,
    };
  }

  /** Once the answer has begun, this call's progress explains why others at its server are silent. */
  noteEvent(hasBegun: boolean): void {
    this.bytesAtLastEvent = this.bytes;
    if (hasBegun) unanswered.delete(this);
  }

  timeOut(): void {
    this.wentSilent = true;
    this.close();
  }

  close(): void {
    unanswered.delete(this);
    clearTimeout(this.idleTimer);
    this.closer.abort();
  }

  /** Why the call failed. `error` is what the SDK threw, or undefined if the stream just ended. */
  failure(error: unknown): Failure {
    const { target, apiName, httpError } = this;
    if (this.signal?.aborted) return ABORTED;
    if (this.isTooLarge) {
      const message = `The response from ${target.endpoint} passed ${MAX_RESPONSE_MB} MB, or ${MAX_EVENT_MB} MB in one piece, and was dropped. Check the server, or choose another model.`;
      return { kind: "rejected", message };
    }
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
    const watched = new Response(body && webStream(body, (chunk) => this.receive(chunk)), {
      status,
      headers,
    });
    if (response.ok) return watched;
    const text = await watched.text().catch(() => "");
    this.httpError = { status, headers, body: fromJson(text) };
    return new Response(text || null, { status, headers });
  }

  /** Any bytes count as a sign of life, including the keep-alive comments that the SDKs skip. */
  private receive(chunk: Uint8Array): void {
    this.bytes += chunk.length;
    if (this.isTooLarge) this.close();
    this.closer.signal.throwIfAborted();
    this.idleTimer.refresh();
    if (unanswered.has(this)) return;
    for (const other of unanswered) if (other.target.endpoint === this.target.endpoint) other.keepWaiting();
  }

  private keepWaiting(): void {
    const now = Date.now();
    this.idleTimer.refresh();
    this.onQueued?.(now - this.lastSignOfLife);
    this.lastSignOfLife = now;
  }

  private get isTooLarge(): boolean {
    return (
      this.bytes > MAX_RESPONSE_MB * 2 ** 20 || this.bytes - this.bytesAtLastEvent > MAX_EVENT_MB * 2 ** 20
    );
  }
}

/** Makes a free request that does not stream, such as listing models. It never rejects. */
export async function lookUp<T>(
  target: Connection & { id?: string },
  signal: AbortSignal | undefined,
  request: (options: CallOptions) => Promise<T>,
): Promise<Found<T>> {
  const failure = keyFailure(target);
  if (failure) return { failure };
  const call = new Call(target, "a server that lists models", signal, LOOKUP_MS);
  // A response that trickles in is never idle.
  const deadline = setTimeout(() => call.timeOut(), LOOKUP_MS);
  try {
    return { value: await request(call.options) };
  } catch (error) {
    return { failure: call.failure(error), status: call.httpError?.status };
  } finally {
    clearTimeout(deadline);
    call.close();
  }
}

/** Looks up an address that no SDK covers. */
export function getJson<T>(connection: Connection, url: string, schema: z.ZodType<T>): Promise<Found<T>> {
  return lookUp(connection, undefined, async ({ fetch, signal }) => {
    const response = await fetch(url, { headers: headersOf(connection), signal });
    return schema.parse(response.ok ? await response.json() : undefined);
  });
}

export function headersOf({ apiKey, headers }: Connection): Record<string, string> {
  const key = apiKey?.trim();
  return { ...(key && { authorization: `Bearer ${key}` }), ...headers };
}
