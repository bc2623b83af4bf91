import type * as z from "zod";
import type { ModelReply, ToolResult } from "../../models/model";
import { salvage, withRecoveredItems, type Salvaged } from "../../protocol/rounds/salvage";
import type { SubmitTool } from "../../protocol/rounds/submissions";
import { plural } from "../../util/wording";
import type { TaskFailure, TaskSession } from "./task-session";
import type { ReadingTools } from "./reading-tools";
import { submissionIn, type Submission } from "./submission";
import { callsInText } from "./text-calls";

const MAX_READING_TURNS = 8;
const MAX_REMINDERS = 2;
const MAX_NAMED_PROBLEMS = 10;
const REVIEW_LESS = "Review fewer files or lines, or choose a model with a larger context window";

type Attempt<Shape extends z.ZodRawShape> = Salvaged<z.infer<z.ZodObject<Shape>>> & Pick<Submission, "items">;

/** Answers a task's calls to all tools but the one that submits. */
export interface Toolbox extends Pick<ReadingTools, "answer"> {
  maxTurns?: number;
}

/** Checks a well-formed answer, and says what the model is to mend. It must give undefined in the end. */
export type Judge<Shape extends z.ZodRawShape> = (
  value: Attempt<Shape>["value"],
) => Promise<string | undefined>;

/** The tool loop: the model reads for a few turns, submits, and has one turn to repair what it submitted. */
export async function runToolLoop<Shape extends z.ZodRawShape>(
  session: TaskSession,
  tools: Toolbox,
  submitTool: SubmitTool<Shape>,
  message: string,
  judge?: Judge<Shape>,
): Promise<Attempt<Shape> | TaskFailure> {
  let input: string | ToolResult[] = message;
  let first: Attempt<Shape> | undefined;
  let readingTurns = 0;
  let reminders = 0;
  const orFirstAttempt = (failure: TaskFailure): Attempt<Shape> | TaskFailure =>
    first?.usable && (failure.status !== "halted" || first.lost.length === 0) ? first : failure;
  const failed = (detail: string, needsAnotherModel = false): Attempt<Shape> | TaskFailure =>
    orFirstAttempt({ status: "failed", detail, needsAnotherModel });

  for (;;) {
    const sent = await session.send(input);
    if ("status" in sent) return sent.status === "abandoned" ? sent : orFirstAttempt(sent);
    const written = sent.ending === "complete" ? callsInText(sent, session.tools) : [];
    const reply = { ...sent, calls: [...sent.calls, ...written] };
    if (reply.ending === "refusal") {
      const reason = reply.refusal ? ` (${reply.refusal})` : "";
      return failed(`The model refused the task${reason}. Choose another model.`, true);
    }

    const cutOff = reply.ending === "cut-off";
    const submission = await submissionIn(reply, submitTool);
    if (submission || cutOff) {
      const attempt = { ...salvage(submitTool, submission?.input, cutOff), items: submission?.items ?? 0 };
      const problems = [...attempt.lost, ...attempt.warnings];
      if (judge && problems.length === 0) {
        const objection = await judge(attempt.value);
        if (objection === undefined) return attempt;
        first = undefined;
        input = respond(sent, objection);
        continue;
      }
      if (reply.isWindowFull && !first) {
        // A repair request would be longer still.
        if (attempt.size === 0) return failed(`The model's context window is full. ${REVIEW_LESS}.`, true);
        return {
          ...attempt,
          lost: attempt.lost.with(0, `the model's context window is full. ${REVIEW_LESS}`),
        };
      }
      if (first) {
        if (first.usable || attempt.usable) return better(first, attempt);
        return failed(`Its answer could not be used: ${problems.slice(0, 2).join("; ")}.`);
      }
      if (problems.length === 0) return attempt;
      first = attempt;
      input = respond(sent, repairRequest(submitTool.tool, problems, cutOff));
    } else if (reply.calls.length > 0 && readingTurns++ < (tools.maxTurns ?? MAX_READING_TURNS)) {
      const results = await tools.answer(reply.calls, submitTool.tool, session.freeTokens);
      // The server saw no call in the text, and would reject results for one.
      input =
        written.length > 0
          ? results.map(({ id, text }) => `Result of ${id}:\n${text}`).join("\n\n")
          : results;
    } else if (reminders++ < MAX_REMINDERS) {
      input = respond(sent, `Read no further. Call ${submitTool.tool} now, with what you have.`);
    } else {
      return failed(whyNoAnswer(reply));
    }
  }
}

/** The fuller attempt, plus the items that only the other has. A repair cannot drop a finding unnoticed. */
function better<Shape extends z.ZodRawShape>(first: Attempt<Shape>, repair: Attempt<Shape>): Attempt<Shape> {
  const dropped = first.items - repair.items;
  const isPoorer = repair.size < first.size || (repair.size === first.size && dropped > 0);
  if (!repair.usable || (first.usable && isPoorer)) return { ...first, ...withRecoveredItems(first, repair) };
  const lost = dropped > 0 ? [...repair.lost, `its repair left out ${plural(dropped, "item")}`] : repair.lost;
  return { ...repair, ...withRecoveredItems({ ...repair, lost }, first) };
}

function repairRequest(tool: string, problems: readonly string[], cutOff: boolean): string {
  return cutOff
    ? `Your answer was cut off at the output limit. Call ${tool} with all of it, in far fewer words.`
    : `Call ${tool} again with the whole answer, valid items included, and fix this: ${problems.slice(0, MAX_NAMED_PROBLEMS).join("; ")}.`;
}

/** Every tool call that stays in the history must get a result. */
function respond({ ending, calls }: ModelReply, text: string): string | ToolResult[] {
  return ending === "complete" && calls.length > 0
    ? calls.map(({ id }) => ({ id, text, isError: true }))
    : text;
}

function whyNoAnswer({ text, calls }: ModelReply): string {
  if (calls.length > 0) return "The model kept calling tools and never submitted an answer.";
  return text.trim() === "" ? "The model gave an empty answer." : "The model never submitted its answer.";
}
