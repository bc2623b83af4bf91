import { digestItems } from "../../protocol/rounds/digest";
import type { Context } from "../context";
import type { StepResult } from "../review";

/** The pause before Round 2. The user's decision moves the run past this step. */
export function approve(context: Context): StepResult {
  if (!context.run.reviewDigest || digestItems(context.run, 2).length === 0) return [];
  context.halt("paused", { cause: "approval", message: "The digest waits for your approval." });
  return undefined;
}
