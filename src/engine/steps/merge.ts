import { modelFor } from "../../models/seats";
import { compileDigest, round3Trigger } from "../../protocol/rounds/digest";
import { hasStep } from "../../protocol/modes";
import type { Role } from "../../protocol/roles";
import { joinItems } from "../../protocol/rounds/join";
import {
  beginMerge,
  findingFromClaim,
  finishMerge,
  needsRestating,
  type Merged,
} from "../../protocol/rounds/merge-claims";
import { SUBMIT_DIGEST } from "../../protocol/rounds/submissions";
import type { Claim } from "../../protocol/run/answers";
import type { Finding, Run } from "../../protocol/run/run";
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
  const run = { ...context.run, ...joinItems(context.run, round) };
  const answers = round === 1 ? run.reviews : run.rebuttals.filter((one) => one.round === round);
  const claims = answers.flatMap((answer) => answer.claims);
  if (round > 1 && claims.length === 0 && run.findings === context.run.findings) return [];

  const merged = await mergeClaims(context, run, `r${round}`, claims, "clerk");
  if (!merged) return undefined;
  const { findings, log, splitPoints } = merged;
  const points = new Set([...run.digests.flatMap((digest) => digest.splitPoints), ...splitPoints]);
  const triggersRound3 = round === 2 && hasStep(run.mode, "r3") && round3Trigger(findings).triggered;
  const digest =
    round === 1 || triggersRound3
      ? compileDigest(round === 1 ? 2 : 3, findings, [...points], run.seed)
      : undefined;
  return [{ type: "merged", findings, log, digest }];
}

/** Two-pass has one reviewer, so it needs a clerk only when several parts raised something. */
export async function list(context: RunContext): Promise<StepResult> {
  const { run, sanitiser } = context;
  const claims = run.reviews.flatMap((review) => review.claims);
  if (new Set(claims.map(({ part }) => part)).size < 2) {
    const findings = claims.map((claim, index) => findingFromClaim(claim, "r1", index + 1, sanitiser));
    return [{ type: "merged", findings, log: run.log }];
  }
  // The user agreed to no model for a clerk in this mode, so the reviewer's does the work.
  const merged = await mergeClaims(context, run, "r1", claims, run.reviewers[0] ?? "verifier");
  return merged && [{ type: "merged", findings: merged.findings, log: merged.log }];
}

/** Adds the claims to the run's findings, with `seat`'s model as the clerk. Undefined if the run halted. */
async function mergeClaims(
  context: RunContext,
  run: Run,
  origin: Finding["origin"],
  claims: readonly Claim[],
  seat: Role,
): Promise<Merged | undefined> {
  const { sanitiser } = context;
  const room = Math.min(
    MAX_LISTED,
    Math.ceil((modelFor(context.model, seat).contextTokens ?? Infinity) / TOKENS_PER_FINDING),
  );
  const batches = inBatches(claims, Math.ceil(room * (2 / 3)));
  let merged: Merged = { findings: run.findings, log: run.log, splitPoints: [] };
  for (const [index, batch] of batches.entries()) {
    await pace();
    const listed = beginMerge(
      { ...run, findings: merged.findings },
      origin,
      batch,
      sanitiser,
      room - batch.length,
    );
    const part = batches.length > 1 ? index : undefined;
    const task = {
      role: "clerk",
      seat,
      part,
      submitTool: SUBMIT_DIGEST,
      message: clerkTask(listed),
    } as const;
    const answer =
      listed.length > 1 || listed.some(needsRestating) ? await runTask(context, task) : undefined;
    if (!answer && context.halted) return undefined;
    const next = finishMerge(merged, listed, answer?.value, sanitiser);
    merged = { ...next, splitPoints: [...merged.splitPoints, ...next.splitPoints] };
  }
  return merged;
}

/** Claims about one file go into one batch where they can, since they are the likeliest to repeat each other. */
function inBatches(claims: readonly Claim[], size: number): Claim[][] {
  const sorted =
    claims.length > size ? claims.toSorted((a, b) => a.citation.file.localeCompare(b.citation.file)) : claims;
  return Array.from({ length: Math.ceil(claims.length / size) }, (_, index) =>
    sorted.slice(index * size, (index + 1) * size),
  );
}
