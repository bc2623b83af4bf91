import { allRefuted, isOpen, type AssessedFinding } from "./assess";
import { MODES } from "../modes";
import { hasDroppedOut } from "../run/events";
import { contentsOf, partName } from "../run/parts";
import { STEP_NAMES } from "../run/progress";
import type { Gap } from "../run/gap";
import { ROLE_NAMES } from "../roles";
import type { Run } from "../run/run";
import { blocks, isBlocking } from "../vocabulary";
import { plural } from "../../util/wording";

export const UNCERTAIN_WARNING =
  "More than 75% of all responses were UNCERTAIN. Run the review again, or review by hand.";

/** A gap as a sentence. */
export function describeGap({ snapshot }: Pick<Run, "snapshot">, gap: Gap): string {
  const { kind, step = "r1", role = "code", part, path = "", detail } = gap;
  const name = ROLE_NAMES[role];
  const round = /^r\d$/.test(step) ? STEP_NAMES[step] : "";
  const files = part === undefined ? undefined : snapshot.parts?.[part];
  const where =
    (round && ` in ${round}`) + (files ? ` on ${partName(snapshot, part)} (${contentsOf(files)})` : "");
  const sentences: Record<Gap["kind"], string> = {
    "unread-file": `${path} was not reviewed: ${detail}`,
    "unsent-lines": `No model was sent ${path} ${detail}.`,
    "cut-prompt": detail,
    "no-answer": `The ${name} ${detail ? `failed${where}: ${detail}` : `timed out${where}.`}`,
    "lost-answer": `[INCOMPLETE] Part of the ${name}'s ${round && `${round} `}answer was lost: ${detail}.`,
    "lost-claim": `[INCOMPLETE] The ${name} raised ${detail}, which is in no finding.`,
    "failed-criterion": `[INCOMPLETE] The ${name} says that ${detail} fails, but no P0 or P1 was raised.`,
    "unexplained-verdict": `The ${name} lists no fault, and says ${detail}`,
    "mostly-uncertain": UNCERTAIN_WARNING,
    other: detail,
  };
  return sentences[kind];
}

/** Each gap once. Files are only counted, since reports list them apart. */
export function gapWarnings(run: Run, gaps: readonly Gap[]): string[] {
  const unread = gaps.filter(({ kind }) => kind === "unread-file").length;
  // One small window cuts the prompts of all tasks.
  const firstCut = gaps.find(({ kind }) => kind === "cut-prompt");
  const others = gaps.filter((gap) => gap === firstCut || !["unread-file", "cut-prompt"].includes(gap.kind));
  return [
    ...new Set(others.map((gap) => describeGap(run, gap))),
    ...(unread > 0 ? [`${plural(unread, "file")} could not be reviewed.`] : []),
  ];
}

/** What the reader should know, though it does not make the review incomplete. */
export function warningsOf(run: Run, findings: readonly AssessedFinding[], gaps: readonly Gap[]): string[] {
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
    ({ verdict, reviewer }) =>
      blocks(verdict) && !gaps.some(({ kind, role }) => kind === "unexplained-verdict" && role === reviewer),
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
