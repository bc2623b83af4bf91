import * as z from "zod";
import { messageOf } from "../../util/input-error";
import { JsonObject } from "../../protocol/rounds/lenient";
import { truncate } from "../../util/unicode";
import type { Failure } from "../model";
import type { Connection } from "./api";

/** An error from a server. One that arrives inside a stream has no status or headers. */
export interface ServerError {
  status?: number;
  headers?: Headers;
  body: unknown;
}

type Target = Connection & { id?: string };

export const ABORTED: Failure = { kind: "aborted", message: "The request was cancelled." };

const MAX_QUOTE_LENGTH = 200;
/** A shorter limit would cut off most answers. */
const MIN_OUTPUT_TOKENS = 2_000;

/** The status that each type or code of a streamed error stands for. Any other is treated as a 500. */
const STATUS_OF_CODE = new Map([
  ["invalid_request_error", 400],
  ["invalid_prompt", 400],
  ["authentication_error", 401],
  ["billing_error", 402],
  ["permission_error", 403],
  ["not_found_error", 404],
  ["request_too_large", 413],
  ["rate_limit_error", 429],
  ["rate_limit_exceeded", 429],
  ["slow_down", 429],
  ["overloaded_error", 529],
]);

const SPEND_CAP_CODE = /(?:spend|usage)_limit_(?:reached|exceeded)$/;
const NO_CREDIT_CODE = /^(?:insufficient_quota|credit_balance_exhausted)$/;
const BAD_MODEL_CODE = /^(?:model_not_found|DeploymentNotFound)$/;
const TOO_LONG_CODE = /^(?:context_length_exceeded|exceed_context_size_error)$/;
const FILTERED_CODE = /^(?:content_filter|content_policy_violation|invalid_prompt|\w+_policy)$/;

// Many servers have no code for these, and each has its own wording.
const NO_CREDIT = /credit balance is too low/i;
const SPEND_CAP = /reached your .*usage limits|spend(ing)? limit|budget has been exceeded/i;
const DAILY_QUOTA = /per.?day|ByDay|daily/i;
const CREDIT_COVERS = /can only afford (\d+)/;
/** llama.cpp's slots share one window, so another client's request can fill it for a while. */
const WINDOW_IN_USE = /^Context size has been exceeded/;
const BAD_KEY = /API key (is )?(not valid|invalid|expired)|pass a valid API key/i;
const BAD_MODEL =
  /^model:|(invalid|unknown|not a valid) model|model.*(not found|not exist|retired)|not support tools|no endpoints found/i;
const NO_TOOLS = /--jinja|--enable-auto-tool-choice|--tool-call-parser/;
const NO_MEMORY = /requires more system memory/;
const TOO_LONG = /prompt is too long|context (length|window|size|limit)|input tokens? .*exceeds?/i;
const FILTERED = /moderation|flagged/i;

/** Network errors that waiting will not fix. */
const UNREACHABLE = /ECONNREFUSED|ENOTFOUND|EPROTO|ERR_SSL|ERR_TLS|CERT|UNABLE_TO_VERIFY|bad port/;

const OptionalText = z.union([z.string(), z.number().transform(String)]).catch("");
const ErrorFields = z.object({
  message: OptionalText,
  detail: OptionalText,
  type: OptionalText,
  code: OptionalText,
  details: z.object({ error_code: OptionalText }).catch({ error_code: "" }),
});

