import { APIConnectionTimeoutError, APIError } from "@anthropic-ai/sdk";
import * as z from "zod";
import { messageOf } from "../../protocol/input-error";
import type { Failure } from "../model";
import type { Connection } from "./client";

type Target = Connection & { id: string };

export const ABORTED: Failure = { kind: "aborted", message: "The request was cancelled." };

const MAX_QUOTE_LENGTH = 200;

/** An error event has a type but no status. Any type not listed here is worth another try. */
const STATUS_OF_TYPE = new Map([
  ["invalid_request_error", 400],
  ["authentication_error", 401],
  ["billing_error", 402],
  ["permission_error", 403],
  ["not_found_error", 404],
  ["request_too_large", 413],
  ["rate_limit_error", 429],
  ["overloaded_error", 529],
]);

/** The service has no error codes for these, and each compatible server has wording of its own. */
const NO_CREDIT = /credit balance is too low/i;
const SPEND_CAP = /reached your .*usage limits|spend(ing)? limit|budget has been exceeded/i;
const BAD_MODEL =
  /^model:|(invalid|unknown|not a valid) model|model.*(not found|not exist|retired)|not support tools/i;
const TOO_LONG = /prompt is too long|context (length|window|size|limit)/i;

/** Network errors that waiting will not mend. */
const UNREACHABLE = /ECONNREFUSED|ENOTFOUND|ERR_SSL|ERR_TLS|CERT|UNABLE_TO_VERIFY|bad port/;

const ErrorMessage = z.union([
  z.object({ error: z.object({ message: z.string() }) }).transform((body) => body.error.message),
  z.object({ error: z.string() }).transform((body) => body.error),
  z.object({ message: z.string() }).transform((body) => body.message),
]);

/** Classifies whatever the SDK threw. */
export function failureOf(error: unknown, target: Target): Failure {
  if (error instanceof APIConnectionTimeoutError) {
    return { kind: "transient", message: `${target.endpoint} went silent.` };
  }
  if (isServerError(error)) return serverFailure(error, target);
  if (error instanceof SyntaxError) {
    return { kind: "transient", message: `${target.endpoint} sent a response that could not be read.` };
  }
  return connectionFailure(error, target);
}

/** For a response that ended, with no error, before its message did. */
export function unfinishedFailure(response: Response, started: boolean, { endpoint }: Target): Failure {
  if (started || response.headers.get("content-type")?.includes("text/event-stream")) {
    return { kind: "transient", message: `The response from ${endpoint} ended early.` };
  }
  return { kind: "endpoint", message: notMessagesApi(endpoint, "it did not stream a message") };
}

/** A key that cannot go in a header, which fetch would refuse with an error that quotes it. */
export function keyFailure({ apiKey }: Target): Failure | undefined {
  if (!/[^ -~]/.test(apiKey?.trim() ?? "")) return undefined;
  return { kind: "key", message: "The API key holds a character that no key has. Copy it and set it again." };
}

function isServerError(error: unknown): error is APIError {
  return error instanceof APIError && error.headers !== undefined;
}

