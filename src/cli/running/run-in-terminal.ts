import type { Model } from "../../models/model";
import { MODES } from "../../protocol/modes";
import { isAboutEdit } from "../../protocol/run/kinds";
import { awaitsApproval, canResume } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import { estimateOf, SPEND_LESS } from "../../report/progress-lines";
import type { Forecast } from "../../runner/cost";
import type { Project } from "../../runner/project";
import { runWithFrontEnd, type FrontEnd } from "../../runner/run";
import { formatUsd } from "../../util/wording";
import { EXIT } from "../exit";
import type { OutputOptions, RunningOptions } from "../options";
import { printResult } from "../output";
import { confirm, interruptSignal, printStatus } from "../terminal";
import { askForDecision } from "./approval";
import { resumeHint } from "./resume-hint";

export type Connection = Pick<FrontEnd, "connect" | "limits">;
type Options = OutputOptions & Partial<RunningOptions>;

export interface Outcome {
  run: Run;
  /** The limit to resume it with. */
  maxCost: number;
  isInterrupted: boolean;
}

/** Runs a review with progress, questions and Ctrl-C handling. */
export async function driveInTerminal(
  given: Run,
  project: Project,
  connection: Connection,
): Promise<Outcome> {
  let signal: AbortSignal | undefined;
  // With no terminal to answer from, resuming a run that waits at its digest approves it.
  const approvesOnSilence = awaitsApproval(given) && !process.stdin.isTTY;
  const { run, maxCost } = await runWithFrontEnd(given, project, {
    ...connection,
    async begin(forecast) {
      const agreed = given.replay ? undefined : await agreeOnLimit(forecast, connection.limits.maxCost);
      signal = interruptSignal();
      return { signal, maxCost: agreed };
    },
    log: (line) => printStatus(line),
    decide: (...question) => askForDecision(...question, approvesOnSilence),
  });
  return { run, maxCost, isInterrupted: signal?.aborted ?? false };
}

export async function printOutcome(
  { run, maxCost, isInterrupted }: Outcome,
  project: Project,
  options: Options,
): Promise<number> {
  const code = await printResult(run, project, options);
  if (!run.replay && (canResume(run) || awaitsApproval(run)))
    printStatus(resumeHint(run, { ...options, maxCost }));
  return isInterrupted && run.status !== "finished" ? EXIT.interrupted : code;
}

/** Says what is about to run, and gives its limit. The user may raise one that the estimate is above. */
async function agreeOnLimit(forecast: Forecast<Model>, limit: number): Promise<number> {
  const { run, modelNames, estimate, unpriced, isLarge, suggestedLimit: raised } = forecast;
  const { title, parts = [] } = run.snapshot;
  const what = isAboutEdit(run)
    ? `${title}: the edits since the last review`
    : `${title}${parts.length > 1 ? ` in ${parts.length} parts` : ""}: ${MODES[run.mode].name} mode`;
  printStatus(
    `${run.status === "new" ? "Reviewing" : "Resuming"} ${what}, ${modelNames}, ${estimateOf(estimate)}.`,
  );
  if (isLarge) printStatus(SPEND_LESS);
  if (unpriced) printStatus(`${unpriced} Set the price with --price.`);
  if (raised === undefined) return limit;
  return (await confirm(`That is above --max-cost ${formatUsd(limit)}. Allow up to ${formatUsd(raised)}?`))
    ? raised
    : limit;
}
