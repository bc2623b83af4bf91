import type * as z from "zod";
import { InputError } from "../util/input-error";
import { DEFAULT_MODE } from "../protocol/modes";
import { newRun } from "../protocol/run/new-run";
import { awaitsApproval } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { synthesise } from "../protocol/synthesis/synthesis";
import { toAgentReport } from "../report/agent";
import { toJson } from "../report/formats/json";
import { headlineOf } from "../report/phrases";
import { estimateOf } from "../report/progress-lines";
import { terminalLine } from "../report/formats/text";
import { checkCost } from "../runner/check-cost";
import { NOTHING_CHANGED, planAgain } from "../runner/plan-again";
import { runWithFrontEnd } from "../runner/run-with-front-end";
import { readDismissals } from "../store/dismissals";
import { findLastFinished, findRun } from "../store/runs";
import { NothingReviewed } from "../workspace/omissions";
import { takeSnapshot } from "../workspace/snapshot/take-snapshot";
import { connect, limitsOf } from "../cli/connect-from-flags";
import { storedReviews } from "../cli/commands/list";
import { locationOfRun, openLocation, type ReviewLocation } from "../cli/open-location";
import type { ConnectionOptions, LocationOptions } from "../cli/options";
import { resolveTarget } from "../cli/resolve-target";
import type * as inputs from "./inputs";

export type McpOptions = ConnectionOptions & LocationOptions & { exclude?: string[] };

/** One call of a tool. `log` reports a line of progress. */
export interface Call {
  options: McpOptions;
  signal: AbortSignal;
  log: (line: string) => void;
}

export interface Answer {
  text: string;
  isError: boolean;
}

export async function review(input: z.infer<typeof inputs.Review>, call: Call): Promise<Answer> {
  const { paths = [], changes, base, commit, mode, criteria = "", intent } = input;
  const kinds = [paths.length > 0, commit, changes === "staged", base ?? changes === "uncommitted"];
  if (kinds.filter(Boolean).length !== 1) {
    throw new InputError(
      'Give one of paths, changes, base and commit. Only base and changes "uncommitted" go together.',
    );
  }
  // The server's own folder is the client's choice, so it has no say in what a path means.
  const { location, target } =
    paths.length > 0
      ? {
          location: await openLocation(call.options, call.options.exclude),
          target: { kind: "paths", paths } as const,
        }
      : await resolveTarget([], {
          ...call.options,
          base,
          commit,
          changes: changes === "uncommitted",
          staged: changes === "staged",
        });
  try {
    const snapshot = await unconfirmed(takeSnapshot(location.workspace, target, { intent }));
    const plan = {
      mode: mode ?? snapshot.projectMode ?? DEFAULT_MODE,
      criteria,
      reviewDigest: false,
      verify: true,
    };
    return await run(newRun(snapshot, plan), location, call);
  } catch (error) {
    if (!(error instanceof NothingReviewed)) throw error;
    return { text: terminalLine(error.message), isError: error.isIncomplete };
  }
}

export async function reviewAgain(
  { slug, full }: z.infer<typeof inputs.ReviewAgain>,
  call: Call,
): Promise<Answer> {
  const location = await locate(slug, call);
  const earlier = await findLastFinished(location.folder, slug);
  const plan = await unconfirmed(planAgain(earlier, location.workspace));
  if (full) return run({ ...plan.fullReview(), reviewDigest: false }, location, call);
  const notes = plan.fullReviewReason ? ["For a full review, call review_again with full set to true."] : [];
  return plan.run
    ? run(plan.run, location, call, notes)
    : answerFor(earlier, location, [NOTHING_CHANGED, ...notes]);
}

export async function resumeReview({ slug }: z.infer<typeof inputs.Resume>, call: Call): Promise<Answer> {
  const location = await locate(slug, call);
  const stored = await findRun(location.folder, slug);
  if (stored.status === "finished" || stored.replay || awaitsApproval(stored))
    return answerFor(stored, location);
  return run(stored, location, call);
}

export async function readFindings(
  { slug, format }: z.infer<typeof inputs.ReadFindings>,
  call: Call,
): Promise<Answer> {
  if (slug === undefined) {
    const lines = (await storedReviews(call.options)).map((one) =>
      terminalLine(`${one.slug}: ${headlineOf(one)}, ${one.title}`),
    );
    return { text: lines.join("\n") || "There are no reviews yet.", isError: false };
  }
  const location = await locate(slug, call);
  const stored = await findRun(location.folder, slug);
  if (format !== "json") return answerFor(stored, location);
  const { dismissals } = await readDismissals(location.folder);
  return { text: toJson(synthesise(stored, dismissals)), isError: stored.status !== "finished" };
}

async function run(
  given: Run,
  location: ReviewLocation,
  { options, signal, log }: Call,
  notes: readonly string[] = [],
): Promise<Answer> {
  const setup = { ...location, model: await connect(given, options), limits: limitsOf(options) };
  const { estimate, suggestedLimit } = checkCost(given, setup.model, options.maxCost);
  // Resuming would spend all that the limit allows, and stop short of a result.
  if (given.halt && suggestedLimit !== undefined) return answerFor(given, location);
  log(`Reviewing ${given.snapshot.title} as ${given.slug}, ${estimateOf(estimate)}.`);
  const result = await runWithFrontEnd(given, setup, { signal, log });
  const unpriced =
    "The model's price is unknown, so the cost limit did not apply. The user can set it with --price.";
  return answerFor(result, location, result.cost === null ? [...notes, unpriced] : notes);
}

async function answerFor(
  run: Run,
  { folder }: ReviewLocation,
  given: readonly string[] = [],
): Promise<Answer> {
  const { dismissals, problems } = await readDismissals(folder);
  const notes = [...given, nextStep(run), ...problems].filter((line) => line !== undefined);
  return { text: toAgentReport(synthesise(run, dismissals), notes), isError: run.status !== "finished" };
}

function nextStep(run: Run): string | undefined {
  if (run.status === "finished" || run.status === "running") return undefined;
  if (run.halt?.cause === "max-cost" || awaitsApproval(run)) {
    return `Only the user can let it go on, with: miroprism resume ${run.slug}${awaitsApproval(run) ? "" : " --max-cost USD"}`;
  }
  return "Call resume_review to finish it.";
}

async function locate(slug: string, { options }: Call): Promise<ReviewLocation> {
  const { workspace, folder } = await locationOfRun(options, slug);
  return { folder, workspace: { ...workspace, exclude: options.exclude ?? [] } };
}

/** An agent cannot agree to send a secret or ignored file on the user's behalf. */
async function unconfirmed<T>(reading: Promise<T>): Promise<T> {
  return reading.catch((error: unknown) => {
    if (!(error instanceof InputError) || error.kind !== "needs-confirmation") throw error;
    throw new InputError(`${error.message} Only the user can approve that, so nothing was sent.`);
  });
}
