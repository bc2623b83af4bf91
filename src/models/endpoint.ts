import { InputError } from "../protocol/input-error";

export const ANTHROPIC_URL = "https://api.anthropic.com";

/**
 * The one spelling of a base URL, so that a key can be stored against it. Errors never quote the text,
 * which may hold a password or be a key pasted into the wrong place.
 */
export function parseEndpoint(text: string): string {
  if (text.trim() === "") return ANTHROPIC_URL;

  const url = URL.parse(text.trim());
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new InputError(
      "The base URL must be an http:// or https:// address, such as http://localhost:11434.",
    );
  }
  if (url.username || url.password) {
    throw new InputError(
      "The base URL holds a user name or password. Remove it, and set an API key instead.",
    );
  }
  if (url.search || url.hash) {
    throw new InputError(
      "The base URL cannot have a query or a fragment. Remove everything from the ? or #.",
    );
  }
  return url.origin + url.pathname.replace(/\/+/g, "/").replace(/(\/v1)*(\/v1\/messages)?\/?$/, "");
}

/** Whether an endpoint from `parseEndpoint` is on this machine. */
export function isLocal(endpoint: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(endpoint).hostname);
}
