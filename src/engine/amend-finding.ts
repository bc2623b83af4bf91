import { applyEvent, type RunEvent } from "../protocol/run/events";
import type { Finding, Run } from "../protocol/run/run";
import type { SourceFile } from "../protocol/snapshot";
import type { AssessedFinding } from "../protocol/synthesis/assess";
import { amendRun } from "../store/amend";
import { Recorder } from "../store/recorder";
import { formatUsd } from "../util/wording";
import { RunContext, type Environment } from "./context";

const WORDS = {
  reply: { name: "The reply", again: "reply again" },
  prove: { name: "Proving", again: "prove again" },
};

export interface Amendment {
  /** The review as it is stored now. It includes what a failed attempt cost. */
  run: Run;
  /** Why there is no answer. With `hasHalted`, the cause does not lie in this one task. */
  failure?: { cause: "max-cost" | "cancelled" | "error"; message: string; hasHalted?: boolean } | undefined;
}

/**
 * Runs a task on one finding of a finished review, and stores the finding that `work` gives, and the cost. It rejects
 * with an InputError when the review is busy or has been replaced.
 */
export async function amendFinding(
  given: Run,
  step: keyof typeof WORDS,
  environment: Environment,
  work: (context: RunContext, stored: Run) => Promise<Finding | undefined>,
): Promise<Amendment> {
  let failure: Amendment["failure"];
  const run = await amendRun(environment.folder, given, async (stored) => {
    // The task runs on a copy that is never saved, so that its failure leaves no gap in the review.
    const events: RunEvent[] = [];
    const context = new RunContext(
      { ...stored, again: undefined, status: "running", step, tasks: [], gaps: [] },
      {
        ...environment,
        onEvent(state, event) {
          if (event.type === "spent") events.push(event);
          environment.onEvent(state, event);
        },
      },
      new Recorder(environment.folder, () => undefined),
    );
    const finding = await work(context, stored);
    if (finding) events.push({ type: "replied", finding });
    else failure = failureOf(context, step);
    return events.reduce((state, event) => applyEvent(state, event, new Date().toISOString()), stored);
  });
  return { run, failure };
}

/** The files that a finding cites. */
export async function citedSources(
  { reader }: RunContext,
  { locations }: AssessedFinding,
): Promise<SourceFile[]> {
  const paths = [...new Set(locations.map(({ file }) => file))];
  return (await Promise.all(paths.map((path) => reader.source(path)))).flatMap((one) => one ?? []);
}

function failureOf({ halted, run, limits }: RunContext, step: keyof typeof WORDS): Amendment["failure"] {
  const { name, again } = WORDS[step];
  const hasHalted = halted !== undefined;
  if (halted?.status === "cancelled")
    return { cause: "cancelled", message: `${name} was cancelled.`, hasHalted };
  if (halted?.halt?.cause === "max-cost") {
    const message = `The review has cost ${formatUsd(run.cost ?? 0)}, and an answer would pass its limit of ${formatUsd(limits.maxCost)}. Raise the limit and ${again}.`;
    return { cause: "max-cost", message, hasHalted };
  }
  const cause =
    halted?.halt?.message ?? run.gaps?.[0]?.detail ?? (run.tasks[0]?.detail || "The time limit ran out.");
  return { cause: "error", message: `The verifier gave no answer. ${cause}`, hasHalted };
}
