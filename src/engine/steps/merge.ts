import { modelFor } from "../../models/seats";
import { compileDigest, round3Trigger } from "../../protocol/rounds/digest";
import { hasStep } from "../../protocol/modes";
import { joinItems } from "../../protocol/rounds/join";
import { beginMerge, finishMerge, listClaims } from "../../protocol/rounds/merge-claims";
import { SUBMIT_DIGEST } from "../../protocol/rounds/submissions";
import type { Claim } from "../../protocol/run/answers";
import type { Sanitised, Sanitiser } from "../../protocol/sanitise/sanitise";
import { pace } from "../../util/pace";
import type { RunContext } from "../context";
import { clerkTask } from "../prompts/tasks";
import type { StepResult } from "./step";
import { runTask } from "../task/task";

/** The most findings that the clerk is shown at once, and about how many tokens each takes. */
const MAX_LISTED = 150;
const TOKENS_PER_FINDING = 200;

/**
 * Joins the items that a round called the same fault, merges and sanitises its new claims, and compiles the
 * next round's digest if there is to be one.
 */
export async function merge(context: RunContext, round: 1 | 2 | 3): Promise<StepResult> {
  const { run, sanitiser } = context;
  let { findings, log } = joinItems(run, round);
  const answers = round === 1 ? run.reviews : run.rebuttals.filter((one) => one.round === round);
  const claims = answers.flatMap((answer) => answer.claims);
  if (round > 1 && claims.length === 0 && findings === run.findings) return [];

  const points = run.digests.flatMap((digest) => digest.splitPoints);
  const listed = Math.min(
    MAX_LISTED,
    Math.ceil((modelFor(context.model, "clerk").contextTokens ?? Infinity) / TOKENS_PER_FINDING),
  );
  const batches = inBatches(claims, Math.ceil(listed * (2 / 3)));
  for (const [index, batch] of batches.entries()) {
    const state = { seed: run.seed, findings, log };
    const prepared = await withSummariesSanitised(sanitiser, batch);
    const pass = beginMerge(state, `r${round}`, batch, prepared, listed - batch.length);
    const task = {
      role: "clerk",
      part: batches.length > 1 ? index : undefined,
      submitTool: SUBMIT_DIGEST,
    } as const;
    const answer =
      pass.listed.length > 1
        ? await runTask(context, { ...task, message: clerkTask(pass.listed) })
        : undefined;
    if (!answer && context.halted) return undefined;
    const merged = finishMerge(state, pass, answer?.value, sanitiser);
    ({ findings, log } = merged);
    points.push(...merged.splitPoints);
  }

  const triggersRound3 = round === 2 && hasStep(run.mode, "r3") && round3Trigger(findings).triggered;
  const digest =
    round === 1 || triggersRound3
      ? compileDigest(round === 1 ? 2 : 3, findings, [...new Set(points)], run.seed)
      : undefined;
  return [{ type: "merged", findings, log, digest }];
}

/** Sanitising is the slow part of a merge, so it is done first, in a loop that can yield. */
async function withSummariesSanitised(sanitiser: Sanitiser, claims: readonly Claim[]): Promise<Sanitiser> {
  const done = new Map<string, Sanitised>();
  for (const { summary } of claims) {
    await pace();
    done.set(summary, sanitiser.sentence(summary));
  }
  return { ...sanitiser, sentence: (text) => done.get(text) ?? sanitiser.sentence(text) };
}

/** Claims about one file go into one batch where they can, since they are the likeliest to repeat each other. */
function inBatches(claims: readonly Claim[], size: number): Claim[][] {
  const sorted =
    claims.length > size ? claims.toSorted((a, b) => a.citation.file.localeCompare(b.citation.file)) : claims;
  return Array.from({ length: Math.ceil(claims.length / size) }, (_, index) =>
    sorted.slice(index * size, (index + 1) * size),
  );
}

/** Two-pass has one reviewer, so it needs no clerk. */
export function list({ run }: RunContext): StepResult {
  return [
    { type: "merged", findings: listClaims(run.reviews.flatMap(({ claims }) => claims)), log: run.log },
  ];
}
