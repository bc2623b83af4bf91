import { InputError } from "../../util/input-error";
import { applyEvent, isSettled } from "./events";
import { hasStep, MODES, type Step } from "../modes";
import { isOpenToDebate } from "../rounds/digest";
import { awaitingVerifier } from "../rounds/verifier-input";
import { ROLE_NAMES } from "../roles";
import { resumableGaps } from "../synthesis/account";
import { isAboutEdit } from "./kinds";
import { partName } from "./parts";
import type { Run, Task } from "./run";
import type { ReviewerVerdict } from "../vocabulary";

export const STEP_NAMES: Record<Step, string> = {
  r1: "R1",
  list: "Listing",
  merge: "Merging",
  approval: "Digest",
  r2: "R2",
  "merge-r2": "Merging",
  r3: "R3",
  "merge-r3": "Merging",
  recheck: "Checking the edit",
  admit: "Merging",
  verify: "Verifying",
  settle: "Verifying",
  reply: "Replying",
  prove: "Proving",
  done: "Finishing",
};

/** "R2 3/5", or the name of a step that one model does alone. */
export function progressOf({ step, tasks }: Pick<Run, "step" | "tasks">): string {
  const current = tasks.filter((task) => task.step === step);
  const count = current.length > 1 ? ` ${current.filter(isSettled).length}/${current.length}` : "";
  return STEP_NAMES[step] + count;
}

/** "Security Auditor", or "Security Auditor (part 2 of 5)". */
export function taskName(
  { snapshot }: Pick<Run, "snapshot">,
  { role, part }: Pick<Task, "role" | "part">,
): string {
  const where = role === "clerk" ? "" : partName(snapshot, part);
  return where ? `${ROLE_NAMES[role]} (${where})` : ROLE_NAMES[role];
}

/** "reading src/db.ts", "done: NEEDS WORK". */
export function describeTask(run: Run, task: Task): string {
  const { status, detail } = task;
  if (status === "timed-out") return "timed out";
  if (status === "failed") return `failed: ${detail}`;
  const verdict = status === "done" ? verdictIn(run, task) : null;
  return verdict ? `done: ${verdict}` : `${status} ${detail}`.trim();
}

export function awaitsApproval({ status, halt }: Pick<Run, "status" | "halt">): boolean {
  return status === "paused" && halt?.cause === "approval";
}

/** It is about to start, or has started and not stopped. */
export function isUnderWay(status: Run["status"]): status is "new" | "running" {
  return status === "new" || status === "running";
}

/** A run can be resumed when it stopped early, or finished without answers that can still be asked for. */
export function canResume(run: Run): boolean {
  if (run.status === "finished") return resumableGaps(run).length > 0;
  return !isUnderWay(run.status) && !awaitsApproval(run);
}

/** It has finished, and lacks no answer that can still be asked for. */
export function isComplete(run: Run): boolean {
  return run.status === "finished" && !canResume(run);
}

/** The run as Resume would take it up: a finished one is reopened. Use it to estimate what is left. */
export function asResumed(run: Run): Run {
  const gaps = run.status === "finished" ? resumableGaps(run) : [];
  return gaps.length > 0 ? applyEvent(run, { type: "reopened", gaps }, run.updatedAt) : run;
}

/** A Quick review can go on to Round 2, and a Two-pass review can have its unverified findings verified. */
export function canContinue(run: Run): boolean {
  if (run.status !== "finished") return false;
  if (MODES[run.mode].reliesOnVerifier) return awaitingVerifier(run).length > 0;
  return !isAboutEdit(run) && !hasStep(run.mode, "r2") && run.findings.some(isOpenToDebate);
}

export function assertFinished({ status, slug }: Run): void {
  if (status !== "finished") throw new InputError(`The review ${slug} has not finished. Resume it first.`);
}

function verdictIn(run: Run, { step, role, part }: Task): ReviewerVerdict | null {
  const answers = step === "r1" ? run.reviews : run.rebuttals.filter(({ round }) => `r${round}` === step);
  return answers.find((answer) => answer.reviewer === role && answer.part === part)?.verdict ?? null;
}
