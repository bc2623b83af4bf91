import { committedWarning } from "../../runner/committed";
import { estimateRest } from "../../runner/cost";
import { locationOf } from "../../protocol/citations/citation";
import type { Step } from "../../protocol/modes";
import { stepsOf } from "../../protocol/run/kinds";
import { digestItems } from "../../protocol/rounds/digest";
import { isUnderWay, awaitsApproval, describeTask, taskName } from "../../protocol/run/progress";
import type { Run } from "../../protocol/run/run";
import { plainLine } from "../../report/escape";
import { REPLAY_NOTICE } from "../../report/phrases";
import { estimateOf } from "../../report/progress-lines";
import { logSummary } from "../../report/stored/transparency-log";
import { pricingOf } from "../connection/configured-models";
import type { FindingTracker } from "../findings/tracker";
import { factsOf, statusOf } from "../runs/run-status";
import { TASK_ICONS } from "../ui/icons";
import { recoveryActions } from "../runs/recovery-actions";
import type { OpenRun } from "../runs/open-run";
import type { OpenRuns } from "../runs/open-runs";
import type { Strikes } from "../runs/strikes";
import { actionsOn } from "../runs/run-actions";
import type { DigestView, ProgressView, RunView } from "./messages";
import { reportView } from "./report-view";

/** The steps on the progress line. Any other step counts as part of the one before it. */
const MILESTONES: Partial<Record<Step, { name: string; about: string }>> = {
  r1: { name: "Round 1", about: "Each reviewer works independently." },
  merge: { name: "Digest", about: "The findings are merged into one anonymous list." },
  r2: { name: "Round 2", about: "Reviewers check and rate the findings, with evidence." },
  r3: { name: "Round 3", about: "Round 2 raised many new findings, so reviewers respond once more." },
  recheck: { name: "Edits", about: "The edits are checked for fixes and for new faults." },
  verify: { name: "Verifier", about: "An independent verifier tries to refute the findings." },
};

export interface RunViewState {
  runs: OpenRuns;
  strikes: Strikes;
  tracker: FindingTracker;
}

export async function runView(openRun: OpenRun, { runs, strikes, tracker }: RunViewState): Promise<RunView> {
  const { run } = openRun;
  let body: RunView["body"];
  if (run.status === "finished") body = reportView(openRun, tracker, actionsOn(run, runs));
  else if (awaitsApproval(run)) body = await digestView(run, strikes.get(run.id));
  else body = progressView(openRun, runs.isActive(run.id));

  return {
    kind: "run",
    runId: run.id,
    title: plainLine(run.snapshot.title),
    facts: factsOf(run),
    replayNotice: run.replay ? REPLAY_NOTICE : undefined,
    warnings: [
      ...(openRun.isCommitted ? [committedWarning(run.slug)] : []),
      ...(isUnderWay(run.status) ? run.notices : openRun.synthesis.warnings),
    ].map(plainLine),
    notes: run.snapshot.notes.map(plainLine),
    body,
  };
}

function progressView(openRun: OpenRun, isActive: boolean): ProgressView {
  const { run } = openRun;
  const all = stepsOf(run);
  const steps = all.filter((step) => MILESTONES[step] && (step !== "verify" || run.verify));
  const reached = run.step === "done" ? all.length : all.indexOf(run.step);
  const current = steps.findLastIndex((step) => all.indexOf(step) <= reached);
  const isRunning = isUnderWay(run.status);
  const doing = isActive
    ? MILESTONES[steps[current] ?? "r1"]?.about
    : "This review is running in another window or a terminal.";
  const lastStep = run.tasks.at(-1)?.step;
  return {
    kind: "progress",
    headline: statusOf(openRun),
    explanation: isRunning ? doing : plainLine(openRun.synthesis.rationale),
    actions: isRunning ? [] : recoveryActions(run).map(([title]) => title),
    canCancel: isActive,
    steps: steps.map((step, index) => ({
      name: MILESTONES[step]?.name ?? "",
      state: index < current ? "done" : index === current ? "current" : "ahead",
    })),
    tasks: run.tasks
      .filter(({ step }) => step === lastStep)
      .map((task) => ({
        name: taskName(run, task),
        icon: TASK_ICONS[task.status],
        text: plainLine(describeTask(run, task)),
      })),
  };
}

async function digestView(run: Run, struck: number[]): Promise<DigestView> {
  const estimate = estimateRest(run, await pricingOf(run));
  const rest = run.verify ? "Round 2 and the verifier will use" : "Round 2 will use";
  return {
    kind: "digest",
    items: digestItems(run, 2).map(({ id, type, claims: [{ citation }], description }) => ({
      findingId: id,
      type: typeName(type ?? "OTHER_RISK"),
      location: plainLine(locationOf(citation)),
      isLinked: citation.kind === "checked",
      description: plainLine(description),
    })),
    splitPoints: run.digests.flatMap(({ splitPoints }) => splitPoints.map(plainLine)),
    struck,
    log: logSummary(run),
    estimate: run.replay ? "The sample is free." : `${rest} ${estimateOf(estimate)}.`,
  };
}

/** "Security risk" for "SECURITY_RISK". */
function typeName(type: string): string {
  return type.charAt(0) + type.slice(1).toLowerCase().replaceAll("_", " ");
}
