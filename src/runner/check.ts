import { AGENT_PROVIDER } from "../models/model";
import { newAgainRun } from "../protocol/again/new-again";
import { kindName } from "../protocol/run/kinds";
import { isComplete, isUnderWay } from "../protocol/run/progress";
import type { Run } from "../protocol/run/run";
import { lastingGaps } from "../protocol/synthesis/account";
import type { ChangesTarget } from "../protocol/target";
import { InputError, messageOf } from "../util/input-error";
import { compareWithSnapshot } from "../workspace/again/compare";
import { commitOf } from "../workspace/git/repository";
import { askingGitOnce } from "../workspace/git/run-git";
import { unsavedFiles } from "../workspace/snapshot/unsaved";
import { setAsideCommitted } from "./committed";
import { prepareSettlement } from "./findings";
import { withOpenWork } from "./open-work";
import { EDITS_TOO_LARGE, isTooLarge, NOTHING_CHANGED } from "./plan-again";
import { prepareReview, type ConfirmFile, type ReviewChoices } from "./prepare";
import type { Project } from "./project";
import { reviewsOfSameWork, whyNotAsAsked, whyNotThisWork } from "./stand-in";

// Brings the review of a change up to date, at the least cost. The change is always read afresh and compared, as text,
// with what a stored review read. So nothing depends on how the commits came about, or on their still being there.

interface CheckChoices extends ReviewChoices {
  /** Use no stored review. */
  full?: boolean;
  /** The model that the user named, if any. */
  model?: string;
}

export interface CheckPlan {
  action: "none" | "settle" | "edits" | "resume" | "full";
  /** The run to drive. With "none", it is the stored review, which still holds. */
  run: Run;
  /** Tells the user what is done, and why. It holds before the run and after it. */
  message: string;
  /** What is left to do once a resumed run is complete, since the work may have changed after it began. */
  next?: (resumed: Run) => Promise<CheckPlan>;
  /** What to do if the edits do not fit in one request to the model. */
  instead?: CheckPlan;
}

/** Works out what a change needs. It sends nothing, and rejects with NothingReviewed when no file can be sent. */
export async function planCheck(
  project: Project,
  target: ChangesTarget,
  choices: CheckChoices,
  confirm: ConfirmFile,
): Promise<CheckPlan> {
  await askingGitOnce(() => setAsideCommitted(project.folder));
  return askingGitOnce(async () => {
    const asked = await prepareReview(
      project.workspace,
      await withOpenWork(target, project),
      choices,
      confirm,
    );
    if (choices.full) return fullReview(asked, "A full review was asked for.");
    const reasons: string[] = [];
    for await (const stored of reviewsOfSameWork(project.folder, asked)) {
      const unfit = await whyNotAsAsked(stored, asked, project, choices.model);
      if (unfit === undefined && isUnderWay(stored.status)) {
        throw new InputError(`The review ${stored.slug} is running now. Try again when it has ended.`);
      }
      const plan = unfit ?? (await followUp(stored, asked, project));
      if (typeof plan !== "string") return plan;
      reasons.push(plan);
    }
    return fullReview(asked, reasons[0] ?? "There is no earlier review of this work.");
  });
}

/** Carries a plan out. `drive` tells the user its message and, unless its action is "none", runs it. */
export async function runCheck<Outcome extends { run: Run }>(
  plan: CheckPlan,
  drive: (plan: CheckPlan) => Promise<Outcome>,
): Promise<Outcome> {
  let outcome: Outcome;
  try {
    outcome = await drive(plan);
  } catch (error) {
    if (plan.instead && isTooLarge(error)) return drive(plan.instead);
    throw error;
  }
  const next = isComplete(outcome.run) ? await plan.next?.(outcome.run) : undefined;
  return next && next.action !== "none" ? runCheck(next, drive) : outcome;
}

/** How a stored review is brought up to date, or a sentence on why it cannot be. */
async function followUp(stored: Run, asked: Run, project: Project): Promise<CheckPlan | string> {
  const { subject } = stored.snapshot;
  const comparison = await compareWithSnapshot(project.workspace, stored, {
    ...asked.snapshot,
    subject,
  }).catch((error: unknown) => `The last review could not be compared with the work (${messageOf(error)}).`);
  if (typeof comparison === "string") return comparison;
  const unfit = whyNotThisWork(stored, comparison);
  if (unfit !== undefined) return unfit;

  if (!isComplete(stored)) {
    if (!(await hasReviewedCommit(stored, project)))
      return "The last review is unfinished, and its commit is gone.";
    return {
      action: "resume",
      // Going from an agent's models to paid ones needs the user's word.
      run: stored.provider === AGENT_PROVIDER ? stored : unconnected(stored),
      message: "The last review had not finished, so this completes it.",
      async next(resumed) {
        const plan = await followUp(resumed, asked, project);
        return typeof plan === "string" ? fullReview(asked, plan) : plan;
      },
    };
  }
  if (lastingGaps(stored).length > 0) return "The last review has gaps that only a full review can close.";

  const edits = newAgainRun(stored, comparison);
  if (edits) {
    const message = "The work has changed since the last review, so only the edits are reviewed.";
    return { action: "edits", run: unconnected(edits), message, instead: fullReview(asked, EDITS_TOO_LARGE) };
  }
  // The text is the same, wherever it was read from then.
  const snapshot = { ...stored.snapshot, title: asked.snapshot.title, includes: undefined };
  const unsaved = await unsavedFiles(project.workspace, stored);
  const unchanged = { ...stored, snapshot, outdated: undefined, unsaved };
  const settlement = await prepareSettlement(unchanged, project.folder);
  if (!settlement) return { action: "none", run: unchanged, message: NOTHING_CHANGED };
  const message = "The work has not changed, so its findings are only compared with the dismissed ones.";
  return { action: "settle", run: unconnected(settlement), message };
}

function fullReview(run: Run, reason: string): CheckPlan {
  return { action: "full", run, message: `${reason} So this is a full ${kindName(run)}.` };
}

/** Reviewers who have yet to answer read the code from it. */
async function hasReviewedCommit({ snapshot }: Run, { workspace }: Project): Promise<boolean> {
  const head = snapshot.revisions?.head ?? "";
  return head === "working-tree" || head === "index" || (await commitOf(workspace.root, head)) !== undefined;
}

/** The editor, a hook and CI share a review but not their models, so each connects as it would for a new review. */
function unconnected(run: Run): Run {
  return { ...run, model: "", endpoint: undefined, provider: undefined, seats: undefined };
}
