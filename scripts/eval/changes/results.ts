import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import type { Mode } from "../../../src/protocol/modes";
import { stringify, toJson } from "../../../src/report/formats/json";
import { toMarkdown } from "../../../src/report/formats/markdown";
import type { EndedReview } from "../reviews";
import { readJson } from "./json-file";

const Place = z.object({ file: z.string().nullable(), line_start: z.int().nullable() });

const Finding = Place.extend({
  id: z.int(),
  severity: z.string(),
  title: z.string(),
  summary: z.string(),
  also_reported: z.array(z.string()).default([]),
  body: z.string().nullish(),
  state: z.string(),
  remark: z.boolean().default(false),
  locations: z.array(Place).default([]),
});
export type Finding = z.infer<typeof Finding>;

/** What scoring needs of `--format json`, and the figures that the evaluation adds to it. */
const Review = z.object({
  findings: z.array(Finding),
  run: z.object({ status: z.string(), model: z.string(), cost_usd: z.number().nullable() }),
  evaluation: z.object({ requests: z.int(), estimate_usd: z.number().nullable() }),
});
export type Review = z.infer<typeof Review>;

export function isComplete(review: Review | undefined): review is Review {
  return review?.run.status === "complete";
}

export function readReview(caseFolder: string, mode: Mode): Promise<Review | undefined> {
  return readJson(join(caseFolder, `${mode}.json`), Review);
}

/** Scoring reads only the first file. The report and the run are there to explain a miss. */
export async function saveReview(
  caseFolder: string,
  { run, synthesis, requests }: EndedReview,
  estimate: number | null,
): Promise<void> {
  const envelope = JSON.parse(toJson(synthesis)) as object;
  const evaluation = { requests, estimate_usd: estimate };
  await mkdir(caseFolder, { recursive: true });
  await writeFile(join(caseFolder, `${run.mode}.json`), stringify({ ...envelope, evaluation }));
  await writeFile(join(caseFolder, `${run.mode}.md`), toMarkdown(synthesis));
  await writeFile(join(caseFolder, `${run.mode}.run.json`), stringify(run));
}
