import type { Reviewer } from "../protocol/roles";
import { toRecommendation, type SubmittedAdvice } from "../protocol/rounds/document-submissions";
import type { Advice } from "../protocol/run/advice";
import type { RunContext } from "./context";
import { BRIEFS } from "./prompts/briefs";

/** Pairs a reviewer's answers with its questions, and looks for the code that it quotes for each of its checks. */
export async function checkAdvice(
  context: RunContext,
  reviewer: Reviewer,
  given: SubmittedAdvice,
): Promise<Advice> {
  const { questions } = BRIEFS[reviewer];
  const cited = await context.checkCitations(
    given.checks.map((check) => ({
      ...check,
      line_start: check.line > 0 ? check.line : null,
      line_end: null,
    })),
  );
  // A document is no evidence for itself.
  const isUnderReview = (file: string): boolean =>
    context.run.snapshot.files.some(({ path }) => path === file);
  return {
    answers: questions.map((question, index) => ({
      question,
      answer: given.answers.slice(index, index === questions.length - 1 ? undefined : index + 1).join("\n\n"),
    })),
    checks: cited.map(({ statement, result, citation }) => ({
      statement,
      result: citation.kind === "checked" && !isUnderReview(citation.file) ? result : "unknown",
      citation,
    })),
    options: given.options.filter(({ name }) => name !== ""),
    recommendation: toRecommendation(given.recommendation),
  };
}
