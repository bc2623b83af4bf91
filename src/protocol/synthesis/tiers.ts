import type { Ruling } from "../run/answers";
import { compareSeverity, isBlocking, type Severity, type Tier } from "../vocabulary";

/** The counted stances on one finding. */
export interface Tally {
  agree: number;
  disagree: number;
  quotedDisagree: number;
  /** The AGREEs that weighed it as P0 or P1. */
  blocking: number;
  /** How many reviewers were asked. */
  asked: number;
}

type Decided = Pick<Ruling, "verdict" | "severity">;

interface Rank {
  tier: Tier;
  severity: Severity;
}

/** The tier, and the final severity. `weighed` is the severity after the debate. */
export function rank(weighed: Severity, tally: Tally, ruling: Decided | undefined): Rank {
  const ruled = severityAfter(weighed, ruling);
  // One verifier cannot unblock what most reviewers weighed as blocking.
  const staysBlocking = isBlocking(weighed) && !isBlocking(ruled) && tally.blocking * 2 > tally.asked;
  return { tier: tierOf(tally, ruling), severity: staysBlocking ? "P1" : ruled };
}

/** The rules for a run that was finished in format version 1. */
export function legacyRank(raised: Severity, tally: Tally, ruling: Decided | undefined): Rank {
  const severity = severityAfter(raised, ruling);
  const overruled =
    isBlocking(raised) && !isBlocking(severity) && tally.disagree === 0 && tally.agree * 2 > tally.asked;
  return overruled
    ? { tier: "FLAGGED: CONTESTED", severity: raised }
    : { tier: tierOf(tally, ruling), severity };
}

function tierOf({ agree, disagree, quotedDisagree }: Tally, ruling: Decided | undefined): Tier {
  if (ruling?.verdict === "rejected") return agree > 0 && disagree === 0 ? "FLAGGED: CONTESTED" : "REFUTED";
  if (disagree === 0) return ruling ? "STANDARD: VERIFIED" : "STANDARD: VALIDATION REQUIRED";
  if (agree > 0) return ruling || agree > disagree ? "HIGH" : "FLAGGED: CONTESTED";
  return !ruling && quotedDisagree >= 2 ? "REFUTED" : "FLAGGED: CONTESTED";
}

/** A confirmation can only raise the severity, and a demotion can only lower it. */
function severityAfter(before: Severity, ruling: Decided | undefined): Severity {
  if (!ruling) return before;
  const { verdict, severity } = ruling;
  const move = compareSeverity(severity, before);
  return (verdict === "confirmed" && move < 0) || (verdict === "demoted" && move > 0) ? severity : before;
}
