import { allRefuted, isOpen, type AssessedFinding } from "./assess";
import { MODES } from "../modes";
import { isMostlyUncertain } from "../rounds/debate";
import { hasDroppedOut } from "../run/events";
import { contentsOf, partName } from "../run/parts";
import { STEP_NAMES } from "../run/progress";
import { ROLE_NAMES, type Role } from "../roles";
import type { Run } from "../run/run";
import { harshness, isBlocking } from "../vocabulary";
import { plural } from "../../util/wording";

export const UNCERTAIN_WARNING =
  "More than 75% of all responses were UNCERTAIN. Run the review again, or review by hand.";

/** The reasons why a review is incomplete. While there is one, it cannot approve. */
export function gapsOf(run: Run): string[] {
  const dropouts = run.tasks
    .filter((task) => hasDroppedOut(task) && task.role !== "clerk")
    .map(({ role, part, step, status, detail }) => {
      const files = part === undefined ? undefined : run.snapshot.parts?.[part];
      const where = files ? ` on ${partName(run.snapshot, part)} (${contentsOf(files)})` : "";
      const when = (role === "verifier" || step === "recheck" ? "" : ` in ${STEP_NAMES[step]}`) + where;
      return `The ${ROLE_NAMES[role]} ${status === "failed" ? `failed${when}: ${detail}` : `timed out${when}.`}`;
    });
  const lost = (role: Role, round: string, parts: readonly string[]): string[] =>
    parts.length === 0
      ? []
      : [`[INCOMPLETE] Part of the ${ROLE_NAMES[role]}'s ${round}answer was lost: ${parts.join("; ")}.`];
  const unread = run.snapshot.notReviewed.filter(({ gap }) => gap);

  return [
    ...(run.gaps ?? []),
    ...dropouts,
    ...run.reviews.flatMap((review) => lost(review.reviewer, "R1 ", review.lost)),
    ...run.rebuttals.flatMap((rebuttal) => lost(rebuttal.reviewer, `R${rebuttal.round} `, rebuttal.lost)),
    ...lost("verifier", "", run.verification?.lost ?? []),
    ...unreportedCriteria(run),
    ...(unread.length > 0 ? [`${plural(unread.length, "file")} could not be reviewed.`] : []),
    ...(isMostlyUncertain(run) ? [UNCERTAIN_WARNING] : []),
  ];
}

/** A failed acceptance criterion is always a P0. An answer that reports one and raises no blocker is incomplete. */
function unreportedCriteria({ reviews }: Run): string[] {
  if (reviews.some(({ claims }) => claims.some(({ severity }) => isBlocking(severity)))) return [];
  return reviews.flatMap(({ reviewer, checksRun }) => {
    const failed = checksRun.map((check) => /^(AC-\w+): FAIL\b/.exec(check)?.[1]).find(Boolean);
    return failed
      ? `[INCOMPLETE] The ${ROLE_NAMES[reviewer]} says that ${failed} fails, but no P0 or P1 was raised.`
      : [];
  });
}

/** What the reader should know, though it does not make the review incomplete. */
export function warningsOf(run: Run, findings: readonly AssessedFinding[]): string[] {
  const cautions: string[] = [];
  const { reliesOnVerifier } = MODES[run.mode];
  for (const { reviewer, round, drifted, responses } of run.rebuttals) {
    const name = ROLE_NAMES[reviewer];
    if (drifted) {
      cautions.push(
        `[FLAGGED: CONSENSUS DRIFT] The ${name} changed its verdict in R${round} without support.`,
      );
    }
    const strays = responses.filter(({ finding }) => finding === null).map(({ item }) => item);
    if (strays.length > 0) {
      cautions.push(
        `[FLAGGED: UNVALIDATED CITATION] The ${name} answered item ${strays.join(", ")} in R${round}, which the digest does not have.`,
      );
    }
  }
  const unmerged = findings.length === 0 ? run.reviews.flatMap(({ claims }) => claims) : [];
  const serious = new Set(
    unmerged.filter(({ severity }) => isBlocking(severity)).map((one) => `${one.severity} "${one.title}"`),
  );
  if (serious.size > 0) {
    cautions.push(
      `Raised before the review stopped, and not yet merged or tested: ${[...serious].join("; ")}.`,
    );
  }
  const objectors = run.reviews.filter(
    ({ verdict }) => verdict && harshness(verdict) >= harshness("NEEDS WORK"),
  );
  if (run.status === "finished" && findings.length === 0 && objectors.length > 0) {
    const who = objectors.map(({ reviewer }) => `the ${ROLE_NAMES[reviewer]}`).join(", ");
    cautions.push(
      `No finding was raised, yet a blocking verdict came from ${who}. Read why before you rely on this.`,
    );
  }
  const unruled = findings.filter(
    ({ id, ruling, unverifiable, fixed }) =>
      !ruling && !unverifiable && !fixed && run.verification?.required.includes(id),
  );
  const unanswered = findings.filter(
    (finding) => isOpen(finding) && run.again?.unanswered?.includes(finding.id),
  );
  if (unanswered.length > 0) {
    const ids = unanswered.map(({ id }) => `#${id}`).join(", ");
    cautions.push(`Still counted as open, because the verifier gave no checked quote either way: ${ids}.`);
  }
  if (unruled.length > 0) {
    cautions.push(
      `The verifier gave no ruling that counts on ${unruled.map(({ id }) => `#${id}`).join(", ")}.`,
    );
  }
  if (run.tasks.some((task) => task.role === "clerk" && hasDroppedOut(task))) {
    cautions.push(
      "The clerk failed, so only near-identical findings were merged. A fault may be listed twice.",
    );
  }
  if (reliesOnVerifier && run.snapshot.prose) {
    cautions.push("Two-pass is meant for code. This document had one prose reviewer and no second pass.");
  }
  if (!reliesOnVerifier && allRefuted(findings)) {
    cautions.push("Every finding was refuted. Check the reasons before you rely on that.");
  }
  return [...cautions, ...run.notices];
}
