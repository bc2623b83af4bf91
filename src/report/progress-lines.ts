import type { Role } from "../protocol/roles";
import type { PartIndex } from "../protocol/run/answers";
import { distinctFindings } from "../protocol/rounds/join";
import { isMostlyUncertain } from "../protocol/rounds/debate";
import type { RunEvent } from "../protocol/run/events";
import { describeTask, progressOf, taskName } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { describeGap, UNCERTAIN_WARNING } from "../protocol/synthesis/warnings";
import { totalTokens, type Usage } from "../protocol/usage";
import { formatUsd, plural } from "../util/wording";
import { spendOf } from "./phrases";

// What the terminal and the editor say before and during a run, as plain text.

export const SPEND_LESS = "This is a large review. To spend less, use Budget mode or a narrower selection.";

/** "about $0.52", or tokens when the price is unknown. */
export function estimateOf({ cost, usage }: { cost: number | null; usage: Usage }): string {
  if (cost === null) return `about ${plural(Number(totalTokens(usage).toPrecision(2)), "token")}`;
  return cost < 0.005 ? "under $0.01" : `about ${formatUsd(cost)}`;
}

/** "R2 3/5 · $0.21". */
export function statusLine(run: Run): string {
  return `${progressOf(run)} · ${spendOf(run)}`;
}

/** The log line for an event, or undefined if it is not logged. `run` is the state after it. */
export function logLine(run: Run, event: RunEvent): string | undefined {
  const about = (role: Role, part: PartIndex): string | undefined => {
    const task = run.tasks.find((one) => one.step === run.step && one.role === role && one.part === part);
    return task && `[${statusLine(run)}] ${taskName(run, task)} ${describeTask(run, task)}`;
  };
  switch (event.type) {
    case "task":
      return ["waiting", "thinking"].includes(event.task.status)
        ? undefined
        : about(event.task.role, event.task.part);
    case "reviewed":
      return about(event.review.reviewer, event.review.part);
    case "rebutted":
      return about(event.rebuttal.reviewer, event.rebuttal.part);
    case "verified":
      return about("verifier", event.part);
    case "rechecked":
      return about("verifier", undefined);
    case "edit-reviewed":
      return about(event.role, undefined);
    case "merged":
      return `[${statusLine(run)}] ${plural(distinctFindings(event).length, "distinct finding")}`;
    case "step":
      return event.step === "done" && isMostlyUncertain(run) ? UNCERTAIN_WARNING : undefined;
    case "notice":
      return event.message;
    case "gap":
      return describeGap(run, event.gap);
    case "halted":
      return event.halt?.message ?? "The review was cancelled.";
    default:
      return undefined;
  }
}
