import type * as z from "zod";
import type { Role } from "../../protocol/roles";
import type { Salvaged } from "../../protocol/rounds/salvage";
import type { Form } from "../../protocol/rounds/submissions";
import type { Task } from "../../protocol/run/run";
import type { Context } from "../context";
import { isLarge } from "../estimate";
import { CLERK_SETUP, sharedSetup } from "../prompts/setup";
import type { Turn } from "./cache-gate";
import { converse } from "./converse";
import { Exchange } from "./exchange";
import { Readings } from "./readings";

const TIMEOUT_MS = 10 * 60_000;

export interface Assignment<Shape extends z.ZodRawShape> {
  role: Role;
  message: string;
  form: Form<Shape>;
  turn?: Turn;
}

export interface Answer<Shape extends z.ZodRawShape> extends Salvaged<z.infer<z.ZodObject<Shape>>> {
  /** The files that it opened with a tool. */
  read: ReadonlySet<string>;
}

/**
 * Has one model do one task within the time limit. It gives undefined when the model dropped out, which
 * the task's status then records, and when the run halted.
 */
export async function perform<Shape extends z.ZodRawShape>(
  context: Context,
  { role, message, form, turn }: Assignment<Shape>,
): Promise<Answer<Shape> | undefined> {
  const report = (status: Task["status"], detail = ""): void =>
    context.emit({ type: "task", task: { step: context.run.step, role, status, detail } });
  const setup = role === "clerk" ? CLERK_SETUP : sharedSetup(context.run);
  const timeoutMs = context.limits.timeoutMs ?? TIMEOUT_MS * (isLarge(context.run) ? 2 : 1);

  const exchange = new Exchange(context, { setup, submitTool: form.tool, timeoutMs, turn, report });
  const readings = new Readings(role === "clerk" ? undefined : context.reader, report);
  const result = await converse(exchange, readings, form, message).finally(() => exchange.close());

  if ("value" in result) return { ...result, read: readings.files };
  if (result.status !== "halted") report(result.status, result.detail);
  return undefined;
}
