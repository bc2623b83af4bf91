import * as z from "zod";
import { asksForAdvice, CHECK_RESULTS, type Recommendation } from "../run/advice";
import type { Snapshot } from "../snapshot";
import { asNumber, fromJson, matchSpelling } from "./lenient";
import { SUBMIT_RESPONSES, SUBMIT_REVIEW } from "./submissions";

// For a document, two submit tools have one more field. An answer that lacks it, or a part of it, is still sound.

const text = z.preprocess((value) => value ?? "", z.string().trim());
const line = z.preprocess((value) => asNumber(value) ?? 0, z.int());
const result = z.preprocess(
  (value) => matchSpelling(CHECK_RESULTS, String(value)) ?? "unknown",
  z.enum(CHECK_RESULTS),
);

const recommendation = objectOf({ option: text, reason: text, settled_by: text });

const advice = objectOf({
  answers: listOf(text),
  checks: listOf(z.object({ statement: text, file: text, line, quote: text, result })),
  options: listOf(z.object({ name: text, view: text })),
  recommendation,
});
export type SubmittedAdvice = z.infer<typeof advice>;

const DOCUMENT_TOOLS = {
  review: { ...SUBMIT_REVIEW, schema: SUBMIT_REVIEW.schema.extend({ advice }) },
  responses: { ...SUBMIT_RESPONSES, schema: SUBMIT_RESPONSES.schema.extend({ recommendation }) },
};

/** The reviewers' tools. Any field of an answer may be absent, so the plain tools fit the same type. */
export function submitToolsFor(snapshot: Pick<Snapshot, "prose" | "files">): typeof DOCUMENT_TOOLS {
  return asksForAdvice(snapshot)
    ? DOCUMENT_TOOLS
    : ({ review: SUBMIT_REVIEW, responses: SUBMIT_RESPONSES } as unknown as typeof DOCUMENT_TOOLS);
}

export function toRecommendation(given: SubmittedAdvice["recommendation"]): Recommendation {
  return { option: given.option, reason: given.reason, settledBy: given.settled_by };
}

function objectOf<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.infer<z.ZodObject<Shape>>> {
  return z.preprocess((value) => fromJson(value) ?? {}, z.object(shape));
}

function listOf<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z.preprocess((value) => fromJson(value) ?? [], z.array(item));
}
