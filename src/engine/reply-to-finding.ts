import { assertFinished } from "../protocol/run/progress";
import { InputError } from "../util/input-error";
import { withReply } from "../protocol/rounds/replies";
import { SUBMIT_REPLY } from "../protocol/rounds/submissions";
import type { Finding, Run } from "../protocol/run/run";
import { assess, type AssessedFinding } from "../protocol/synthesis/assess";
import { formatCount } from "../util/wording";
import { maskSecrets } from "../workspace/privacy/secrets";
import { amendFinding, citedSources, type Amendment } from "./amend-finding";
import type { Environment, RunContext } from "./context";
import { verifyEdits } from "./fixes";
import { replyPrefix, replyTask } from "./prompts/reply-prompts";
import { runTask } from "./task/task";

const MAX_REPLY_CHARACTERS = 4_000;

/**
 * Has the verifier answer a user's reply to a finding of a finished review, and stores the exchange with it.
 * It rejects with an InputError before any request, or when the exchange cannot be stored.
 */
export async function replyToFinding(
  given: Run,
  id: number,
  text: string,
  environment: Environment,
): Promise<Amendment> {
  checkReply(given, id, text);
  return amendFinding(given, "reply", environment, async (context, stored) =>
    ask(context, checkReply(stored, id, text), await maskSecrets(text.trim())),
  );
}

/** The finding that a reply is for. Throws an InputError if the reply cannot be sent. */
export function checkReply(run: Run, id: number, text: string): AssessedFinding {
  if (run.replay)
    throw new InputError("The sample is a replay, so no model can answer. Review your own code to reply.");
  assertFinished(run);
  if (text.trim() === "") throw new InputError("The reply is empty. Write a question or an objection.");
  if (text.length > MAX_REPLY_CHARACTERS) {
    throw new InputError(
      `The reply is too long. Shorten it to ${formatCount(MAX_REPLY_CHARACTERS)} characters.`,
    );
  }
  const finding = assess(run, []).find((one) => one.id === id);
  if (!finding) throw new InputError(`${run.slug} has no finding ${id}.`);
  if (["refuted", "struck", "fixed"].includes(finding.state)) {
    throw new InputError(`Finding ${id} was ${finding.state}, so there is nothing to reply to.`);
  }
  return finding;
}

async function ask(
  context: RunContext,
  finding: AssessedFinding,
  text: string,
): Promise<Finding | undefined> {
  const result = await runTask(context, {
    role: "verifier",
    prefix: replyPrefix(context.run, finding, await citedSources(context, finding)),
    message: replyTask(finding, text),
    submitTool: SUBMIT_REPLY,
  });
  const stored = context.run.findings.find(({ id }) => id === finding.id);
  // An answer to a truncated prompt was given without the code.
  if (!result || !stored || context.run.gaps?.length) return undefined;
  const blank = { file: "", line_start: null, line_end: null, quote: "", fix: "", edits: [] };
  const [checked] = await context.checkCitations([
    { ...blank, answer: "", outcome: "stands" as const, ...result.value },
  ]);
  if (!checked) return undefined;
  const verifiedFix =
    checked.edits.length > 0
      ? await verifyEdits(checked.edits, finding.citation.file, context.reader)
      : undefined;
  return withReply(stored, { text, at: new Date().toISOString() }, { ...checked, verifiedFix });
}
