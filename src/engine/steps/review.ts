import { REVIEW_FORM } from "../../protocol/rounds/submissions";
import { toClaim } from "../../protocol/run/answers";
import type { Context } from "../context";
import { reviewTask } from "../prompts/tasks";
import type { StepResult } from "../review";
import { perform } from "../task/task";
import { holdRound } from "./round";

const FILES_TO_SEE = 3;

/** Round 1, in which no reviewer sees anything of another. */
export function review(context: Context): Promise<StepResult> {
  return holdRound(context, 1, context.run.reviewers, async (reviewer, turn) => {
    const message = reviewTask(context.run, reviewer);
    const answer = await perform(context, { role: reviewer, message, form: REVIEW_FORM, turn });
    if (!answer) return;

    const { verdict = null, assessment = "", checks_run: checksRun = [], findings } = answer.value;
    const claims = (await context.checkCitations(findings)).map((one) =>
      toClaim(reviewer, one, one.citation),
    );
    const { files, supplied, rules } = context.run.snapshot;
    const seen = new Set([...[...files, ...supplied, ...rules].map(({ path }) => path), ...answer.read]);
    const underRead = seen.size < FILES_TO_SEE && (await context.reader.hasFiles(seen.size + 1));
    context.emit({
      type: "reviewed",
      review: { reviewer, verdict, assessment, checksRun, claims, underRead, lost: answer.lost },
    });
  });
}