function serverFailure(error: APIError, target: Target): Failure {
  const { endpoint, apiKey, id } = target;
  const status = error.status ?? STATUS_OF_TYPE.get(error.type ?? "") ?? 500;
  // A body that is not JSON, such as a proxy's web page, is neither matched nor quoted.
  const words = tidy(ErrorMessage.safeParse(error.error).data ?? "", apiKey);
  const quote = words && ` It said: "${words}"`;
  const says = (pattern: RegExp): boolean => status < 500 && status !== 429 && pattern.test(words);

  if (error.errorCode?.endsWith("spend_limit_reached") || says(SPEND_CAP)) {
    const message = `The account has reached its spend limit. Raise it with the provider, or wait until it resets.${quote}`;
    return { kind: "spend-cap", message };
  }
  if (status === 402 || says(NO_CREDIT)) {
    return {
      kind: "credit",
      message: `The account at ${endpoint} has no credit. Add credit, then try again.`,
    };
  }
  if (status === 401 || (status === 403 && !apiKey)) {
    const message = apiKey
      ? `${endpoint} did not accept the API key. Check the key and set it again.`
      : `${endpoint} needs an API key. Set one, then try again.`;
    return { kind: "key", message };
  }
  if ((status === 403 && words) || error.errorCode === "organization_on_hold") {
    return {
      kind: "key",
      message: `${endpoint} denied access to this API key. Check its account, or set another key.${quote}`,
    };
  }
  if (status === 413 || says(TOO_LONG)) {
    const message = `The request is too long for ${tidy(id)}. Review fewer files or lines, or choose a model with a larger context window.${quote}`;
    return { kind: "rejected", message };
  }
  if (says(BAD_MODEL)) {
    const message = `The model ${tidy(id)} is unknown, retired or unusable at ${endpoint}. Choose another model.${quote}`;
    return { kind: "model", message };
  }
  if (status < 400) {
    const message = `${endpoint} answered with a redirect, which is never followed. Set the base URL to the final address.`;
    return { kind: "endpoint", message };
  }
  if (status === 407) {
    return {
      kind: "endpoint",
      message: `The proxy for ${endpoint} wants a login. Check the proxy settings.`,
    };
  }
  if ([403, 404, 405, 501].includes(status)) {
    return { kind: "endpoint", message: notMessagesApi(endpoint, `HTTP ${status}`) + quote };
  }
  const message = `${endpoint} ${troubleOf(status)}.${quote}`;
  if (!isWorthRetrying(status, error.headers)) return { kind: "rejected", message };
  // An error event comes with the headers of a response that began well, which say nothing about it.
  return { kind: "transient", message, retryAfterMs: error.status && retryAfterMs(error.headers) };
}

function troubleOf(status: number): string {
  if (status === 429) return "is limiting the rate of requests";
  if (status === 529) return "is overloaded";
  return `${status < 500 ? "refused the request" : "had an error"} (HTTP ${status})`;
}

function isWorthRetrying(status: number, headers: Headers | undefined): boolean {
  const advice = headers?.get("x-should-retry");
  return advice ? advice === "true" : status >= 500 || [408, 409, 429].includes(status);
}

function retryAfterMs(headers: Headers | undefined): number | undefined {
  const secondsOrDate = headers?.get("retry-after") ?? "";
  return [
    Number.parseFloat(headers?.get("retry-after-ms") ?? ""),
    Number.parseFloat(secondsOrDate) * 1000,
    /^\p{L}/u.test(secondsOrDate) ? Date.parse(secondsOrDate) - Date.now() : NaN,
  ].find((wait) => Number.isFinite(wait) && wait >= 0);
}

function connectionFailure(error: unknown, { endpoint, apiKey }: Target): Failure {
  let cause = error;
  while (cause instanceof Error && cause.cause !== undefined) cause = cause.cause;
  const code = z.object({ code: z.string() }).safeParse(cause).data?.code;
  const reason = tidy(code ?? messageOf(cause), apiKey);

  if (!UNREACHABLE.test(reason)) {
    return { kind: "transient", message: `The connection to ${endpoint} failed (${reason}).` };
  }
  const message = `Could not connect to ${endpoint} (${reason}). Check that the server is running, and the base URL, network and proxy.`;
  return { kind: "endpoint", message };
}

function notMessagesApi(endpoint: string, sign: string): string {
  return `${endpoint} does not answer as a Messages API (${sign}). Check the base URL and any proxy.`;
}

/** Makes outside text fit to show: one short line, with neither the key nor anything shaped like one. */
function tidy(text: string, apiKey?: string): string {
  const line = text.replace(/\s+/g, " ").replace(/\p{C}/gu, "").trim();
  const key = apiKey?.trim();
  const masked = (key ? line.replaceAll(key, "[key]") : line).replace(/\bsk-[\w*.-]{8,}/g, "[key]");
  return masked.length > MAX_QUOTE_LENGTH ? `${masked.slice(0, MAX_QUOTE_LENGTH)}…` : masked;
}
