import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import { sha256, shuffle } from "../../../src/util/hash";
import { stringify } from "../../../src/report/formats/json";
import { Grade, type Change } from "./cases";
import { readJson } from "./json-file";
import type { Finding } from "./results";

const FILE = "judgement.json";

/** The judge's answer. Faults are named K1, K2… when labelled, and N1, N2… when new. */
export const Answer = z.object({
  new_faults: z.array(z.object({ id: z.string(), fault: z.string(), reason: z.string(), grade: Grade })),
  comments: z.array(z.object({ comment: z.number(), faults: z.array(z.string()) })),
});
export type Answer = z.infer<typeof Answer>;

/** All that the judge is told of the labels and the findings. It has no grade, severity, state or mode. */
const Question = z.object({ known: z.array(z.string()), comments: z.array(z.string()) });
export type Question = z.infer<typeof Question>;

const Judgement = z.object({
  model: z.string(),
  cost_usd: z.number().nullable(),
  question: Question,
  answer: Answer,
});
export type Judgement = z.infer<typeof Judgement>;

export interface Fault {
  id: string;
  text: string;
  grade: Grade;
  labelled: boolean;
}

/** Pools the findings of every mode, in an order that does not show where each came from. */
export function questionFor(change: Change, findings: readonly Finding[]): Question {
  const comments = [...new Set(findings.map(commentOf))].sort();
  const known = labelledFaults(change).map(({ text }) => text);
  return { known, comments: shuffle(comments, sha256(comments.join())) };
}

export function labelledFaults({ faults }: Change): Fault[] {
  return faults.map(({ file, line, fault, grade }, index) => ({
    ...{ id: `K${index + 1}`, grade, labelled: true },
    text: `[${placeOf({ file, line_start: line })}] ${fault}`,
  }));
}

/** Gives the faults that a finding reports, by the judge's answer. */
export function matcherFor(change: Change, { question, answer }: Judgement): (finding: Finding) => Fault[] {
  const added = answer.new_faults.map(({ id, fault, reason, grade }) => ({
    ...{ id, grade, labelled: false },
    text: `${fault} ${reason}`,
  }));
  const faults = [...labelledFaults(change), ...added];
  return (finding) => {
    const number = question.comments.indexOf(commentOf(finding)) + 1;
    const ids = answer.comments.find(({ comment }) => comment === number)?.faults ?? [];
    return faults.filter(({ id }) => ids.includes(id));
  };
}

/** Why an answer cannot be scored. Empty when it can. */
export function problemsOf({ known, comments }: Question, answer: Answer): string[] {
  const ids = [...known.map((_, index) => `K${index + 1}`), ...answer.new_faults.map(({ id }) => id)];
  const named = answer.comments.flatMap(({ faults }) => faults);
  return [
    ...ids.filter((id, index) => ids.indexOf(id) !== index).map((id) => `The id ${id} is used twice.`),
    ...named.filter((id) => !ids.includes(id)).map((id) => `${id} is neither a known fault nor a new one.`),
    ...comments.flatMap((_, index) => {
      const entries = answer.comments.filter(({ comment }) => comment === index + 1);
      const sound = entries.length === 1 && entries[0]?.faults.length !== 0;
      return sound ? [] : [`Comment ${index + 1} needs exactly one entry, with at least one fault.`];
    }),
  ];
}

/** The stored judgement, if it was given on the same labels and covers every comment of the question. */
export async function readJudgement(caseFolder: string, asked: Question): Promise<Judgement | undefined> {
  const stored = await readJson(join(caseFolder, FILE), Judgement);
  if (!stored) return undefined;
  const { known, comments } = stored.question;
  const applies =
    known.join() === asked.known.join() && asked.comments.every((one) => comments.includes(one));
  return applies && problemsOf(stored.question, stored.answer).length === 0 ? stored : undefined;
}

export async function saveJudgement(caseFolder: string, judgement: Judgement): Promise<void> {
  await writeFile(join(caseFolder, FILE), stringify(judgement));
}

export function placeOf({ file, line_start }: Pick<Finding, "file" | "line_start">): string {
  return [file ?? "no file", line_start].filter(Boolean).join(":");
}

function commentOf(finding: Finding): string {
  const places = [...new Set([finding, ...finding.locations].map(placeOf))].join(", ");
  const text = [...new Set([finding.title, finding.summary, finding.body, ...finding.also_reported])]
    .filter(Boolean)
    .join(" | ");
  return `[${places}] ${text.replace(/\s+/g, " ")}`;
}
