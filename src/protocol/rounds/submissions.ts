import * as z from "zod";
import { asNumber, matchSpelling, fromJson } from "./lenient";
import { FINDING_TYPES, REVIEWER_VERDICTS, RULING_VERDICTS, SEVERITIES, STANCES } from "../vocabulary";

// The answers that models submit. These schemas describe the submit tools and check the answers.

const number = z.preprocess(asNumber, z.int());
/** A service allows few unions in strict schemas, so a model is asked for a plain integer, and writes 0 for none. */
const ZERO_FOR_NONE = { type: "integer", anyOf: undefined };
const line = z.preprocess(
  (value) => asNumber(value) || null,
  z.int().positive().nullable().meta(ZERO_FOR_NONE),
);
const required = z.string().trim().min(1);
const optional = z.preprocess((value) => value ?? "", z.string());
/** A severity that is missing or unknown does not spoil the rest of the item. */
const optionalSeverity = z.preprocess(
  (value) => matchSpelling(SEVERITIES, value) ?? null,
  z.enum(SEVERITIES).nullable(),
);
const optionalItem = z.preprocess(
  (value) => z.int().positive().safeParse(asNumber(value)).data ?? null,
  z.int().nullable().meta(ZERO_FOR_NONE),
);
/** Each is "path:line". */
const places = z.preprocess(
  (value) => [fromJson(value)].flat().filter((place) => typeof place === "string"),
  z.array(z.string()),
);
const checks = z.preprocess((value) => fromJson(value) ?? [], z.array(z.string()));
/** Any text is accepted here. A finding with an unknown type becomes an OTHER_RISK. */
const findingType = optional.meta({ enum: [...FINDING_TYPES] });
const cited = { file: optional, line_start: line, line_end: line, quote: optional };

/** Replaces `old` by `new`. With no `old`, it creates the file. */
const edit = z.object({ file: optional, line, old: z.string(), new: z.string() });
export type SubmittedEdit = z.infer<typeof edit>;

/** A malformed edit does not spoil the rest of its item. It becomes an empty one, which no fix survives. */
const SubmittedEdits = z.preprocess(
  (value) => [fromJson(value) || []].flat().map((one) => edit.safeParse(one).data ?? { old: "", new: "" }),
  z.array(edit),
);

const PATCHES = ["keep", "new", "decision"] as const;

const finding = z.object({
  type: findingType,
  severity: oneOf(SEVERITIES),
  title: required,
  summary: required,
  body: optional,
  ...cited,
  fix: optional,
  replacement: z.preprocess((value) => value ?? null, z.string().nullable()),
  confidence: z.preprocess(asNumber, z.number().min(0).max(1)),
  criterion: optional,
});
export type SubmittedFinding = z.infer<typeof finding>;

const response = z.object({
  item: number,
  stance: oneOf(STANCES),
  severity: optionalSeverity,
  same_as: optionalItem,
  evidence: optional,
  ...cited,
});
export type SubmittedResponse = z.infer<typeof response>;

const ruling = z.object({
  item: number,
  verdict: oneOf(RULING_VERDICTS),
  severity: optionalSeverity,
  evidence: optional,
  ...cited,
  effect: optional,
  assumed: optional,
  patch: z.preprocess((value) => matchSpelling(PATCHES, value), z.enum(PATCHES).optional()).optional(),
  edits: SubmittedEdits.optional(),
  fix: optional.optional(),
});
export type SubmittedRuling = z.infer<typeof ruling>;

/** The tool that a model calls to submit its answer. An answer that lacks the `main` field is unusable. */
export interface SubmitTool<Shape extends z.ZodRawShape = z.ZodRawShape> {
  tool: string;
  schema: z.ZodObject<Shape>;
  main: keyof Shape & string;
  /** The task lists items to answer, so an empty `main` list means that the work was not done. */
  answersItems: boolean;
}

export const SUBMIT_REVIEW = defineSubmitTool("submit_review", "findings", {
  verdict: oneOf(REVIEWER_VERDICTS),
  assessment: optional,
  checks_run: checks,
  findings: listOf(finding.extend({ also_at: places })),
});

export const SUBMIT_DIGEST = defineSubmitTool("submit_digest", "items", {
  items: listOf(z.object({ members: listOf(number), type: findingType, description: optional })),
  split_points: checks,
});
export type Grouping = Partial<z.infer<typeof SUBMIT_DIGEST.schema>>;

export const SUBMIT_RESPONSES = defineSubmitTool("submit_responses", "responses", {
  verdict: oneOf(REVIEWER_VERDICTS),
  responses: listOf(response),
  new_findings: listOf(
    finding.extend({ triggered_by: z.preprocess((value) => asNumber(value) ?? 0, z.int()) }),
  ),
});

export const SUBMIT_VERDICTS = defineSubmitTool("submit_verdicts", "verdicts", {
  verdicts: listOf(ruling),
  new_findings: listOf(finding.omit({ replacement: true }).extend({ edits: SubmittedEdits.optional() })),
  checks_run: checks,
});

const recheck = z.object({ item: number, evidence: optional, ...cited, status: oneOf(["fixed", "open"]) });
export type SubmittedRecheck = z.infer<typeof recheck>;

export const SUBMIT_RECHECKS = defineSubmitTool("submit_rechecks", "rechecks", { rechecks: listOf(recheck) });

export const SUBMIT_REPLY = defineSubmitTool("submit_reply", "answer", {
  answer: required,
  ...cited,
  outcome: oneOf(["stands", "withdrawn"]),
  fix: optional,
  edits: SubmittedEdits,
});
export type SubmittedReply = z.infer<typeof SUBMIT_REPLY.schema>;

function defineSubmitTool<Shape extends z.ZodRawShape>(
  tool: string,
  main: keyof Shape & string,
  shape: Shape,
): SubmitTool<Shape> {
  return { tool, main, schema: z.object(shape), answersItems: main === "responses" || main === "verdicts" };
}

function oneOf<T extends string>(values: readonly T[]): z.ZodType<T> {
  return z.preprocess((value) => matchSpelling(values, value) ?? value, z.enum(values));
}

function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess(fromJson, z.array(item));
}
