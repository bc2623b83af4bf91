import { submitToolsFor } from "../../protocol/rounds/document-submissions";
import { toClaim, type Claim } from "../../protocol/run/answers";
import { partsOf, snapshotOfPart } from "../../protocol/run/parts";
import { checkAdvice } from "../advice";
import type { RunContext } from "../context";
import { checkPlaces } from "../places";
import { reviewTask } from "../prompts/tasks";
import type { StepResult } from "./step";
import { runTask } from "../task/task";
import { runRound } from "./round";

const FILES_TO_SEE = 3;

/** Round 1, in which no reviewer sees anything of another. */
export function runRound1(context: RunContext): Promise<StepResult> {
  const assignments = partsOf(context.run).map((part) => ({ part, roles: context.run.reviewers }));
  return runRound(context, 1, assignments, async (reviewer, part, ticket) => {
    const message = reviewTask(context.run, reviewer);
    const answer = await runTask(context, {
      role: reviewer,
      part,
      message,
      submitTool: submitToolsFor(context.run.snapshot).review,
      ticket,
    });
    if (!answer) return;

    const { verdict = null, assessment = "", checks_run: checksRun = [], findings, advice } = answer.value;
    const claims: Claim[] = [];
    for (const finding of await context.checkCitations(findings)) {
      const alsoAt = await checkPlaces(context, finding.also_at);
      claims.push({
        ...toClaim(reviewer, finding, finding.citation),
        part,
        ...(alsoAt.length > 0 && { alsoAt }),
      });
    }
    const { files, supplied, related = [], rules } = snapshotOfPart(context.run.snapshot, part);
    const seen = new Set([
      ...[...files, ...supplied, ...related, ...rules].map(({ path }) => path),
      ...answer.read.map(({ path }) => path),
    ]);
    const underRead = seen.size < FILES_TO_SEE && (await context.reader.hasFiles(seen.size + 1));
    context.emit({
      type: "reviewed",
      review: {
        reviewer,
        part,
        verdict,
        assessment,
        checksRun,
        claims,
        underRead,
        read: answer.read,
        lost: answer.lost,
        ...(advice && { advice: await checkAdvice(context, reviewer, advice) }),
      },
    });
  });
}
