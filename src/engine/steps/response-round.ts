import { digestItems } from "../../protocol/rounds/digest";
import { gateResponses, hasDrifted } from "../../protocol/rounds/gates";
import { submitToolsFor, toRecommendation } from "../../protocol/rounds/document-submissions";
import type { Role } from "../../protocol/roles";
import { toClaim } from "../../protocol/run/answers";
import { partsOf, runInPart } from "../../protocol/run/parts";
import { seatOf } from "../../protocol/synthesis/seat-verdicts";
import type { RunContext } from "../context";
import { responseTask } from "../prompts/tasks";
import type { StepResult } from "./step";
import { runTask } from "../task/task";
import { runRound } from "./round";

/** Round 2 or 3, in which those who answered the last round take a stance on every digest item. */
export async function runResponseRound(context: RunContext, round: 2 | 3): Promise<StepResult> {
  const start = context.run;
  const assignments = partsOf(start).flatMap((part) => {
    const run = runInPart(start, part);
    const lastRound = round === 2 ? run.reviews : run.rebuttals.filter((one) => one.round === 2);
    // A reviewer whose earlier answer came late sits this round out.
    const wasInvited = (role: Role): boolean =>
      run.tasks.some((one) => one.step === run.step && one.role === role);
    const roles = lastRound
      .map(({ reviewer }) => reviewer)
      .filter((role) => !run.reopened || wasInvited(role));
    return digestItems(run, round).length > 0 && roles.length > 0 ? { part, roles } : [];
  });

  return runRound(context, round, assignments, async (reviewer, part, ticket) => {
    const run = runInPart(start, part);
    const items = digestItems(run, round);
    const message = responseTask(run, reviewer, round);
    const answer = await runTask(context, {
      role: reviewer,
      part,
      message,
      submitTool: submitToolsFor(run.snapshot).responses,
      ticket,
    });
    if (!answer) return;

    const { verdict = null, recommendation: given } = answer.value;
    const responses = gateResponses(await context.checkCitations(answer.value.responses), items, reviewer);
    const claims = (await context.checkCitations(answer.value.new_findings)).map((finding) => ({
      ...toClaim(reviewer, finding, finding.citation),
      part,
      triggeredBy: items[finding.triggered_by - 1]?.id,
    }));
    const drifted = hasDrifted(seatOf(run, reviewer).verdict, { verdict, responses, claims }, items);
    // A change of mind needs its reason.
    const revised = given?.option && given.reason ? { recommendation: toRecommendation(given) } : {};
    context.emit({
      type: "rebutted",
      rebuttal: { round, reviewer, part, verdict, responses, claims, drifted, lost: answer.lost, ...revised },
    });
  });
}
