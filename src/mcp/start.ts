import { AGENT_PROVIDER } from "../models/model";
import type { Run } from "../protocol/run/run";
import { headOf } from "../report/agent";
import { paragraphs } from "../report/blocks";
import { escapeInline } from "../report/escape";
import { statementMarkdown } from "../report/finding";
import { answerOf } from "../report/follow-up";
import { estimateOf } from "../report/progress-lines";
import { answerFor, onlyTheUser, type AgentAnswer, type AnswerOptions } from "../runner/agent";
import { runCheck, type CheckPlan } from "../runner/check";
import { findFinding, reply } from "../runner/findings";
import type { Project } from "../runner/project";
import { runWithFrontEnd, type FrontEnd } from "../runner/run";
import { sha256 } from "../util/hash";
import { InputError } from "../util/input-error";
import { Job, type JobFrontEnd, type Result } from "./job";
import { pageOfAnswer } from "./pages";
import type { ToolContext } from "./tool";
import { waitFor } from "./waiting";

const AGENT_NOTICE =
  "The coding agent's own models answered. Their independence rests on the agent, and their cost is not known.";

type Shown = Pick<AnswerOptions, "format" | "notes">;

interface StartOptions extends Shown {
  byAgent?: boolean;
  /** Set when the run is the first step of a check, which may need a second. */
  plan?: CheckPlan;
}

/** Starts or resumes a review, and waits for it as long as a call may. */
export function startReview(
  run: Run,
  project: Project,
  context: ToolContext,
  { byAgent = run.provider === AGENT_PROVIDER, format, notes = [], plan }: StartOptions,
): Promise<AgentAnswer> {
  const purpose = [run.kind, run.mode, run.reviewers, run.criteria, run.snapshot];
  const firstNotes = [...notes];
  const job = jobFor({ run, project, byAgent, purpose }, context, async ({ signal, log, ...frontEnd }) => {
    const begin: FrontEnd["begin"] = ({ run: next, estimate, unpriced, suggestedLimit }) => {
      // Resuming would spend all that the limit allows, and stop short of a result.
      if (next.status !== "new" && suggestedLimit !== undefined)
        throw new InputError(`The rest of the review would pass its cost limit. ${onlyTheUser(next)}`);
      log(`Reviewing ${next.snapshot.title} as ${next.slug}, ${estimateOf(estimate)}.`);
      if (unpriced) log(unpriced);
      if (byAgent) {
        firstNotes.push(
          `Your subagents will use ${estimateOf(estimate)}. The cost is not known, so no cost limit applies.`,
        );
      }
      return Promise.resolve({ signal });
    };
    const drive = ({ run: next }: { run: Run }): Promise<{ run: Run }> =>
      runWithFrontEnd(byAgent ? withAgentNotice(next) : next, project, {
        ...frontEnd,
        begin,
        log: () => undefined,
      });
    const ended = await (plan ? runCheck(plan, drive) : drive({ run }));
    return (wanted = format) => answerWith(ended.run, project, context, { format: wanted, notes });
  });
  return waitFor(job, context, { format, notes: firstNotes });
}

/** Has the verifier answer a reply to a finding, and waits for it as long as a call may. */
export async function startReply(
  run: Run,
  project: Project,
  context: ToolContext,
  { id, text, byAgent = run.provider === AGENT_PROVIDER }: { id: number; text: string; byAgent?: boolean },
): Promise<AgentAnswer> {
  const message = { id: (await findFinding(run, project.folder, String(id))).id, text };
  const job = jobFor({ run, project, byAgent, purpose: [run.id, message] }, context, async (frontEnd) => {
    const { run: amended, failure } = await reply(run, project, message, frontEnd);
    const finding = await findFinding(amended, project.folder, String(id));
    const last = failure ? undefined : finding.replies?.at(-1);
    const head = headOf(
      failure?.message ?? `The verifier answered on #${finding.id}.`,
      run.slug,
      project.workspace.root,
      [],
    );
    const body =
      last &&
      paragraphs(escapeInline(answerOf(last)), last.outcome === "new-fix" && statementMarkdown(finding));
    return () => Promise.resolve({ text: paragraphs(head, body), isError: !last });
  });
  return waitFor(job, context);
}

/** A review that is not running here, with one page of its findings. */
export function answerWith(
  run: Run,
  project: Project,
  { pageBytes }: ToolContext,
  { page = 1, notes = [], ...options }: Shown & Pick<AnswerOptions, "ids"> & { page?: number } = {},
): Promise<AgentAnswer> {
  return answerFor(run, project, {
    ...options,
    notes:
      run.status === "running" ? [...notes, "Another process is running it. Ask again in a minute."] : notes,
    toResume: "Call resume_review to finish it.",
    page: (body) => pageOfAnswer(body, page, pageBytes),
  });
}

/** A client that gave up on a call may repeat it. It then gets the job that is under way, and does not pay twice. */
function jobFor(
  {
    run,
    project,
    byAgent,
    purpose: parts,
  }: { run: Run; project: Project; byAgent: boolean; purpose: unknown[] },
  { jobs, folders, connect, limits }: ToolContext,
  work: (frontEnd: JobFrontEnd) => Promise<Result>,
): Job {
  const { root } = project.workspace;
  const purpose = sha256(JSON.stringify([root, run.slug, byAgent, parts]));
  for (const job of jobs) {
    if (!job.isOver && job.purpose === purpose) return job;
    if (job.isOver && job.run.slug === run.slug && job.project.workspace.root === root) jobs.delete(job);
  }
  const job = new Job(
    { run, project, byAgent, purpose, connect: (one) => connectKeyed(one, connect), limits },
    (frontEnd) =>
      work({
        ...frontEnd,
        onEvent(state, event) {
          folders.set(state.slug, root);
          frontEnd.onEvent(state, event);
        },
      }),
  );
  jobs.add(job);
  return job;
}

/** The user's flags name the server's model, whatever an agent answered before. */
function connectKeyed(run: Run, connect: FrontEnd["connect"]): ReturnType<FrontEnd["connect"]> {
  const unbound = { ...run, model: "", provider: undefined, endpoint: undefined };
  return connect(run.provider === AGENT_PROVIDER ? unbound : run).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${error.message} (To review with no API key, set use_subagents to true.)`);
  });
}

function withAgentNotice(run: Run): Run {
  return { ...run, notices: [...new Set([...run.notices, AGENT_NOTICE])] };
}
