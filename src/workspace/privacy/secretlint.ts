import type { rules } from "@secretlint/secretlint-rule-preset-recommend";
import { pace } from "../../util/pace";
import type { Span } from "./span";

type Rule = (typeof rules)[number];
type Context = Parameters<Rule["create"]>[0];
type Source = Parameters<NonNullable<ReturnType<Rule["create"]>["file"]>>[0];

/**
 * The comment filter would let a reviewed file switch masking off. The GCP rule reads the disk, and it and
 * the other three report a whole file, URL or block where our own patterns find the credential alone.
 */
const UNUSED_RULES = /-(filter-comments|gcp|basicauth|database-connection-string|privatekey)$/;

const SLICE_CHARACTERS = 32_000;

let loaded: Promise<Rule[]> | undefined;

/**
 * Finds keys in the formats of known providers. The rules are run directly, because the profiler of
 * secretlint's core keeps every call for the life of the process and makes each slower than the last.
 */
export async function findProviderKeys(text: string): Promise<Span[]> {
  const spans: Span[] = [];
  // A rule cannot be paused, so it gets a few whole lines at a time.
  for (let at = 0, next; at < text.length; at = next) {
    next = text.indexOf("\n", at + SLICE_CHARACTERS) + 1 || text.length;
    for (const [start, end] of await runRules(text.slice(at, next))) spans.push([at + start, at + end]);
  }
  return spans;
}

async function runRules(text: string): Promise<Span[]> {
  const spans: Span[] = [];
  const context: Context = {
    sharedOptions: {},
    createTranslator: () => (messageId, data) => ({ message: "", messageId: String(messageId), data }),
    ignore: () => undefined,
    report: ({ range, message }) => spans.push(spanOf(text, range, message.data)),
  };
  const source = { content: text, filePath: "text" } as Source;
  for (const rule of await (loaded ??= loadRules())) {
    await pace();
    await rule.create(context, {}).file?.(source);
  }
  return spans;
}

async function loadRules(): Promise<Rule[]> {
  const preset = await import("@secretlint/secretlint-rule-preset-recommend");
  return preset.rules.filter((rule) => !UNUSED_RULES.test(rule.meta.id));
}

/** The AWS rule's range has the key's length but begins at its name, so the key itself is looked up. */
function spanOf(text: string, range: Span, data: unknown): Span {
  const key = typeof data === "object" && data !== null && "KEY" in data ? data.KEY : undefined;
  if (typeof key !== "string") return range;
  const start = text.indexOf(key, range[0]);
  return start < 0 ? range : [start, start + key.length];
}
