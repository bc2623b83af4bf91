import { isAbsolute, resolve } from "node:path";
import * as z from "zod";
import { AGENT_PROVIDER } from "../models/model";
import { MODES, THIRD_REVIEWERS, type Mode, type ThirdReviewer } from "../protocol/modes";
import { canResume } from "../protocol/run/progress";
import { terminalLine } from "../report/formats/text";
import { headlineOf } from "../report/phrases";
import { needsFinishing } from "../runner/again";
import { AnswerFormat, prepareForAgent, refuseFile, ReviewRequest } from "../runner/agent";
import { planCheck } from "../runner/check";
import { NOTHING_CHANGED } from "../runner/plan-again";
import { prepareAgain } from "../runner/prepare";
import { findLastFinished, findRun, listReviews } from "../runner/stored";
import { InputError } from "../util/input-error";
import { branchTarget } from "../workspace/git/branch-target";
import { locate, openReview } from "./locate";
import { pageOfAnswer } from "./pages";
import { answerWith, startReply, startReview } from "./start";
import { tool, type Tool } from "./tool";
import { waitFor } from "./waiting";

// The tools of the agent that asks for a review.

const slug = z
  .string()
  .trim()
  .describe("The review's slug, as an earlier result gave it. Any unique prefix works.");
const folder = z
  .string()
  .trim()
  .optional()
  .describe("The absolute path of the folder that you work in. Always give it in a git worktree.");
const byAgent = z
  .boolean()
  .optional()
  .describe(
    "True: your own subagents answer the review's tasks, and no API key is needed. False: the server's API key pays. Left out, a review stays with whoever answered it, and a new one uses the key.",
  );
const third = z.enum(THIRD_REVIEWERS).optional().describe("The third reviewer of Budget mode.");
const stored = { slug, folder };

