import { hasDroppedOut, isSettled } from "../protocol/run/events";
import { progressOf, STEP_NAMES, taskName } from "../protocol/run/progress";
import { headOf } from "../report/agent";
import { bullets, paragraphs } from "../report/blocks";
import { statusLine } from "../report/progress-lines";
import type { AgentAnswer, AnswerOptions } from "../runner/agent";
import { formatDuration, plural } from "../util/wording";
import type { Job } from "./job";
import type { ToolContext } from "./tool";

const HAND_OUT =
  'Hand each to a fresh subagent with none of your context, side by side, and do not take one yourself. Tell it only: "Call the MiroPRISM tool take_task with the task ID, and do what it says. Report only that you are done."';

/** Waits for a job as long as a call may, and says how it ended or how it stands. */
export async function waitFor(
  job: Job,
  { jobs, signal, deadline, log }: ToolContext,
  { format, notes = [] }: Pick<AnswerOptions, "format" | "notes"> = {},
): Promise<AgentAnswer> {
  await job.wait(AbortSignal.any([signal, deadline]), log);
  if (signal.aborted) {
    // A user who interrupts the agent expects the spending to stop. A client's time limit says nothing of the kind.
    if (!job.agent && !/time(d ?)?-?out/i.test(String(signal.reason))) await job.cancel();
    signal.throwIfAborted();
  }
  if (job.isOver) {
    jobs.delete(job);
    return (await job.result)(format);
  }

  const { run, project, agent } = job;
  const { slug } = run;
  const { root } = project.workspace;
  const next = "Call wait_for_review with this slug. The review goes on meanwhile.";
  if (!agent && format === "json") {
    return { text: JSON.stringify({ folder: root, run: { slug, status: "running" }, next }), isError: false };
  }
  const head = headOf(
    `Running: ${(agent ? progressOf : statusLine)(run)}. There is no verdict yet.`,
    slug,
    root,
    notes,
  );
  return { text: paragraphs(head, ...taskLists(job), next), isError: false };
}

/** Which tasks wait and how each ended. It holds nothing that a model was shown or wrote. */
function taskLists({ run, agent }: Job): (string | false)[] {
  if (!agent) return [];
  const settled = run.tasks.filter(isSettled);
  const failed = settled
    .filter(hasDroppedOut)
    .map((task) => `${taskName(run, task)} (${STEP_NAMES[task.step]})`);
  const free = agent.tasks.flatMap(({ id, takenAt }) => (takenAt === undefined ? id : []));
  const taken = agent.tasks.flatMap(({ id, takenAt }) =>
    takenAt === undefined ? [] : `${id}, taken ${formatDuration(Date.now() - takenAt)} ago`,
  );
  return [
    settled.length > 0 && `${plural(settled.length - failed.length, "task")} answered.`,
    failed.length > 0 && `Ended with no answer: ${failed.join(", ")}.`,
    free.length > 0 && `Tasks that wait:\n\n${bullets(free)}\n\n${HAND_OUT}`,
    taken.length > 0 &&
      `Tasks under way:\n\n${bullets(taken)}\n\nIf the subagent of one has ended, hand it to a fresh one.`,
  ];
}
