import type { Ruling } from "../run/answers";
import { compareSeverity, isBlocking, type Severity, type Tier } from "../vocabulary";

/** The counted stances on one finding. */
export interface Tally {
  agree: number;
  disagree: number;
  quotedDisagree: number;
  /** How many reviewers were asked. */
  asked: number;
}

type Decided = Pick<Ruling, "verdict" | "severity">;

/** The tier table, and the severity that a counted ruling leaves. */
export function rank(
  raised: Severity,
  tally: Tally,
  ruling: Decided | undefined,
): { tier: Tier; severity: Severity } {
  const severity = ruling ? severityAfter(raised, ruling) : raised;
  // One verifier may not wave through what most reviewers agreed should block.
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
function severityAfter(raised: Severity, { verdict, severity }: Decided): Severity {
  const move = compareSeverity(severity, raised);
  return (verdict === "confirmed" && move < 0) || (verdict === "demoted" && move > 0) ? severity : raised;
}
