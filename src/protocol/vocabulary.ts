/** Most serious first. */
export const SEVERITIES = ["P0", "P1", "P2", "P3"] as const;
export type Severity = (typeof SEVERITIES)[number];

export const FINDING_TYPES = [
  "INJECTION",
  "LOGIC_BUG",
  "SECURITY_RISK",
  "PERFORMANCE_ISSUE",
  "DESIGN_CONCERN",
  "INTEGRATION_GAP",
  "SIMPLICITY_ISSUE",
  "OTHER_RISK",
] as const;
export type FindingType = (typeof FINDING_TYPES)[number];

/** Mildest first. */
export const VERDICTS = ["APPROVE", "APPROVE WITH CONDITIONS", "NEEDS WORK", "REJECT"] as const;
export type Verdict = (typeof VERDICTS)[number];

export const REVIEWER_VERDICTS = [...VERDICTS, "SIMPLIFY FURTHER"] as const;
export type ReviewerVerdict = (typeof REVIEWER_VERDICTS)[number];

export const STANCES = ["AGREE", "DISAGREE", "UNCERTAIN"] as const;
export type Stance = (typeof STANCES)[number];

export const RULING_VERDICTS = ["confirmed", "demoted", "rejected", "unverifiable"] as const;
export type RulingVerdict = (typeof RULING_VERDICTS)[number];

/** In the order of the report. */
export const TIERS = [
  "HIGH",
  "STANDARD: VERIFIED",
  "STANDARD: VALIDATION REQUIRED",
  "FLAGGED: CONTESTED",
  "REFUTED",
] as const;
export type Tier = (typeof TIERS)[number];

export type Flag = "INCOMPLETE" | "LOW-CONFIDENCE" | "FLAGGED: UNVALIDATED CITATION";

/** Negative when `a` is the more serious. */
export function compareSeverity(a: Severity, b: Severity): number {
  return SEVERITIES.indexOf(a) - SEVERITIES.indexOf(b);
}

export function highestSeverity(severities: readonly Severity[]): Severity {
  return SEVERITIES.find((severity) => severities.includes(severity)) ?? "P3";
}

/** Of an even number, it is the more serious of the middle two. */
export function medianSeverity(severities: readonly Severity[]): Severity | undefined {
  return severities.toSorted(compareSeverity)[Math.floor((severities.length - 1) / 2)];
}

export function isBlocking(severity: Severity): boolean {
  return severity === "P0" || severity === "P1";
}

export function harshness(verdict: ReviewerVerdict): number {
  return VERDICTS.indexOf(verdict === "SIMPLIFY FURTHER" ? "NEEDS WORK" : verdict);
}

/** It asks for more work before a merge. */
export function blocks(verdict: ReviewerVerdict | null): boolean {
  return verdict !== null && harshness(verdict) >= harshness("NEEDS WORK");
}
