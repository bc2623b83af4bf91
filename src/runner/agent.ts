import { basename } from "node:path";
import * as z from "zod";
import { MODE_IDS, MODES } from "../protocol/modes";
import { awaitsApproval, canResume } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import type { Target } from "../protocol/target";
import { toAgentReport } from "../report/agent";
import { toJson } from "../report/formats/json";
import type { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import { commitTarget } from "../workspace/git/comparison";
import type { Workspace } from "../workspace/workspace";
import { prepareReview, type ConfirmFile, type ReviewChoices } from "./prepare";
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

/** `toResume` says how this agent can have a stopped review finished. */
export async function answerFor(
  run: Run,
  folder: OutputFolder,
  { format, notes = [], toResume }: Pick<ReviewRequest, "format"> & { notes?: string[]; toResume: string },
): Promise<AgentAnswer> {
  const { synthesis, problems } = await resultOf(run, folder);
  const next = run.halt?.cause === "max-cost" || awaitsApproval(run) ? [onlyTheUser(run)] : [];
  const steps = next.length === 0 && canResume(run) ? [toResume] : next;
  return {
    text: format === "json" ? toJson(synthesis) : toAgentReport(synthesis, [...notes, ...steps, ...problems]),
    isError: run.status !== "finished",
  };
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
