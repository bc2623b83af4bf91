import type * as z from "zod";
import type { PromptPrefix } from "../../models/model";
import type { Role } from "../../protocol/roles";
import type { Salvaged } from "../../protocol/rounds/salvage";
import type { SubmitTool } from "../../protocol/rounds/submissions";
import type { LinesRead, PartIndex } from "../../protocol/run/answers";
import type { Task } from "../../protocol/run/run";
import type { RunContext } from "../context";
import { isLarge } from "../estimate";
import { CLERK_PREFIX } from "../prompts/prefix";
import type { GateTicket } from "./cache-gate";
import { runToolLoop, type Judge, type Toolbox } from "./tool-loop";
import { TaskSession, type ReportStatus } from "./task-session";
import { ReadingTools } from "./reading-tools";

const TIMEOUT_MS = 10 * 60_000;

export interface TaskInput<Shape extends z.ZodRawShape> {
  role: Role;
  /** The role whose model does the task, if not its own. */
  seat?: Role;
  part?: PartIndex;
  message: string;
  submitTool: SubmitTool<Shape>;
  ticket?: GateTicket;
  /** Takes the place of the prefix that the tasks of the step share. */
  prefix?: PromptPrefix;
  /** For a task with more than the reading tools. */
  tools?: (reading: ReadingTools, report: ReportStatus) => Toolbox;
  judge?: (value: TaskAnswer<Shape>["value"], report: ReportStatus) => ReturnType<Judge<Shape>>;
}

export interface TaskAnswer<Shape extends z.ZodRawShape> extends Salvaged<z.infer<z.ZodObject<Shape>>> {
  read: LinesRead[];
}

/**
 * Runs one task on its role's model. Returns undefined if the run halted, or if the task failed or timed out,
 * which its status then records.
 */
export async function runTask<Shape extends z.ZodRawShape>(
  context: RunContext,
  input: TaskInput<Shape>,
): Promise<TaskAnswer<Shape> | undefined> {
  const { role, seat = role, part, message, submitTool, ticket, prefix: own, tools, judge } = input;
  const report = (status: Task["status"], detail = ""): void =>
    context.emit({ type: "task", task: { step: context.run.step, role, part, status, detail } });
  const prefix = role === "clerk" ? CLERK_PREFIX : (own ?? (await context.prefixFor(part)));
  const timeoutMs = context.limits.timeoutMs ?? TIMEOUT_MS * (isLarge(context.run) ? 2 : 1);

  const session = new TaskSession(context, {
    role,
    seat,
    part,
    prefix,
    submitTool: submitTool.tool,
    timeoutMs,
    ticket,
    report,
  });
  const reading = new ReadingTools(role === "clerk" ? undefined : context.reader, report);
  const result = await session.run(() =>
    runToolLoop(
      session,
      tools?.(reading, report) ?? reading,
      submitTool,
      message,
      judge && ((value) => judge(value, report)),
    ),
  );

  if ("value" in result) return { ...result, read: reading.lines };
  if (result.status === "abandoned") return runTask(context, input);
  if (result.needsAnotherModel) context.rolesNeedingAnotherModel.add(role);
  if (result.status !== "halted") report(result.status, result.detail);
  return undefined;
}
