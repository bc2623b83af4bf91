import * as z from "zod";
import { canResume } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { terminalLine } from "../report/formats/text";
import { headlineOf } from "../report/phrases";
import { estimateOf } from "../report/progress-lines";
import { answerFor, AnswerFormat, onlyTheUser, prepareForAgent, refuseFile } from "../runner/agent";
import { ReviewRequest, rootFor, type AgentAnswer } from "../runner/agent";
import { NOTHING_CHANGED } from "../runner/plan-again";
import { prepareAgain } from "../runner/prepare";
import type { Project } from "../runner/project";
import { runWithFrontEnd, type FrontEnd } from "../runner/run";
import { findLastFinished, listReviews } from "../runner/stored";
import { InputError } from "../util/input-error";

/** What the user chose when they started the server. It holds for every call. */
export interface ServerSetup extends Pick<FrontEnd, "connect" | "limits"> {
  /** Where files are reviewed, and where changes are. They are usually the same. */
  projects: { files: Project; changes: Project };
  /** Finds a stored review in either. */
  openRun: (slug: string, find?: typeof findLastFinished) => Promise<{ run: Run; project: Project }>;
}

/** What one call of a tool has to work with. `log` reports a line of progress. */
interface ToolContext extends ServerSetup {
  signal: AbortSignal;
  log: (line: string) => void;
}

interface Tool {
  input: z.ZodObject;
  isReadOnly: boolean;
  call: (input: unknown, context: ToolContext) => Promise<AgentAnswer>;
}

const slug = z
  .string()
  .trim()
  .min(1)
  .describe("The review's slug, as an earlier result gave it. Any unique prefix works.");
const toResume = "Call resume_review to finish it.";

export const TOOLS: Record<string, Tool> = {
  review: tool(ReviewRequest, async (request, context) => {
    const project = context.projects[request.paths?.length ? "files" : "changes"];
    rootFor(request.folder, [project.workspace.root]);
    const ended = await run(await prepareForAgent(request, project.workspace), project, context);
    return answerFor(ended, project.folder, { format: request.format, toResume });
  }),

  review_again: tool(
    z
      .strictObject({
        slug,
        full: z.boolean().optional().describe("Review the whole target again, at the full price."),
      })
      .describe(
        "Checks which findings of a review your edits have fixed, and looks for new faults in those edits. Uncommitted edits count. After fixing findings, call this instead of review. It costs nothing when nothing has changed.",
      ),
    async ({ slug, full }, context) => {
      const { run: earlier, project } = await context.openRun(slug, findLastFinished);
      const plan = await prepareAgain(earlier, project.workspace, refuseFile);
      const next = full ? { ...plan.fullReview(), reviewDigest: false } : plan.run;
      const notes = next ? [] : [NOTHING_CHANGED];
      if (plan.fullReviewReason && !full)
        notes.push("For a full review, call review_again with full set to true.");
      return answerFor(next ? await run(next, project, context) : earlier, project.folder, {
        notes,
        toResume,
      });
    },
  ),

  resume_review: tool(
    z
      .strictObject({ slug })
      .describe(
        "Finishes a review that was cancelled, failed or is missing answers. Completed work is not paid for again.",
      ),
    async ({ slug }, context) => {
      const { run: stored, project } = await context.openRun(slug);
      const ended = canResume(stored) && !stored.replay ? await run(stored, project, context) : stored;
      return answerFor(ended, project.folder, { toResume });
    },
  ),

  read_findings: tool(
    z
      .strictObject({ slug: slug.optional(), format: AnswerFormat })
      .describe(
        "Returns the findings of a stored review. Without a slug, lists the stored reviews. It is free.",
      ),
    async ({ slug, format }, { projects, openRun }) => {
      if (slug === undefined) {
        const { reviews, problems } = await listReviews([projects.changes.folder, projects.files.folder]);
        const lines = [...reviews.map((one) => `${one.slug}: ${headlineOf(one)}, ${one.title}`), ...problems];
        return { text: lines.map(terminalLine).join("\n") || "There are no reviews yet.", isError: false };
      }
      const { run: stored, project } = await openRun(slug);
      return answerFor(stored, project.folder, { format, toResume });
    },
    { isReadOnly: true },
  ),
};

function tool<Input extends z.ZodObject>(
  input: Input,
  work: (input: z.infer<Input>, context: ToolContext) => Promise<AgentAnswer>,
  { isReadOnly = false } = {},
): Tool {
  return { input, isReadOnly, call: (given, context) => work(input.parse(given), context) };
}

async function run(
  given: Run,
  project: Project,
  { connect, limits, signal, log }: ToolContext,
): Promise<Run> {
  const begin: FrontEnd["begin"] = ({ estimate, unpriced, suggestedLimit }) => {
    // Resuming would spend all that the limit allows, and stop short of a result.
    if (given.status !== "new" && suggestedLimit !== undefined)
      throw new InputError(`The rest of the review would pass its cost limit. ${onlyTheUser(given)}`);
    log(`Reviewing ${given.snapshot.title} as ${given.slug}, ${estimateOf(estimate)}.`);
    if (unpriced) log(unpriced);
    return Promise.resolve({ signal });
  };
  return (await runWithFrontEnd(given, project, { connect, limits, begin, log })).run;
}
