import { applyRechecks, recheckRoles } from "../../protocol/again/rechecks";
import { ROLE_NAMES, type Role } from "../../protocol/roles";
import { addObservations } from "../../protocol/rounds/observations";
import { SUBMIT_RECHECKS, SUBMIT_REVIEW } from "../../protocol/rounds/submissions";
import { toClaim, type Claim } from "../../protocol/run/answers";
import { hasDroppedOut } from "../../protocol/run/events";
import type { Again } from "../../protocol/again/again";
import { blocks } from "../../protocol/vocabulary";
import type { RunContext } from "../context";
import { checkPlaces } from "../places";
import { editReviewTask, recheckTask } from "../prompts/again-prompts";
import type { GateTicket } from "../task/cache-gate";
import { runTask } from "../task/task";
import { allSettled, runTasks } from "./round";
import type { StepResult } from "./step";

/** The first step of Review Again. Both tasks must answer, since neither has a colleague to cover for it. */
export async function recheck(context: RunContext): Promise<StepResult> {
  const { again } = context.run;
  if (!again) return [];
  await runTasks(context, [{ part: undefined, roles: recheckRoles(context.run) }], (role, _, ticket) =>
    role === "verifier" ? checkFixes(context, again, ticket) : reviewEdit(context, again, role, ticket),
  );
  if (!allSettled(context)) return undefined;

  const dropout = context.run.tasks.find((task) => task.step === "recheck" && hasDroppedOut(task));
  if (!dropout) return addNewFindings(context);
  const needsAnotherModel = context.rolesNeedingAnotherModel.has(dropout.role);
  context.halt("failed", {
    cause: needsAnotherModel ? "model" : "quorum",
    message: `The ${ROLE_NAMES[dropout.role]} gave no answer. ${dropout.detail || "The time limit ran out."}${needsAnotherModel ? "" : " Resume to ask again."}`,
  });
  return undefined;
}

async function checkFixes(context: RunContext, again: Again, ticket: GateTicket): Promise<void> {
  const message = recheckTask(context.run, again);
  const submitTool = { ...SUBMIT_RECHECKS, answersItems: again.touched.length > 0 };
  const answer = await runTask(context, { role: "verifier", message, submitTool, ticket });
  if (!answer) return;
  const submitted = await context.checkCitations(answer.value.rechecks);
  context.emit({ type: "rechecked", ...applyRechecks({ ...context.run, again }, submitted) });
}

async function reviewEdit(context: RunContext, again: Again, role: Role, ticket: GateTicket): Promise<void> {
  const message = editReviewTask(context.run, role, again);
  const answer = await runTask(context, { role, message, submitTool: SUBMIT_REVIEW, ticket });
  if (!answer) return;
  const claims: Claim[] = [];
  for (const finding of await context.checkCitations(answer.value.findings)) {
    const alsoAt = await checkPlaces(context, finding.also_at);
    claims.push({ ...toClaim(role, finding, finding.citation), alsoAt });
  }
  if (answer.lost.length > 0) {
    context.emit({
      type: "gap",
      gap: { kind: "lost-answer", step: "recheck", role, detail: answer.lost.join("; ") },
    });
  }
  const { verdict, assessment } = answer.value;
  if (verdict && blocks(verdict) && claims.length === 0) {
    const detail = `${verdict}: ${assessment || "It gave no reason."}`;
    context.emit({ type: "gap", gap: { kind: "unexplained-verdict", role, detail } });
  }
  context.emit({ type: "edit-reviewed", role, claims });
}

function addNewFindings({ run, sanitiser }: RunContext): StepResult {
  const claims = run.again?.claims ?? [];
  if (claims.length === 0) return [];
  return [{ type: "merged", findings: addObservations(run, claims, sanitiser, "edit"), log: run.log }];
}