export const REVIEW_TOOLS: Record<string, Tool> = {
  check: tool(
    ReviewRequest.pick({ mode: true, criteria: true, intent: true, format: true })
      .extend({
        base: z
          .string()
          .trim()
          .optional()
          .describe("The ref that the branch left. Leave it out to have it found."),
        paths: z.array(z.string()).optional().describe("Review only the changes in these files or folders."),
        ...{ folder, third, use_subagents: byAgent },
      })
      .describe(
        "Reviews this branch with its uncommitted work, at the least cost: nothing if it is unchanged since its last review, only the edits if it was edited, the rest if that review is unfinished, and otherwise all of it. Use it only when a review is asked for.",
      ),
    async (
      { folder, base, paths = [], mode, third, criteria, intent, format, use_subagents: asked },
      context,
    ) => {
      const { projects, notes } = await locate(folder, context);
      const project = projects.changes;
      const { root } = project.workspace;
      const narrowed = paths.length > 0 && { paths: paths.map((path) => resolve(root, path)) };
      const target = { ...(await branchTarget(root, { base })), ...narrowed };
      const plan = await planCheck(
        project,
        target,
        { ...modeFor(mode, third), criteria, intent },
        refuseFile,
      );
      const shown = { format, notes: [plan.message, ...notes] };
      if (plan.action === "none") return answerWith(plan.run, project, context, shown);
      const last = plan.action === "full" ? undefined : await findRun(project.folder, plan.run.slug);
      const byAgent = asked ?? last?.provider === AGENT_PROVIDER;
      return startReview(plan.run, project, context, { ...shown, byAgent, plan });
    },
  ),

  review: tool(
    ReviewRequest.extend({
      folder,
      third,
      use_subagents: byAgent,
    }).describe(ReviewRequest.description ?? ""),
    async ({ third, use_subagents: byAgent, ...request }, context) => {
      const named = request.folder ?? request.paths?.find((path) => isAbsolute(path));
      const { projects, notes } = await locate(named, context);
      const project = projects[request.paths?.length ? "files" : "changes"];
      const run = await prepareForAgent(request, project.workspace, modeFor(request.mode, third));
      return startReview(run, project, context, { byAgent, notes, format: request.format });
    },
  ),

  review_again: tool(
    z
      .strictObject({
        ...stored,
        full: z.boolean().optional().describe("Review the whole target again, at the full price."),
        use_subagents: byAgent,
      })
      .describe(
        "Checks which findings of a review your edits have fixed, and looks for new faults in those edits. Uncommitted edits count. After fixing findings, call this instead of review. It costs nothing when nothing has changed.",
      ),
    async ({ full, use_subagents: byAgent, ...review }, context) => {
      const { run: earlier, project, job } = await openReview(review, context, findLastFinished);
      if (job && !job.isOver) return waitFor(job, context);
      if (!full && needsFinishing(earlier)) {
        const notes = [
          "The last review lacks answers, so it is finished first. Then call review_again once more.",
        ];
        return startReview(earlier, project, context, { byAgent, notes });
      }
      const plan = await prepareAgain(earlier, project.workspace, refuseFile);
      const next = full ? { ...plan.fullReview(), reviewDigest: false } : plan.run;
      const notes = next ? [] : [NOTHING_CHANGED];
      if (plan.fullReviewReason && !full)
        notes.push("For a full review, call review_again with full set to true.");
      return next
        ? startReview(next, project, context, { byAgent, notes })
        : answerWith(earlier, project, context, { notes });
    },
  ),

  resume_review: tool(
    z
      .strictObject({ ...stored, use_subagents: byAgent })
      .describe(
        "Finishes a review that was cancelled, interrupted, failed or is missing answers. Completed work is kept.",
      ),
    async ({ use_subagents: byAgent, ...review }, context) => {
      const { run, project, job } = await openReview(review, context);
      if (job && !job.isOver) return waitFor(job, context);
      return canResume(run) && !run.replay
        ? startReview(run, project, context, { byAgent })
        : answerWith(run, project, context);
    },
  ),

  wait_for_review: tool(
    z
      .strictObject({
        ...stored,
        seconds: z.number().min(0).max(86_400).optional().describe("Return sooner than after 45 seconds."),
        format: AnswerFormat,
      })
      .describe(
        "Waits for a review or a reply that is running. Returns its result, the tasks that wait for your subagents, or after 45 seconds that it is still running.",
      ),
    async ({ seconds, format, ...review }, context) => {
      const { run, project, job } = await openReview(review, context);
      if (!job) return answerWith(run, project, context, { format });
      const sooner = seconds === undefined ? [] : [AbortSignal.timeout(Math.ceil(seconds * 1000))];
      return waitFor(
        job,
        { ...context, deadline: AbortSignal.any([context.deadline, ...sooner]) },
        { format },
      );
    },
    { isReadOnly: true },
  ),

  cancel_review: tool(
    z.strictObject(stored).describe("Stops a review or a reply that is running. A review can be resumed."),
    async (review, context) => {
      const { run, project, job } = await openReview(review, context);
      await job?.cancel();
      return job ? waitFor(job, context) : answerWith(run, project, context);
    },
  ),

  reply_to_finding: tool(
    z
      .strictObject({
        ...stored,
        id: z.int().describe("The finding's number."),
        text: z.string().describe("Your question, or why the finding does not hold."),
        use_subagents: byAgent,
      })
      .describe(
        "Asks the verifier about a finding, or disputes it. The verifier withdraws a finding only on evidence from the code.",
      ),
    async ({ id, text, use_subagents: byAgent, ...review }, context) => {
      const { run, project } = await openReview(review, context);
      return startReply(run, project, context, { id, text, byAgent });
    },
  ),

  read_findings: tool(
    z
      .strictObject({
        slug: slug.optional(),
        folder,
        ids: z.array(z.int()).optional().describe("Return these findings, with all their evidence."),
        page: z.int().min(1).optional().describe("Which page of a long answer to return."),
        format: AnswerFormat,
      })
      .describe(
        "Returns the findings of a stored review. Without a slug, lists the stored reviews. It is free.",
      ),
    async ({ slug, folder, ids, page, format }, context) => {
      if (slug === undefined) {
        const { changes, files } = (await locate(folder, context)).projects;
        const { reviews, problems } = await listReviews([changes.folder, files.folder]);
        const lines = [...reviews.map((one) => `${one.slug}: ${headlineOf(one)}, ${one.title}`), ...problems];
        const heading = `${reviews.length > 0 ? "Reviews" : "There are no reviews yet"} in ${changes.workspace.root}`;
        const list = pageOfAnswer(lines.map(terminalLine).join("\n"), page ?? 1, context.pageBytes);
        return { text: `${terminalLine(heading)}\n${list}`.trim(), isError: false };
      }
      const { run, project, job } = await openReview({ slug, folder }, context);
      if (job && !job.isOver) return waitFor(job, { ...context, deadline: AbortSignal.abort() }, { format });
      return answerWith(run, project, context, { format, page, ids: ids?.length ? ids : undefined });
    },
    { isReadOnly: true },
  ),
};

/** A third reviewer implies Budget mode. */
function modeFor(
  mode: Mode | undefined,
  third: ThirdReviewer | undefined,
): { mode?: Mode; third?: ThirdReviewer } {
  if (third === undefined) return { mode };
  if (mode && !MODES[mode].asksThirdReviewer)
    throw new InputError("third applies only to Budget mode. Set mode to budget, or leave third out.");
  return { mode: mode ?? "budget", third };
}
