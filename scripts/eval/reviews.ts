import { connect, limitsOf, modelFacts } from "../../src/cli/connection/connect-from-flags";
import { openProject } from "../../src/cli/open-project";
import type { Project } from "../../src/runner/project";
import { confirm, printStatus } from "../../src/cli/terminal";
import { raisedLimit } from "../../src/engine/estimate";
import { forecastOf, type Estimate } from "../../src/runner/cost";
import { runReview } from "../../src/engine/run-review";
import type { ReviewModels } from "../../src/models/seats";
import { InputError, messageOf } from "../../src/util/input-error";
import type { Mode } from "../../src/protocol/modes";
import { newRun } from "../../src/protocol/run/new-run";
import type { Run } from "../../src/protocol/run/run";
import { synthesise, type Synthesis } from "../../src/protocol/synthesis/synthesis";
import { addUsage, NO_USAGE } from "../../src/protocol/usage";
import { formatUsd, plural } from "../../src/util/wording";
import { estimateOf } from "../../src/report/progress-lines";
import { DEFAULT_OUTPUT_FOLDER } from "../../src/store/folder";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";
import type { Target } from "../../src/protocol/target";
import type { Options } from "./options";
import type { PaidTask } from "./queue";

/** One case in one mode. */
interface ReviewRequest {
  name: string;
  mode: Mode;
  /** A copy that only this review uses, so that it sees neither the labels nor another review. */
  root: string;
  target: Target;
  criteria?: string;
}

export interface PlannedReview {
  name: string;
  run: Run;
  project: Project;
  modelId: string;
  /** This needs the key, which an estimate does not. */
  connect: () => Promise<ReviewModels>;
  estimate: Estimate;
}

export interface EndedReview {
  run: Run;
  synthesis: Synthesis;
  requests: number;
}

/** Does all that comes before the first request, so that bad input is found before anything is paid for. */
export async function planReview(request: ReviewRequest, options: Options): Promise<PlannedReview> {
  const { name, mode, root, target, criteria = "" } = request;
  const project = await openProject({ workspace: root, outputFolder: DEFAULT_OUTPUT_FOLDER });
  const snapshot = await takeSnapshot(project.workspace, target).catch((error: unknown) => {
    throw new InputError(`${name}: ${messageOf(error)}`);
  });
  const run = newRun(snapshot, { mode, criteria, reviewDigest: false, verify: true });
  const flags = { ...options, baseUrl: baseUrlFor(options, name, mode) };
  const models = await modelFacts(run, flags);
  const { estimate } = await forecastOf(run, project.workspace, models);
  return { name, run, project, modelId: models.id, connect: () => connect(run, flags), estimate };
}

export function baseUrlFor({ baseUrl }: Options, name: string, mode: Mode | "judge"): string | undefined {
  return baseUrl?.replaceAll("{case}", name).replaceAll("{mode}", mode);
}

export function reviewTask(
  { name, run: planned, project, connect }: PlannedReview,
  options: Options,
  onEnd: (review: EndedReview) => Promise<void>,
): PaidTask {
  return async (maxCost, signal) => {
    let requests = 0;
    const run = await runReview(planned, {
      ...{ ...project, model: await connect(), signal },
      limits: limitsOf({ ...options, maxCost }),
      onEvent: (_, { type }) => {
        if (type === "spent") requests++;
      },
    });
    const synthesis = synthesise(run, []);
    printStatus(`${name}, ${run.mode}: ${synthesis.status}, ${synthesis.verdict ?? synthesis.rationale}`);
    await onEnd({ run, synthesis, requests });
    const fatal = run.halt !== undefined && run.halt.cause !== "quorum" && run.halt.cause !== "error";
    return { cost: run.cost, fatal };
  };
}

/** The limit for the whole evaluation, which the user may raise when the estimate is above it. */
export async function agreeOnCost(
  reviews: readonly PlannedReview[],
  { maxCost, dryRun }: Options,
): Promise<number> {
  if (reviews.length === 0) return maxCost;
  const usage = reviews.map(({ estimate }) => estimate.usage).reduce(addUsage, NO_USAGE);
  const cost = totalCost(reviews.map(({ estimate }) => estimate.cost));
  printStatus(`${plural(reviews.length, "review")}: ${estimateOf({ cost, usage })}.`);
  if (dryRun || cost === null || cost <= maxCost) return maxCost;

  const above = `That is above --max-cost ${formatUsd(maxCost)}.`;
  if (await confirm(`${above} Allow up to ${formatUsd(raisedLimit(cost))}?`)) return raisedLimit(cost);
  throw new InputError(`${above} Nothing was sent. Raise it, or choose fewer modes or a cheaper model.`);
}

/** Null when any price is unknown. */
export function totalCost(costs: readonly (number | null)[]): number | null {
  return costs.reduce<number | null>((sum, cost) => (sum === null || cost === null ? null : sum + cost), 0);
}
