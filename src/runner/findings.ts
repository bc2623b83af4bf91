import type { Environment } from "../engine/context";
import { checkReply, replyToFinding, type ReplyResult } from "../engine/reply-to-finding";
import type { Run } from "../protocol/run/run";
import { assess, isOpen, type AssessedFinding } from "../protocol/synthesis/assess";
import { addDismissal, readDismissals, removeDismissal } from "../store/dismissals";
import type { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import { maskSecrets } from "../workspace/privacy/secrets";
import type { Project } from "./project";
import type { FrontEnd } from "./run";

// What a user can do to one finding of a review.

export type { ReplyResult };

/** The finding with this id, written as `3` or `#3`, or the one that it was joined to. */
export async function findFinding(run: Run, folder: OutputFolder, id: string): Promise<AssessedFinding> {
  const findings = assess(run, (await readDismissals(folder)).dismissals);
  const number = Number(/^#?(\d+)$/.exec(id.trim())?.[1]);
  const finding = findings.find((one) => one.id === number || one.joined.includes(number));
  if (finding) return finding;
  const ids = findings.map((one) => one.id).sort((a, b) => a - b);
  const advice = ids.length > 0 ? `Use one of: ${ids.join(", ")}.` : "It has no findings.";
  throw new InputError(`${run.slug} has no finding "${id}". ${advice}`);
}

/** Hides a finding in this review and in later ones. */
export async function dismiss(finding: AssessedFinding, folder: OutputFolder, reason: string): Promise<void> {
  if (!isOpen(finding)) {
    throw new InputError(`Finding ${finding.id} was ${finding.state}, so there is nothing to dismiss.`);
  }
  await addDismissal(folder, finding, await maskSecrets(reason.trim()));
}

/** Removes every dismissal that covers a finding, since two people may each have dismissed it. */
export async function restore(run: Run, folder: OutputFolder, id: number): Promise<void> {
  let { dismissals } = await readDismissals(folder);
  for (;;) {
    const dismissal = assess(run, dismissals).find((finding) => finding.id === id)?.dismissal;
    if (!dismissal) return;
    await removeDismissal(folder, dismissal);
    dismissals = dismissals.filter((other) => other !== dismissal);
  }
}

/** Sends a question or an objection to the verifier, and stores the exchange with the finding. */
export async function reply(
  run: Run,
  project: Project,
  { id, text }: { id: number; text: string },
  { connect, ...rest }: Pick<FrontEnd, "connect"> & Pick<Environment, "limits" | "signal" | "onEvent">,
): Promise<ReplyResult> {
  checkReply(run, id, text);
  return replyToFinding(run, id, text, { ...project, ...rest, model: await connect(run) });
}
