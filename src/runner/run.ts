import type { Environment, Limits } from "../engine/context";
import { runReview } from "../engine/run-review";
import type { Model } from "../models/model";
import type { ReviewModels } from "../models/seats";
import { applyEvent, type Decision } from "../protocol/run/events";
import { awaitsApproval } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { logLine } from "../report/progress-lines";
import type { OutputFolder } from "../store/folder";
import { Recorder } from "../store/recorder";
import { readStrikes, removeStrikes } from "../store/strikes-file";
import { estimateRest, forecastOf, limitToResume, type Estimate, type Forecast } from "./cost";
import type { Project } from "./project";

/** How the editor, the command line or the MCP server takes part in a run. */
export interface FrontEnd {
  limits: Limits;
  /** Connects the run's models. If it rejects, nothing is sent or stored. */
  connect: (run: Run) => Promise<ReviewModels>;
  /**
   * Tells or asks the user about the cost. It gives the signal that cancels the run, and a higher limit if the
   * user allowed one. If it rejects, nothing is sent or stored.
   */
  begin: (forecast: Forecast<Model>) => Promise<{ signal: AbortSignal; maxCost?: number }>;
  /** Receives one line of progress at a time. Neither this nor `onEvent` may throw. */
  log: (line: string, run: Run) => void;
  onEvent?: Environment["onEvent"];
  /**
   * Asks the user about the digest. `struck` holds the findings that were struck earlier, which stay struck.
   * Without this callback or its answer, the run stays paused.
   */
  decide?: (run: Run, struck: number[], rest: Estimate, signal: AbortSignal) => Promise<Decision | undefined>;
}

/** How a run ended. `maxCost` is the limit to resume it with, if it is not complete. */
interface Outcome {
  run: Run;
  maxCost: number;
}

/** Starts or resumes a review, until it finishes, pauses or fails. `decision` answers a digest that is waiting. */
export async function runWithFrontEnd(
  planned: Run,
  project: Project,
  { limits, connect, begin, log, onEvent, decide }: FrontEnd,
  decision?: Decision,
): Promise<Outcome> {
  const model = decision?.action === "stop" ? noModel(planned) : await connect(planned);
  const forecast = await forecastOf(planned, project.workspace, model, limits.maxCost);
  const { signal, maxCost = limits.maxCost } = await begin(forecast);
  const environment: Environment = {
    ...{ ...project, model, signal },
    limits: { ...limits, maxCost },
    onEvent(run, event) {
      onEvent?.(run, event);
      const line = logLine(run, event);
      if (line !== undefined) log(line, run);
    },
  };

  let run = decision ? forecast.run : await runReview(forecast.run, environment);
  const saved =
    decision || awaitsApproval(run) ? ((await readStrikes(project.folder, run)) ?? []) : undefined;
  const answer = saved && (decision ?? (await decide?.(run, saved, estimateRest(run, model), signal)));
  if (answer) {
    run = await runReview(run, environment, {
      ...answer,
      struck: [...new Set([...saved, ...answer.struck])],
    });
    // The struck items are now stored in the run. If the file cannot be removed, it is harmless.
    if (run.step !== "approval") await removeStrikes(project.folder, run).catch(() => undefined);
  }
  return { run, maxCost: limitToResume(run, model, maxCost) };
}

/** Cancels a run that waits for approval. It has no request to abort, so only its stored state changes. */
export async function cancelPaused(
  given: Run,
  folder: OutputFolder,
  onProblem: (message: string) => void,
): Promise<Run> {
  const recorder = new Recorder(folder, onProblem);
  const paused = await recorder.open(given, false);
  const cancel = { type: "halted", status: "cancelled" } as const;
  const run = paused.status === "finished" ? paused : applyEvent(paused, cancel, new Date().toISOString());
  recorder.save(run);
  await recorder.close(run);
  return run;
}

/** Stopping a run at its digest must work even if the key or the model is gone. */
function noModel({ model }: Run): Model {
  return {
    id: model,
    contextTokens: undefined,
    cost: () => 0,
    open() {
      throw new Error("A stopped review makes no requests.");
    },
  };
}
