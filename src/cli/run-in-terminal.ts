import { estimateRest } from "../engine/estimate";
import { fitToModels } from "../engine/fit-to-models";
import { modelsFor } from "../models/seats";
import { MODES } from "../protocol/modes";
import { awaitsApproval } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { describeChosenModels, rolesOf } from "../protocol/run/seat-models";
import { NO_USAGE } from "../protocol/usage";
import { formatUsd } from "../util/wording";
import { estimateOf, SPEND_LESS } from "../report/progress-lines";
import { checkCost } from "../runner/check-cost";
import { runWithFrontEnd, type RunResources } from "../runner/run-with-front-end";
import { APPROVAL, askForDecision } from "./approval";
import { EXIT } from "./exit";
import type { OutputOptions, RunningOptions } from "./options";
import { printResult } from "./output";
import { resumeHint } from "./resume-hint";
import { confirm, interruptSignal, printStatus } from "./terminal";

/** Runs a review with progress, questions and Ctrl-C handling, prints the result, and returns the exit code. */
export async function runInTerminal(
  planned: Run,
  resources: RunResources,
  options: OutputOptions & Partial<RunningOptions>,
): Promise<number> {
  const given = await fitToModels(planned, resources.workspace, resources.model);
  const limits = { ...resources.limits, maxCost: await confirmCostLimit(given, resources) };
  const signal = interruptSignal();
  // With no terminal to answer from, resuming a run that waits at its digest approves it.
  const unanswered = awaitsApproval(given) && !process.stdin.isTTY ? APPROVAL : undefined;
  const run = await runWithFrontEnd(
    given,
    { ...resources, limits },
    {
      signal,
      log: (line) => printStatus(line),
      decide: (paused, struck) =>
        askForDecision(paused, struck, estimateRest(paused, resources.model), signal, unanswered),
    },
  );

  const code = await printResult(run, resources, options);
  if (run.status === "finished") return code;
  if (!run.replay)
    printStatus(resumeHint(run, estimateRest(run, resources.model), { ...options, maxCost: limits.maxCost }));
  return signal.aborted ? EXIT.interrupted : code;
}

/** The limit to run under, which the user may raise for a new run that is estimated above it. */
async function confirmCostLimit(run: Run, { model, limits }: RunResources): Promise<number> {
  if (run.replay) return limits.maxCost;
  const models = describeChosenModels(run, model);
  const warnings = modelsFor(model, rolesOf(run))
    .filter((one) => one.cost(NO_USAGE) === null)
    .map(
      ({ id }) => `The price of ${id} is unknown, so --max-cost cannot limit its cost. Set it with --price.`,
    );
  if (run.status !== "new") {
    for (const line of [...(model.seats ? [`Resuming with ${models}.`] : []), ...warnings]) printStatus(line);
    return limits.maxCost;
  }
  const { estimate, isLarge, suggestedLimit: raised } = checkCost(run, model, limits.maxCost);
  const { title, parts = [] } = run.snapshot;
  const what = run.again
    ? `${title}: the edits since the last review`
    : `${title}${parts.length > 1 ? ` in ${parts.length} parts` : ""}: ${MODES[run.mode].name} mode`;
  printStatus(`Reviewing ${what}, ${models}, ${estimateOf(estimate)}.`);
  if (isLarge) printStatus(SPEND_LESS);
  for (const warning of warnings) printStatus(warning);
  if (raised === undefined) return limits.maxCost;

  const question = `That is above --max-cost ${formatUsd(limits.maxCost)}. Allow up to ${formatUsd(raised)}?`;
  return (await confirm(question)) ? raised : limits.maxCost;
}
