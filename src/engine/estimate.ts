import type { Model, PromptPrefix } from "../models/model";
import { modelFor, type WithSeats } from "../models/seats";
import { recheckRoles } from "../protocol/again/rechecks";
import { InputError } from "../util/input-error";
import type { Step } from "../protocol/modes";
import { isAboutEdit, stepsOf } from "../protocol/run/kinds";
import type { Role } from "../protocol/roles";
import { findingsToVerify } from "../protocol/rounds/verifier-input";
import { partsOf, runInPart, snapshotOfPart } from "../protocol/run/parts";
import type { Run } from "../protocol/run/run";
import { addUsage, estimateTokens, NO_USAGE, type Usage } from "../protocol/usage";
import { formatCount } from "../util/wording";
import { sharedPrefix } from "./prompts/prefix";
import { typicalUsage, workloadOf } from "./typical-usage";

/** Above this many tokens, reviewers get twice the time, and the user is told how to spend less. */
const LARGE_TOKENS = 20_000;
/** What a conversation needs beyond the shared prefix: its task, a digest, a little reading. */
export const HEADROOM_TOKENS = 6_000;
/** How much of a part's material its findings are likely to need. */
const NARROWED_SHARE = 0.2;
/** The rules and tools of a proof, with the code around one finding. */
const PROOF_PREFIX_TOKENS = 3_000;

export interface Estimate {
  usage: Usage;
  /** In USD. Null when the price is unknown. */
  cost: number | null;
}

/** What the steps still to come are likely to use. Extended counts its Round 3, and the cache starts cold. */
export function estimateRest(run: Run, models: WithSeats<Pick<Model, "cost">>): Estimate {
  const steps = stepsOf(run);
  const remaining = run.step === "done" ? [] : steps.slice(steps.indexOf(run.step));
  const requests = partsOf(run).flatMap((part) => {
    const prefix = tokensOf(sharedPrefix(run, part));
    const partRun = runInPart(run, part);
    const workload = isAboutEdit(run) ? 1 : workloadOf(snapshotOfPart(run.snapshot, part));
    const inPart: Estimate[] = [];
    // In a review in parts, the steps after Round 1 have a shorter prefix of their own.
    const later =
      part === undefined ? prefix : Math.min(prefix, Math.round(NARROWED_SHARE * prefix + HEADROOM_TOKENS));
    const warm = new Map<Pick<Model, "cost">, number>();
    for (const step of remaining) {
      const tokens = step === "r1" ? prefix : later;
      if (step === "verify" && !expectsVerifier(run)) continue;
      if (step === "list" && part === undefined) continue;
      for (const role of pendingRoles(partRun, step)) {
        const model = modelFor(models, step === "list" ? (run.reviewers[0] ?? role) : role);
        const shared = { tokens: role === "clerk" ? 0 : tokens, isCached: warm.get(model) === tokens };
        const usage = typicalUsage(step, shared, workload, !isAboutEdit(run) && run.reviewers.length === 1);
        if (!usage) continue;
        inPart.push({ usage, cost: model.cost(usage) });
        if (role !== "clerk") warm.set(model, tokens);
      }
    }
    return inPart;
  });
  return {
    usage: requests.map(({ usage }) => usage).reduce(addUsage, NO_USAGE),
    cost: requests.reduce<number | null>(
      (sum, { cost }) => (sum === null || cost === null ? null : sum + cost),
      0,
    ),
  };
}

/** What proving one finding is likely to use. */
export function estimateProof(models: WithSeats<Pick<Model, "cost">>): Estimate {
  const usage = typicalUsage("prove", { tokens: PROOF_PREFIX_TOKENS, isCached: false }, 1) ?? NO_USAGE;
  return { usage, cost: modelFor(models, "verifier").cost(usage) };
}

function pendingRoles(run: Run, step: Step): Role[] {
  const { reviewers, tasks } = run;
  if (run.reopened && step !== "verify") {
    return tasks.flatMap((task) => (task.step === step && task.status !== "done" ? task.role : []));
  }
  const roles: Role[] = /^r\d$/.test(step) ? reviewers : [step === "verify" ? "verifier" : "clerk"];
  return (step === "recheck" ? recheckRoles(run) : roles).filter(
    (role) => !tasks.some((task) => task.step === step && task.role === role && task.status === "done"),
  );
}

/** Most edits bring in no fault, so Review Again counts its verifier only once there is a new finding. */
function expectsVerifier(run: Run): boolean {
  return isAboutEdit(run) ? findingsToVerify(run).length > 0 : run.verify;
}

export function isLarge(run: Run): boolean {
  const characters = partsOf(run).map((part) => sharedPrefix(run, part).material?.length ?? 0);
  return estimateTokens(characters.reduce((sum, length) => sum + length)) > LARGE_TOKENS;
}

export function tokensOf({ rules, material = "", codeRead = "", tools }: PromptPrefix): number {
  return estimateTokens(rules.length + material.length + codeRead.length + JSON.stringify(tools).length);
}

/** A new review is split to fit its model. This catches what could not be, and a resume with a smaller model. */
export async function assertFits(run: Run, model: Model): Promise<void> {
  if (model.contextTokens === undefined) return;
  const largest = partsOf(run)
    .map((part) => sharedPrefix(run, part))
    .reduce((a, b) => (tokensOf(b) > tokensOf(a) ? b : a));
  const counted = await model.countTokens?.(
    [largest.rules, largest.material, JSON.stringify(largest.tools)].join("\n"),
  );
  const needed = (counted ?? tokensOf(largest)) + HEADROOM_TOKENS;
  if (needed <= model.contextTokens) return;
  throw new InputError(
    `This review needs about ${formatCount(needed)} tokens, and ${model.id} takes ${formatCount(model.contextTokens)}. Review a selection or fewer files, or choose a model with a larger context window.`,
    "too-large",
  );
}

/** The limit to offer for a run that is expected to cost this much in all: half as much again, in whole cents. */
export function raisedLimit(expected: number): number {
  return Math.ceil(expected * 150) / 100;
}