/** Classifies a server's error by its status, its codes and its wording. */
export function serverFailure(error: ServerError, target: Target, apiName: string): Failure {
  const { endpoint, apiKey } = target;
  const model = safeToQuote(target.id ?? "");
  const { text, codes } = readError(error);
  const status = error.status ?? codes.map(statusOf).find(Boolean) ?? 500;
  const words = safeToQuote(text, apiKey);
  const quote = words && ` It said: "${words}"`;
  const has = (pattern: RegExp): boolean => codes.some((code) => pattern.test(code));
  const says = (pattern: RegExp): boolean =>
    (status < 500 || !error.status) && status !== 429 && pattern.test(words);
  const retryAfterMs = retryAfterOf(error.headers);

  if (has(SPEND_CAP_CODE) || says(SPEND_CAP)) {
    const message = `The account has reached its spend limit. Raise it with the provider, or wait until it resets.${quote}`;
    return { kind: "spend-cap", message };
  }
  // OpenRouter's 402 is temporary when it says how long to wait.
  if ((status === 402 && retryAfterMs === undefined) || has(NO_CREDIT_CODE) || says(NO_CREDIT)) {
    const lack = /afford|fewer/i.test(words) ? "too little credit for the request" : "no credit";
    const message = `The account at ${endpoint} has ${lack}. Add credit, then try again.${quote}`;
    return { kind: "credit", message };
  }
  // Gemini names the quota only in the error's details.
  if (status === 429 && DAILY_QUOTA.test(JSON.stringify(error.body ?? ""))) {
    const message = `The daily quota for ${model} at ${endpoint} is used up. Resume when it resets, or choose another model.${quote}`;
    return { kind: "quota", message };
  }
  if (WINDOW_IN_USE.test(words)) {
    return { kind: "transient", isBusy: true, message: `${endpoint} is busy with other requests.${quote}` };
  }
  if (status === 401 || (status === 403 && !apiKey) || says(BAD_KEY)) {
    const message = apiKey
      ? `${endpoint} did not accept the API key. Check the key and set it again.`
      : `${endpoint} needs an API key. Set one, then try again.`;
    return { kind: "key", message };
  }
  if (has(FILTERED_CODE) || (status === 403 && says(FILTERED))) {
    const message = `A content filter at ${endpoint} blocked the request. Choose another model.${quote}`;
    return { kind: "rejected", message, needsAnotherModel: true };
  }
  if ((status === 403 && words && !has(BAD_MODEL_CODE)) || codes.includes("organization_on_hold")) {
    const message = `${endpoint} denied access to this API key. Check its account, or set another key.${quote}`;
    return { kind: "key", message };
  }
  if (status === 413 || has(TOO_LONG_CODE) || says(TOO_LONG) || words.startsWith("Request too large")) {
    const message = `The request is too long for ${model}. Review fewer files or lines, or choose a model with a larger context window.${quote}`;
    return { kind: "rejected", message, needsAnotherModel: true };
  }
  if (NO_MEMORY.test(words)) {
    const message = `${model} does not fit in memory at ${endpoint}. Lower the context window, or choose a smaller model.${quote}`;
    return { kind: "model", message };
  }
  if (NO_TOOLS.test(words)) {
    return {
      kind: "model",
      message: `Tool calling is turned off at ${endpoint}. Restart the server with it on.${quote}`,
    };
  }
  if (has(BAD_MODEL_CODE) || says(BAD_MODEL)) {
    const message = `The model ${model} is unknown, retired or unusable at ${endpoint}. Choose another model.${quote}`;
    return { kind: "model", message };
  }
  if (status < 400) {
    const message = `${endpoint} answered with a redirect, which is never followed. Set the base URL to the final address.`;
    return { kind: "endpoint", message };
  }
  if (status === 407) {
    return {
      kind: "endpoint",
      message: `The proxy for ${endpoint} requires a login. Check the proxy settings.`,
    };
  }
  if ([403, 404, 405, 501].includes(status)) return wrongApiFailure(target, apiName, `HTTP ${status}`, quote);

  const message = `${endpoint} ${describeStatus(status, error.status !== undefined)}.${quote}`;
  if (!isRetryable(status, error.headers)) return { kind: "rejected", message };
  return { kind: "transient", message, retryAfterMs, isBusy: [429, 503, 529].includes(status) };
}

/** The output limit to try when a 402 says how many tokens the credit covers. Some is left for other requests. */
export function tokensCovered(error: ServerError | undefined): number | undefined {
  if (error?.status !== 402) return undefined;
  const tokens = Math.floor(Number(CREDIT_COVERS.exec(readError(error).text)?.[1]) * 0.9);
  return tokens >= MIN_OUTPUT_TOKENS ? tokens : undefined;
}

