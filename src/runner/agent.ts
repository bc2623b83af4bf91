import { basename } from "node:path";
import * as z from "zod";
import { AGENT_PROVIDER } from "../models/model";
import { MODE_IDS, MODES } from "../protocol/modes";
import { JsonObject } from "../protocol/rounds/lenient";
import { awaitsApproval, canResume } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import type { Target } from "../protocol/target";
import { agentBody, agentHead, findingsInFull, sealedHead } from "../report/agent";
import { paragraphs } from "../report/blocks";
import { toJson } from "../report/formats/json";
import { InputError } from "../util/input-error";
import { commitTarget } from "../workspace/git/comparison";
import type { Workspace } from "../workspace/workspace";
import { findFinding } from "./findings";
import { prepareReview, type ConfirmFile, type ReviewChoices } from "./prepare";
import type { Project } from "./project";
import { resultOf } from "./stored";

// What an agent may ask for and what it is told, through the chat tool and the MCP server alike.

const text = z.string().trim().optional();

export const AnswerFormat = z
  .enum(["markdown", "json"])
  .optional()
  .describe("json has every finding with all its evidence.");

/** The server, the key, the model and the cost limit are the user's to choose, so any other argument is refused. */
export const ReviewRequest = z
  .strictObject({
    paths: z
      .array(z.string().min(1))
      .optional()
      .describe("Files or folders, absolute or relative to the workspace."),
    changes: z
      .enum(["uncommitted", "staged", "branch", "branch-and-uncommitted", "commit"])
      .optional()
      .describe("Review these git changes. branch and branch-and-uncommitted need base."),
    base: text.describe("Review the current branch since it left this ref, such as main."),
    commit: text.describe("Review one commit, or a range such as A..B."),
    folder: text.describe("The workspace folder's name or path, when several are open."),
    mode: z
      .enum(MODE_IDS)
      .optional()
      .describe(
        `Leave it out to use the user's. ${MODE_IDS.map((id) => `${id}: ${MODES[id].description}.`).join(" ")}`,
      ),
    criteria: text.describe("Requirements to review against."),
    intent: text.describe("What the change is meant to do."),
    format: AnswerFormat,
  })
  .describe(
    "Reviews files or a git change, and returns the verdict and the findings. Give paths, or changes, base or commit. It takes minutes and costs the user money, so use it only when a review is asked for.",
  );
export type ReviewRequest = z.infer<typeof ReviewRequest>;

export interface AgentAnswer {
  text: string;
  /** True if the review did not finish. */
  isError: boolean;
}

/** Parses a tool's arguments. Models write "" or null for one that they mean to leave out. */
export function parseRequest<Schema extends z.ZodObject>(schema: Schema, input: unknown): z.infer<Schema> {
  const isGiven = (value: unknown): boolean =>
    value !== null && (typeof value !== "string" || value.trim() !== "");
  const fields = Object.entries(JsonObject.safeParse(input).data ?? {})
    .filter(([, value]) => isGiven(value))
    .map(([name, value]) => [name, Array.isArray(value) ? value.filter(isGiven) : value]);
  const parsed = schema.safeParse(Object.fromEntries(fields));
  if (parsed.success) return parsed.data;
  throw new InputError(z.prettifyError(parsed.error));
}

/** An agent cannot agree to send a secret or ignored file on the user's behalf. */
export const refuseFile: ConfirmFile = (question) =>
  Promise.reject(new InputError(`${question} Only the user can approve that, so nothing was sent.`));

/** The open folder that a request names. It need name none if only one is open. */
export function rootFor(folder: string | undefined, roots: readonly string[]): string {
  const root = roots.find((one) => (folder ? [one, basename(one)].includes(folder) : roots.length === 1));
  if (root !== undefined) return root;
  throw new InputError(`Set folder to one of: ${roots.join(", ") || "(none is open)"}.`);
}

/** The new review that a request asks for. `usual` holds the user's own choices. It never pauses at the digest. */
export function prepareForAgent(
  request: ReviewRequest,
  workspace: Workspace,
  usual: ReviewChoices = {},
): Promise<Run> {
  const { mode = usual.mode, intent } = request;
  const criteria = [usual.criteria, request.criteria].filter(Boolean).join("\n");
  const choices = { ...usual, mode, intent, criteria, reviewDigest: false };
  return prepareReview(workspace, targetOf(request), choices, refuseFile);
}

export interface AnswerOptions extends Pick<ReviewRequest, "format"> {
  notes?: string[];
  /** Says how this agent can have a stopped review finished. */
  toResume: string;
  /** Gives these findings with all their evidence, in place of the index and the standing findings. */
  ids?: number[];
  /** Cuts what follows the verdict and the notes down to one page. */
  page?: (body: string) => string;
}

export async function answerFor(
  run: Run,
  { workspace: { root }, folder }: Project,
  { format, notes = [], toResume, ids, page = (body) => body }: AnswerOptions,
): Promise<AgentAnswer> {
  const { synthesis, problems } = await resultOf(run, folder);
  const isError = run.status !== "finished";
  if (format === "json" && !isSealed(run)) {
    const json = JSON.parse(toJson(synthesis)) as object;
    return { text: JSON.stringify({ folder: root, ...json }, null, 2), isError };
  }
  const steps = needsTheUser(run) ? [onlyTheUser(run)] : canResume(run) ? [toResume] : [];
  const allNotes = [...notes, ...steps, ...problems];
  if (isSealed(run)) return { text: sealedHead(synthesis, root, allNotes), isError };
  const chosen = ids && (await Promise.all(ids.map((id) => findFinding(run, folder, String(id)))));
  const body = chosen ? findingsInFull(chosen) : agentBody(synthesis);
  return { text: paragraphs(agentHead(synthesis, root, allNotes), page(body)), isError };
}

/** An agent that hands out a review's tasks must not learn what one reviewer said while another has yet to answer. */
function isSealed({ provider, status }: Run): boolean {
  return provider === AGENT_PROVIDER && status !== "finished";
}

function needsTheUser(run: Run): boolean {
  return run.halt?.cause === "max-cost" || awaitsApproval(run);
}

export function onlyTheUser(run: Run): string {
  const command = `miroprism resume ${run.slug}${awaitsApproval(run) ? "" : " --max-cost USD"}`;
  return `Only the user can let it go on, with Resume in the editor or with: ${command}`;
}

function targetOf({ paths = [], changes, base, commit }: ReviewRequest): Target {
  const isCommit = Boolean(commit) || changes === "commit";
  const isBranch = Boolean(base) || (changes !== undefined && changes !== "commit" && changes !== "staged");
  if ([paths.length > 0, isCommit, changes === "staged", isBranch].filter(Boolean).length !== 1) {
    throw new InputError(
      'Give one of paths, changes, base and commit. Only changes "commit" goes with commit, and "staged" goes with neither.',
    );
  }
  if (paths.length > 0) return { kind: "paths", paths };
  if (isCommit) return commitTarget(commit || "HEAD");
  const scope = changes?.endsWith("uncommitted") ? "branch-and-uncommitted" : "branch";
  if (base) return { kind: "changes", scope, base };
  if (changes === "uncommitted" || changes === "staged") return { kind: "changes", scope: changes };
  throw new InputError("Set base, such as main, to review a branch.");
}
