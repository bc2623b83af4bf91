import { DEFAULT_MODE, type Mode } from "../protocol/modes";
import { newRun, type Plan } from "../protocol/run/new-run";
import type { Run } from "../protocol/run/run";
import type { Target } from "../protocol/target";
import { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import type { RetakeOptions } from "../workspace/again/retake";
import { askingGitOnce } from "../workspace/git/run-git";
import { takeSnapshot } from "../workspace/snapshot/take-snapshot";
import type { Workspace } from "../workspace/workspace";
import { assertNotCommitted } from "./committed";
import { planAgain, type AgainPlan } from "./plan-again";

// These read the workspace and make a run. They send nothing and write nothing.

export interface ReviewChoices extends Partial<Plan> {
  /** Applies when neither `mode` nor the project file names one. */
  defaultMode?: Mode;
  /** What the code or the change is meant to do. */
  intent?: string;
  /** Whether the text is a document, when it has no file name to decide by. */
  prose?: boolean;
}

/** Asks whether an ignored or secret file may be sent. It rejects to refuse. */
export type ConfirmFile = (question: string) => Promise<void>;

/** A new review of a target. Rejects with NothingReviewed when no file can be sent. */
export async function prepareReview(
  workspace: Workspace,
  target: Target,
  choices: ReviewChoices,
  confirm: ConfirmFile,
): Promise<Run> {
  const { intent, prose, third, criteria = "", reviewDigest = false, verify = true } = choices;
  const snapshot = await confirming(confirm, (confirmed) =>
    takeSnapshot(workspace, target, { intent, prose, confirmed }),
  );
  const mode = choices.mode ?? snapshot.projectMode ?? choices.defaultMode ?? DEFAULT_MODE;
  return newRun(snapshot, { mode, third, criteria, reviewDigest, verify });
}

/** The next review after a finished one: of the edits since, or of the whole target. */
export async function prepareAgain(
  earlier: Run,
  workspace: Workspace,
  confirm: ConfirmFile,
  moved?: RetakeOptions["moved"],
): Promise<AgainPlan> {
  return confirming(confirm, async (confirmed) => {
    await assertNotCommitted(new OutputFolder(workspace.root, workspace.outputFolder), earlier.slug);
    return planAgain(earlier, workspace, { moved, confirmed });
  });
}

async function confirming<T>(confirm: ConfirmFile, read: (confirmed: boolean) => Promise<T>): Promise<T> {
  try {
    return await askingGitOnce(() => read(false));
  } catch (error) {
    if (!(error instanceof InputError) || error.kind !== "needs-confirmation") throw error;
    await confirm(error.message);
    return askingGitOnce(() => read(true));
  }
}
