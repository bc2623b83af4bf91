import * as z from "zod";
import { Fields, unquoted } from "./lenient";
import type { Form } from "./submissions";
import { isBlocking, SEVERITIES } from "../vocabulary";

/** What is usable in an answer, with the problems met on the way. */
export interface Salvaged<T> {
  value: Partial<T>;
  /** The parts that had to be left out. Any of them makes the review incomplete. */
  lost: string[];
  /** Worth a repair turn, but no reason to drop a serious finding. */
  blemishes: string[];
  /** How many list items were kept. */
  size: number;
  /** The answer has its main list, so it counts as given. */
  usable: boolean;
}

/** A schema reads a few dozen items in a run, which takes less time than compiling it would. */
const UNCOMPILED = { jitless: true };
const Named = z.object({ title: z.string(), severity: z.unknown().optional() });
const Criterion = z.object({ title: z.string(), severity: z.enum(SEVERITIES), criterion: z.string() });

/** Keeps the sound items of an answer. When it was cut off, its last item may be a fragment and goes too. */
export function salvage<Shape extends z.ZodRawShape>(
  form: Form<Shape>,
  input: unknown,
  cutOff: boolean,
): Salvaged<z.infer<z.ZodObject<Shape>>> {
  const given = Fields.safeParse(input).data ?? {};
  const lastKey = Object.keys(given).at(-1);
  const value: Record<string, unknown> = {};
  const lost = cutOff ? ["the answer was cut off at the output limit"] : [];

  for (const [key, schema] of Object.entries(form.schema.shape)) {
    const list = unquoted(given[key]);
    const items: unknown[] | undefined = Array.isArray(list) ? list : undefined;
    const field = items && cutOff && key === lastKey ? items.slice(0, -1) : given[key];
    const whole = z.safeParse(schema, field, UNCOMPILED);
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
    for (const [index, issue] of faults) lost.push(describeFault(key, items[Number(index)], issue));
  }

  if (form.answersItems && lost.length === 0 && z.tuple([]).safeParse(value[form.main]).success) {
    lost.push(`${form.main} is empty, though each item needs an answer`);
  }

  const kept = Object.entries(value).flatMap(([key, field]): unknown[] =>
    Array.isArray(field) && key !== "checks_run" ? field : [],
  );
  return {
    // Each key was parsed by its own schema just above.
    value: value as Partial<z.infer<z.ZodObject<Shape>>>,
    lost,
    blemishes: kept.flatMap(missingCriterion),
    size: kept.length,
    usable: form.main in value,
  };
}

/** An answer, with the list items that only a second try at it has. An item is known by its title or its number. */
export function supplemented<T extends Record<string, unknown>>(first: T, second: T): T {
  const nameOf = (item: unknown): unknown => {
    const fields = Fields.safeParse(item).data;
    return fields?.title ?? fields?.item;
  };
  const lists = Object.entries(first).flatMap(([key, known]) => {
    const more = second[key];
    if (!Array.isArray(known) || !Array.isArray(more)) return [];
    const names = new Set<unknown>([undefined, ...known.map(nameOf)]);
    return [[key, known.concat(more.filter((item) => !names.has(nameOf(item))))] as const];
  });
  return { ...first, ...Object.fromEntries(lists) };
}

/** Names a lost finding by its title, so that a serious one does not drop out of sight. */
function describeFault(key: string, item: unknown, { path, message }: z.core.$ZodIssue): string {
  const named = Named.safeParse(item).data;
  const severity = typeof named?.severity === "string" ? `${named.severity.slice(0, 12)} ` : "";
  const name = named ? ` (${severity}"${named.title.slice(0, 120)}")` : "";
  return `${key}[${String(path[0])}]${name} has a bad ${path.slice(1).join(".") || "shape"}: ${message}`;
}

function missingCriterion(item: unknown): string[] {
  const finding = Criterion.safeParse(item).data;
  return finding && isBlocking(finding.severity) && finding.criterion.trim() === ""
    ? [`"${finding.title}" is ${finding.severity}, so it needs a criterion`]
    : [];
}
