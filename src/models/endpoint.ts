import { InputError } from "../util/input-error";

export const ANTHROPIC_URL = "https://api.anthropic.com";
export const OPENAI_URL = "https://api.openai.com/v1";

// Each server has one spelling of its base URL, so that a key can be stored against it.

/** Anthropic's SDK adds `/v1` itself. */
export function parseAnthropicEndpoint(text: string): string {
  if (text.trim() === "") return ANTHROPIC_URL;
  const { origin, path } = parseUrl(text, "http://localhost:11434");
  return origin + path.replace(/(\/v1)*(\/v1\/messages)?$/, "");
}

/** OpenAI's SDK expects the version in the base URL, so a bare host gets its usual path. */
export function parseOpenaiEndpoint(text: string): string {
  if (text.trim() === "") return OPENAI_URL;
  const { origin, path } = parseUrl(text, "http://localhost:11434/v1");
  const base = path.replace(/\/(chat\/completions|responses|models)$/, "");
  return origin + (base || (origin.endsWith(".azure.com") ? "/openai/v1" : "/v1"));
}

/** Errors do not quote the text, which may hold a password or be a key pasted into the wrong place. */
function parseUrl(text: string, example: string): { origin: string; path: string } {
  const url = URL.parse(text.trim());
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new InputError(`The base URL must be an http:// or https:// address, such as ${example}.`);
  }
  if (url.username || url.password) {
    throw new InputError(
      "The base URL contains a user name or password. Remove it, and set an API key instead.",
    );
  }
  if (url.search || url.hash) {
    throw new InputError(
      "The base URL cannot have a query or a fragment. Remove everything from the ? or #.",
    );
  }
  return { origin: url.origin, path: url.pathname.replace(/\/+/g, "/").replace(/\/$/, "") };
}

/** Whether a base URL is on this machine. */
export function isLocal(endpoint: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(URL.parse(endpoint)?.hostname ?? "");
}
