import * as z from "zod";
import type { Reply } from "../../models/model";
import { asList, spelled, type Form } from "../../protocol/rounds/submissions";
import { maskSecrets } from "../../workspace/secrets";

const MAX_OBJECTS_TRIED = 200;
const Fields = z.record(z.string(), z.unknown());

/** What a reply hands in, with any credential in it masked: its submit call, or else JSON in its text. */
export async function submissionIn(
  { calls, text }: Reply,
  { tool, main }: Pick<Form, "tool" | "main">,
): Promise<{ input: unknown } | undefined> {
  const submitted = calls.filter(({ name }) => spelled([tool], name)).map(({ input }) => asList(input));
  const inputs = calls.length > 0 ? submitted : objectsIn(text, main).slice(-1);
  return inputs.length > 0 ? { input: await masked(inputs.reduce(joined)) } : undefined;
}

/** Some models hand in their answer over several calls, and no part of it may be lost. */
function joined(first: unknown, second: unknown): unknown {
  const one = Fields.safeParse(first).data;
  const other = Fields.safeParse(second).data;
  if (!one || !other) return one ?? second;
  const fields = Object.entries(other).map(([key, value]) => {
    const earlier = one[key];
    return [key, Array.isArray(earlier) && Array.isArray(value) ? earlier.concat(value) : value];
  });
  return { ...one, ...Object.fromEntries(fields) };
}

/** The JSON objects in a text that have this key, fenced or not, and also when dressed as a tool call. */
function objectsIn(text: string, key: string): unknown[] {
  const found: unknown[] = [];
  const opening = /\{\s*"/g;
  for (let tried = 0, match; tried < MAX_OBJECTS_TRIED && (match = opening.exec(text)); tried++) {
    const json = text.slice(match.index, endOfObject(text, match.index));
    const object = Fields.safeParse(asList(json)).data;
    if (!object) continue;
    opening.lastIndex = match.index + json.length;
    const inner = Object.values(object).map((value) => Fields.safeParse(asList(value)).data);
    found.push(...[object, ...inner].filter((one) => one && key in one).slice(0, 1));
  }
  return found;
}

function endOfObject(text: string, start: number): number {
  let depth = 0;
  let inString = false;
  for (let at = start; at < text.length; at++) {
    const character = text[at];
    if (character === "\\") at++;
    else if (character === '"') inString = !inString;
    else if (!inString && character === "{") depth++;
    else if (!inString && character === "}" && --depth === 0) return at + 1;
  }
  return text.length;
}

/** Masking keeps every line in its place, so all the strings can go through it as one text. */
async function masked(input: unknown): Promise<unknown> {
  const strings: string[] = [];
  mapStrings(input, (text) => (strings.push(text), text));
  const lines = (await maskSecrets(strings.join("\n"))).split("\n");
  let done = 0;
  return mapStrings(input, (text) => lines.slice(done, (done += text.split("\n").length)).join("\n"));
}

function mapStrings(value: unknown, change: (text: string) => string): unknown {
  if (typeof value === "string") return change(value);
  if (Array.isArray(value)) return value.map((item) => mapStrings(item, change));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapStrings(item, change)]));
}
