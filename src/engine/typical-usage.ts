import type { Step } from "../protocol/modes";
import { asksForAdvice } from "../protocol/run/advice";
import type { Snapshot } from "../protocol/snapshot";
import type { Usage } from "../protocol/usage";
import { sum } from "../util/sum";
import { isDocument } from "../workspace/files/file-kinds";
import { lengthOf } from "../workspace/material/ranges";
import { isTestFile } from "../workspace/syntax/languages";

interface TypicalTask {
  /** Each turn of reading is one more request. */
  requests: number;
  /** The tokens of the task's message and of what it reads. */
  input: number;
  output: number;
  /** The tokens of a long answer, thinking included. */
  longOutput: number;
}

/**
 * The steps of Standard and Two-pass are fitted to the evaluation on real changes, which does not count thinking (docs/evaluation.md).
 * Round 3, rechecks, replies, proofs and every `longOutput` are assumed, not measured.
 */
const TYPICAL: Partial<Record<Step, TypicalTask>> = {
  r1: { requests: 2.1, input: 5_200, output: 1_400, longOutput: 4_000 },
  // For each part of a split Two-pass review.
  list: { requests: 1, input: 400, output: 50, longOutput: 1_200 },
  merge: { requests: 1, input: 2_400, output: 450, longOutput: 1_200 },
  r2: { requests: 1.3, input: 3_200, output: 480, longOutput: 4_300 },
  // The later merges ask the clerk only when a round raises new findings, which is rare.
  "merge-r2": { requests: 1, input: 0, output: 0, longOutput: 400 },
  r3: { requests: 1.3, input: 2_400, output: 480, longOutput: 4_300 },
  "merge-r3": { requests: 1, input: 0, output: 0, longOutput: 400 },
  recheck: { requests: 1.5, input: 2_000, output: 600, longOutput: 1_200 },
  verify: { requests: 1.7, input: 4_500, output: 750, longOutput: 3_000 },
  prove: { requests: 5, input: 8_000, output: 2_000, longOutput: 3_000 },
  reply: { requests: 1.5, input: 2_000, output: 400, longOutput: 1_200 },
};

/** A reviewer who works alone reads and writes more, and so does the verifier, who is then the only check. */
const ALONE: typeof TYPICAL = {
  r1: { requests: 2.4, input: 9_500, output: 1_900, longOutput: 4_000 },
  verify: { requests: 2.3, input: 5_500, output: 1_000, longOutput: 3_000 },
};

/** The size of review that the tables describe: the lines that a change adds and removes, or the lines of whole files. */
const TYPICAL_LINES = { changed: 180, whole: 480 };
/** The share of a task's reading and writing that grows with the code. */
const GROWING_SHARE = 0.35;
/** What a line of a test, or of a document beside code, counts for. */
const LESSER_LINE = 1 / 3;
/** What advice on a document adds: finding the code that it is about, and answering in full. Assumed, not measured. */
const ADVICE_WORKLOAD = 0.5;
const MAX_WORKLOAD = 5;

/**
 * How much reviewers will read and write, where 1 is typical. It goes by the lines under review and not by the
 * material, since reviewers read for themselves what they need and are not shown.
 */
export function workloadOf({ files, prose }: Snapshot): number {
  const sizes = files.map(({ path, shown, summarised, change }) => {
    const counted = new Set(summarised?.map(({ at }) => at));
    const hunks = change?.hunks.filter(({ at }) => !counted.has(at)) ?? [];
    const isEdit = change && change.status !== "added";
    const size = isEdit
      ? sum(hunks.map(({ added, removed }) => added + removed.length)) / TYPICAL_LINES.changed
      : sum(shown.map(lengthOf)) / TYPICAL_LINES.whole;
    return !prose && (isTestFile(path) || isDocument(path)) ? LESSER_LINE * size : size;
  });
  const advice = asksForAdvice({ files, prose }) ? ADVICE_WORKLOAD : 0;
  return Math.min(MAX_WORKLOAD, 1 - GROWING_SHARE + GROWING_SHARE * sum(sizes) + advice);
}

/** What a whole task is likely to use. Undefined for a step that asks no model. */
export function typicalUsage(
  step: Step,
  prefix: { tokens: number; isCached: boolean },
  workload: number,
  isAlone = false,
): Usage | undefined {
  const task = (isAlone ? ALONE[step] : undefined) ?? TYPICAL[step];
  if (!task) return undefined;
  const written = prefix.isCached ? 0 : prefix.tokens;
  return {
    input: 0,
    cacheRead: Math.round(task.requests * prefix.tokens - written),
    cacheWrite: Math.round(written + workload * task.input),
    output: Math.round(workload * task.output),
  };
}

/** What the cost limit sets aside for one request, with so many tokens of its input in the cache and so many not. */
export function reservedUsage(step: Step, cached: number, fresh: number): Usage {
  return { input: 0, cacheRead: cached, cacheWrite: fresh, output: TYPICAL[step]?.longOutput ?? 0 };
}
