import type { Amendment } from "../engine/amend-finding";
import type { Environment } from "../engine/context";
import { checkReply, replyToFinding } from "../engine/reply-to-finding";
import { dismissalsOf, placesOf } from "../protocol/citations/dismissal";
import { lastProven } from "../protocol/rounds/replies";
import { comparisonsDue, coverOf } from "../protocol/rounds/settled";
import { freshStart } from "../protocol/run/new-run";
import type { Run } from "../protocol/run/run";
import { assess, isOpen, type AssessedFinding } from "../protocol/synthesis/assess";
import { addDismissal, readDismissals, removeDismissal } from "../store/dismissals";
import type { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import { maskSecrets } from "../workspace/privacy/secrets";
import type { Project } from "./project";
import type { FrontEnd } from "./run";

// What a user can do to one finding of a review.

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
export async function dismiss(
  finding: AssessedFinding,
  folder: OutputFolder,
  reason: string,
  run: Run,
): Promise<void> {
  if (!isOpen(finding)) {
    throw new InputError(`Finding ${finding.id} was ${finding.state}, so there is nothing to dismiss.`);
  }
  await addDismissal(folder, finding, await maskSecrets(reason.trim()), run.snapshot);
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
): Promise<Amendment> {
  checkReply(run, id, text);
  const result = await replyToFinding(run, id, text, { ...project, ...rest, model: await connect(run) });
  if (!result.failure) await recordWithdrawal(result.run, project.folder, id);
  return result;
}

/** A withdrawal is kept like a dismissal, so that later reviews and other clones know of it. A later answer can undo it. */
async function recordWithdrawal(run: Run, folder: OutputFolder, id: number): Promise<void> {
  const findings = assess(run, []);
  const finding = findings.find((one) => one.id === id);
  const answer = finding && lastProven(finding);
  if (!answer) return;
  const withdrawals = (await readDismissals(folder)).dismissals.filter(({ withdrawnOn }) => withdrawnOn);
  const earlier =
    coverOf(run, findings, withdrawals).get(id) ?? dismissalsOf(findings, withdrawals, run.snapshot).get(id);
  if (earlier) await removeDismissal(folder, earlier);
  if (answer.outcome === "withdrawn")
    await addDismissal(folder, finding, answer.answer, run.snapshot, placesOf([answer])[0]);
}

/** The next review of a finished one, if a dismissal that was made elsewhere since may cover one of its findings. */
export async function prepareSettlement(run: Run, folder: OutputFolder): Promise<Run | undefined> {
  const { known, unknown } = comparisonsDue(
    run,
    assess(run, []).filter(isOpen),
    (await readDismissals(folder)).dismissals,
  );
  const isNews = unknown.length > 0 || known.some((one) => !run.comparisons?.includes(one));
  return isNews ? { ...run, ...freshStart(), kind: "settlement", step: "settle" } : undefined;
}
