import http from "node:http";
import https from "node:https";

const STATUSES_WITHOUT_BODY = [204, 205, 304];

/**
 * The part of `fetch` that the SDKs use, built on `node:http`. It never times out and never follows a redirect.
 *
 * Node's own `fetch` gives up after 300 s of silence. A custom dispatcher lifts that limit, but VS Code replaces
 * the dispatcher with its own. VS Code applies its proxy and certificate settings to `node:http` as well.
 */
export const httpFetch: typeof fetch = (input, { method, headers, body, signal } = {}) =>
  new Promise((resolve, reject) => {
    const url = new URL(input instanceof Request ? input.url : input);
    const options = { method, headers: Object.fromEntries(new Headers(headers)) };
    const request = (url.protocol === "https:" ? https : http).request(url, options, (incoming) => {
      try {
        resolve(toResponse(incoming));
      } catch (error) {
        request.destroy(error as Error);
      }
    });
    // Destroying a request with an error can raise it on a socket that has just returned to the pool.
    const abort = (): void => {
      reject(signal?.reason as Error);
      request.destroy();
    };
    signal?.addEventListener("abort", abort);
    request.on("close", () => signal?.removeEventListener("abort", abort));
    request.on("error", reject);
    if (signal?.aborted) abort();
    else request.end(typeof body === "string" ? body : undefined);
  });

/** Node 20's own adapters throw an uncaught error when a stream is cancelled just as its source ends. */
export function webStream(
  source: AsyncIterable<Uint8Array>,
  onChunk?: (chunk: Uint8Array) => void,
): ReadableStream<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(stream) {
      const next = await chunks.next();
      if (next.done) {
        stream.close();
        return;
      }
      onChunk?.(next.value);
      stream.enqueue(next.value);
    },
  });
}

function toResponse(incoming: http.IncomingMessage): Response {
  const status = incoming.statusCode ?? 500;
  const headers = Object.entries(incoming.headers).map(([name, value]): [string, string] => [
    name,
    String(value),
  ]);
  if (!STATUSES_WITHOUT_BODY.includes(status)) return new Response(webStream(incoming), { status, headers });
  incoming.resume();
  return new Response(null, { status, headers });
}
