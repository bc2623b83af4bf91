import { mapSeats } from "../models/choice";
import { modelsFor, type ReviewModels } from "../models/seats";
import { InputError, messageOf } from "../util/input-error";
import type { Step } from "../protocol/modes";
import { KINDS, stepAfter } from "../protocol/run/kinds";
import { resumableGaps, unsentLines } from "../protocol/synthesis/account";
import { NO_USAGE } from "../protocol/usage";
import { unsavedFiles } from "../workspace/snapshot/unsaved";
import { applyEvent, type Decision } from "../protocol/run/events";
import type { Run } from "../protocol/run/run";
import { readersOf } from "../protocol/run/seat-models";
import { formatUsd } from "../util/wording";
import { Recorder } from "../store/recorder";
import { askingGitOnce } from "../workspace/git/run-git";
import { listSome } from "../workspace/snapshot/artifact";
import { maskSecrets } from "../workspace/privacy/secrets";
import { changedSince } from "../workspace/snapshot/take-snapshot";
import { checkModels } from "./check-models";
import { RunContext, type Environment } from "./context";
import { assertFits, estimateRest } from "./estimate";
import { fitToModels } from "./fit-to-models";
import { hideOutputFromGit } from "./gitignore";
import { admit } from "./steps/admit";
import { approve } from "./steps/approve";
import { list, merge } from "./steps/merge";
import { recheck } from "./steps/recheck";
import { runResponseRound } from "./steps/response-round";
import { runRound1 } from "./steps/round1";
import { settle } from "./steps/settle";
import type { StepResult } from "./steps/step";
import { verify } from "./steps/verify";

const STEP_WORK: Record<
  Exclude<Step, "reply" | "prove" | "done">,
  (context: RunContext) => StepResult | Promise<StepResult>
> = {
  r1: runRound1,
  list,
  merge: (context) => merge(context, 1),
  approval: approve,
  r2: (context) => runResponseRound(context, 2),
  "merge-r2": (context) => merge(context, 2),
  r3: (context) => runResponseRound(context, 3),
  "merge-r3": (context) => merge(context, 3),
  recheck,
  admit,
  verify,
  settle,
};

/**
 * Runs a new or halted review until it stops, and returns its final state: finished, paused, failed or
 * cancelled. A run that waits for approval continues when it is given a `decision`. A finished one that lacks
 * answers is reopened, and asks only for those.
 *
 * It rejects, with an InputError and before any request, only when the artifact does not fit the model, or
 * another process holds the run or has taken the decision already.
 */
export async function runReview(given: Run, environment: Environment, decision?: Decision): Promise<Run> {
  const isNew = given.status === "new";
  const fitted = await fitToModels(given, environment.workspace, environment.model);
  const masked = { ...fitted, criteria: await maskSecrets(given.criteria) };
  const stops = decision?.action === "stop" && given.step === "approval";
  if (!stops) {
    for (const model of modelsFor(environment.model, readersOf(masked))) await assertFits(masked, model);
  }

  const recorder = new Recorder(environment.folder, (message) => context.notice(message));
  const context: RunContext = new RunContext(masked, environment, recorder);
  if (isNew) await hideOutputFromGit(environment.folder);
  await context.lockRun(isNew);
  if (
    decision &&
    given.step === "approval" &&
    context.run.step !== "approval" &&
    context.run.status !== "finished"
  ) {
    await recorder.close(context.run);
    throw new InputError(
      `The digest of ${given.slug} was already approved or stopped in another window or terminal, so nothing was sent. Resume the review to finish it.`,
    );
  }
  try {
    const missing =
      given.status === "finished" && context.run.status === "finished" ? resumableGaps(context.run) : [];
    if (missing.length > 0) context.emit({ type: "reopened", gaps: missing });
    if (context.run.status !== "finished") {
      // Stopping makes no request, so keep the model that did the work in the report.
      const { model, seats } = context.run;
      const isFresh = isNew && KINDS[context.run.kind].readsAfresh;
      context.emit({
        type: "started",
        ...(stops ? { model, seats } : recordOf(environment.model)),
        isPriced: environment.model.cost(NO_USAGE) !== null,
        unsaved: isFresh ? await unsavedFiles(environment.workspace, context.run) : undefined,
      });
      for (const gap of isFresh ? unsentLines(context.run) : []) context.emit({ type: "gap", gap });
      if (decision && context.run.step === "approval") context.emit({ type: "decided", ...decision });
      if (isNew) pauseIfOverLimit(context);
      if (!stops) await checkModels(context);
      if (!isNew || context.run.step !== "r1") await noteChanges(context);
      await advance(context, recorder);
    }
  } catch (error) {
    context.abort("failed", { cause: "error", message: `The review failed: ${messageOf(error)}` });
  }
  if (context.halted && context.run.status === "running") context.emit(context.halted);
  await recorder.close(context.run);
  return context.run;
}

/** What a run stores about its models. */
function recordOf({
  id,
  provider,
  endpoint,
  seats,
}: ReviewModels): Pick<Run, "model" | "provider" | "endpoint" | "seats"> {
  const stored =
    seats &&
    mapSeats(seats, (seat) => ({ provider: seat.provider ?? "", endpoint: seat.endpoint, model: seat.id }));
  return { model: id, provider, endpoint, seats: stored };
}

async function advance(context: RunContext, recorder: Recorder): Promise<void> {
  for (
    let { step } = context.run;
    step !== "done" && step !== "reply" && step !== "prove";
    { step } = context.run
  ) {
    await recorder.flush();
    const closing = context.halted ? undefined : await STEP_WORK[step](context);
    if (!closing) return;
    // With no await between them, a step's result and the move to the next are saved together.
    for (const event of closing) context.emit(event);
    context.emit({ type: "step", step: stepAfter(context.run, step) });
  }

  // Archive first. A run that is saved as finished is never resumed, so it would get no second chance.
  await recorder.flush();
  const slot = await recorder.slot(context.run);
  const finished = { type: "finished", number: slot.number, previous: slot.previous } as const;
  const at = new Date().toISOString();
  await recorder.archive(applyEvent(context.run, finished, at), slot);
  context.emit(finished, at);
}

function pauseIfOverLimit(context: RunContext): void {
  const { cost } = estimateRest(context.run, context.model);
  const { maxCost } = context.limits;
  if (cost === null || cost <= maxCost) return;
  context.halt("paused", {
    cause: "max-cost",
    message: `The review is estimated at ${formatUsd(cost)}, above the limit of ${formatUsd(maxCost)}. Nothing was sent. Raise the limit and resume, use Budget mode, or review less.`,
  });
}

async function noteChanges(context: RunContext): Promise<void> {
  const { workspace, run } = context;
  const changed = await askingGitOnce(() => changedSince(workspace, run.snapshot)).catch(() => []);
  if (changed.length === 0) return;
  context.emit({ type: "outdated" });
  context.notice(
    `${listSome(changed)} changed after the review began. The review is of the text as it was then.`,
  );
}
