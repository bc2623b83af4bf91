import { Ollama, type ChatRequest } from "ollama/browser";
import { StreamError, type CallOptions, type Connection } from "../api/api";
import { headersOf } from "../api/call";

/** A client for one call. The library takes no signal, and would add a key from the environment. */
export function ollamaClient(connection: Connection, host: string, { fetch, signal }: CallOptions): Ollama {
  const headers = { "content-type": "application/json", ...headersOf(connection) };
  return new Ollama({
    host,
    async fetch(url, init) {
      const response = await fetch(url, { ...init, headers, signal });
      // The library would write to stdout about an error whose body is not JSON.
      if (!response.ok) throw new Error(`HTTP ${response.status}`);
      return response;
    },
  });
}

/** The chunks of a chat. The library throws an error inside the stream as a bare Error, with no code. */
export async function* streamChat(client: Ollama, body: ChatRequest): AsyncIterable<unknown> {
  const chunks = await client.chat({ ...body, stream: true });
  try {
    yield* chunks;
  } catch (error) {
    const isFromServer = error instanceof Error && error.name === "Error" && !("code" in error);
    throw isFromServer ? new StreamError(error.message) : error;
  }
}