export function wrongApiFailure({ endpoint }: Target, apiName: string, sign: string, quote = ""): Failure {
  const message = `${endpoint} does not answer as ${apiName} (${sign}). Check the provider, the base URL and any proxy.`;
  return { kind: "endpoint", message: message + quote };
}

/** A key that cannot go in a header. Without this check, the error from the HTTP client would quote the key. */
export function keyFailure({ apiKey }: Connection): Failure | undefined {
  if (!/[^ -~]/.test(apiKey?.trim() ?? "")) return undefined;
  return { kind: "key", message: "The API key contains an invalid character. Copy it and set it again." };
}

export function connectionFailure(error: unknown, { endpoint, apiKey }: Target): Failure {
  if (error instanceof SyntaxError || error instanceof z.ZodError) {
    return { kind: "transient", message: `${endpoint} sent a response that could not be read.` };
  }
  let cause = error;
  while (cause instanceof Error && cause.cause !== undefined) cause = cause.cause;
  const code = z.object({ code: z.string() }).safeParse(cause).data?.code;
  const reason = safeToQuote(code ?? messageOf(cause), apiKey);

  if (!UNREACHABLE.test(reason)) {
    return { kind: "transient", message: `The connection to ${endpoint} failed (${reason}).` };
  }
  const message = `Could not connect to ${endpoint} (${reason}). Check that the server is running, and check the base URL, network and proxy.`;
  return { kind: "endpoint", message };
}

/** Makes a server's text safe to show: one short line, without the key or anything that looks like one. */
export function safeToQuote(text: string, apiKey?: string): string {
  const line = text.replace(/\s+/g, " ").replace(/\p{C}/gu, "").trim();
  const key = apiKey?.trim();
  const masked = (key ? line.replaceAll(key, "[key]") : line).replace(/\bsk-[\w*.-]{8,}/g, "[key]");
  return masked.length > MAX_QUOTE_LENGTH ? `${truncate(masked, MAX_QUOTE_LENGTH)}…` : masked;
}

/** Servers put the error in an array, under `error`, or at the top. A body that is not JSON is never quoted. */
function readError({ status, body }: ServerError): { text: string; codes: string[] } {
  const outer = JsonObject.safeParse([body].flat()[0]).data;
  const inner = outer ? (outer.error ?? outer) : status ? {} : body;
  if (typeof inner === "string") return { text: inner, codes: [] };
  const fields = ErrorFields.safeParse(inner).data;
  if (!fields) return { text: "", codes: [] };
  return {
    text: fields.message || fields.detail,
    codes: [fields.details.error_code, fields.code, fields.type],
  };
}

function statusOf(code: string): number | undefined {
  return /^[45]\d\d$/.test(code) ? Number(code) : STATUS_OF_CODE.get(code);
}

function describeStatus(status: number, isHttp: boolean): string {
  if (status === 429 || status === 402) return "is limiting the rate of requests";
  if (status === 529) return "is overloaded";
  return `${status < 500 ? "refused the request" : "had an error"}${isHttp ? ` (HTTP ${status})` : ""}`;
}

function isRetryable(status: number, headers: Headers | undefined): boolean {
  const advice = headers?.get("x-should-retry");
  return advice ? advice === "true" : status >= 500 || [402, 408, 409, 429].includes(status);
}

function retryAfterOf(headers: Headers | undefined): number | undefined {
  const secondsOrDate = headers?.get("retry-after") ?? "";
  return [
    Number.parseFloat(headers?.get("retry-after-ms") ?? ""),
    Number.parseFloat(secondsOrDate) * 1000,
    /^\p{L}/u.test(secondsOrDate) ? Date.parse(secondsOrDate) - Date.now() : NaN,
  ].find((wait) => Number.isFinite(wait) && wait >= 0);
}
