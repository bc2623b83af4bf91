import * as z from "zod";
import { RELATED, similarity } from "../citations/signature";
import { asNumber, JsonObject, fromJson } from "./lenient";
import type { SubmitTool } from "./submissions";
import { truncate } from "../../util/unicode";
import { isBlocking, SEVERITIES } from "../vocabulary";

/** The usable part of an answer, and what was wrong with the rest. */
export interface Salvaged<T> {
  value: Partial<T>;
  /** The parts that had to be left out. Any of them makes the review incomplete. */
  lost: string[];
  /** The list items among them, as they were given. `fault` is the item's entry in `lost`. */
  invalid: { key: string; item: unknown; fault: string }[];
  /** Problems that the model is asked to fix. The items are kept even if it does not. */
  warnings: string[];
  /** How many list items were kept. */
  size: number;
  /** The answer has its main list. Without that, the task has failed. */
  usable: boolean;
}

const Named = z.object({ title: z.string(), severity: z.unknown().optional() });
const Criterion = z.object({ title: z.string(), severity: z.enum(SEVERITIES), criterion: z.string() });

/**
 * Keeps the valid items of an answer. When it was cut off, its last item is dropped, since it may be
 * incomplete.
 */
export function salvage<Shape extends z.ZodRawShape>(
  submitTool: SubmitTool<Shape>,
  input: unknown,
  cutOff: boolean,
): Salvaged<z.infer<z.ZodObject<Shape>>> {
  const given = JsonObject.safeParse(input).data ?? {};
  const lastKey = Object.keys(given).at(-1);
  const value: Record<string, unknown> = {};
  const lost = cutOff ? ["the answer was cut off at the output limit"] : [];
  const invalid: Salvaged<unknown>["invalid"] = [];

  for (const [key, schema] of Object.entries(submitTool.schema.shape)) {
    const list = fromJson(given[key]);
    const items: unknown[] | undefined = Array.isArray(list) ? list : undefined;
    const field = items && cutOff && key === lastKey ? items.slice(0, -1) : given[key];
    const whole = z.safeParse(schema, field);
    if (whole.success) {
      value[key] = whole.data;
      continue;
    }
    const faults = new Map(whole.error.issues.map((issue) => [issue.path[0], issue]));
    if (!items || faults.has(undefined)) {
      lost.push(`${key} is ${field === undefined ? "missing" : "not valid"}`);
      continue;
    }
    const considered: unknown[] = Array.isArray(field) ? field : items;
    value[key] = z.parse(
      schema,
      considered.filter((_, index) => !faults.has(index)),
    );
    for (const [index, issue] of faults) {
      const item = items[Number(index)];
      const fault = describeFault(key, item, issue);
      invalid.push({ key, item, fault });
      lost.push(fault);
    }
  }

  const main = value[submitTool.main];
  if (submitTool.answersItems && lost.length === 0 && Array.isArray(main) && main.length === 0) {
    lost.push(`${submitTool.main} is empty, though each item needs an answer`);
  }

  const kept = Object.entries(value).flatMap(([key, field]): unknown[] =>
    Array.isArray(field) && key !== "checks_run" ? field : [],
  );
  return {
    // Each key was parsed by its own schema just above.
    value: value as Partial<z.infer<z.ZodObject<Shape>>>,
    lost,
    invalid,
    warnings: kept.flatMap(missingCriterion),
    size: kept.length,
    usable: submitTool.main in value,
  };
}

/**
 * Adds the items that only another attempt has. An item that is recovered this way no longer counts as lost, and a
 * finding that was invalid in the other attempt and is missing from this one does.
 */
export function withRecoveredItems<T>(answer: Salvaged<T>, other: Salvaged<T>): Salvaged<T> {
  const value: Record<string, unknown> = { ...answer.value };
  let { lost } = answer;
  for (const [key, more] of Object.entries(other.value)) {
    const known = value[key] ?? [];
    if (!Array.isArray(known) || !Array.isArray(more) || key === "checks_run") continue;
    const [invalid = [], invalidThere = []] = [answer, other].map((one) =>
      one.invalid.filter((entry) => entry.key === key),
    );
    // Each item stands for one item of the other attempt at most, since two faults can share a line or a title.
    const unpaired: unknown[] = known.concat(invalid.map(({ item }) => item));
    const added = more.filter((item) => {
      const twin = takeTwin(unpaired, item);
      const recovered = invalid.find((entry) => entry.item === twin);
      lost = lost.filter((fault) => fault !== recovered?.fault);
      return twin === undefined || recovered !== undefined;
    });
    value[key] = known.concat(added);
    const vanished = invalidThere.filter(({ item }) => wordsOf(item) !== "" && !takeTwin(unpaired, item));
    lost = [...lost, ...vanished.map(({ fault }) => fault)];
  }
  return { ...answer, value: value as Partial<T>, lost };
}

/** A key that is equal for a draft of an item and its final version. */
export function identityOf(entry: unknown): string {
  const { item, title, file, line_start: line } = JsonObject.safeParse(entry).data ?? {};
  return JSON.stringify(item ?? (title === undefined ? entry : [title, file, line]));
}

/** Removes from `items`, and returns, the one that is most likely another try at `item`. */
function takeTwin(items: unknown[], item: unknown): unknown {
  const scores = items.map((one) => likeness(one, item));
  const best = Math.max(0, ...scores);
  return best > 0 ? items.splice(scores.indexOf(best), 1)[0] : undefined;
}

/** From 0, for different items, to 1. A second try may reword a finding, or move it within its file, but not both. */
function likeness(a: unknown, b: unknown): number {
  if (wordsOf(a) === "" || wordsOf(b) === "") return Number(identityOf(a) === identityOf(b));
  const [one = {}, other = {}] = [a, b].map((entry) => JsonObject.safeParse(entry).data);
  const agree = (field: string): boolean =>
    !one[field] || !other[field] || asNumber(one[field]) === asNumber(other[field]);
  const score = similarity(wordsOf(a), wordsOf(b));
  if (!agree("file")) return 0;
  if (agree("line_start")) return one.title === other.title || score >= RELATED ? (1 + score) / 2 : 0;
  return one.title === other.title && agree("quote") ? (1 + score) / 4 : 0;
}

/** A finding's title and summary. Empty for any other item. */
function wordsOf(item: unknown): string {
  const { title, summary } = JsonObject.safeParse(item).data ?? {};
  return [title, summary].filter((text) => typeof text === "string").join(" ");
}

function describeFault(key: string, item: unknown, { path, message }: z.core.$ZodIssue): string {
  return `${key}[${String(path[0])}]${nameOf(item)} has a bad ${path.slice(1).join(".") || "shape"}: ${message}`;
}

/** A lost finding is named by its title, so that the user still hears of a serious one. */
function nameOf(item: unknown): string {
  const named = Named.safeParse(item).data;
  const severity = typeof named?.severity === "string" ? `${truncate(named.severity, 12)} ` : "";
  return named ? ` (${severity}"${truncate(named.title, 120)}")` : "";
}

function missingCriterion(item: unknown): string[] {
  const finding = Criterion.safeParse(item).data;
  return finding && isBlocking(finding.severity) && finding.criterion.trim() === ""
    ? [`"${finding.title}" is ${finding.severity}, so it needs a criterion`]
    : [];
}
