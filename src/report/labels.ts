import { droppedEditsNote } from "../protocol/fixes/fix";
import type { AssessedFinding } from "../protocol/synthesis/assess";
import type { Flag, Tier } from "../protocol/vocabulary";

// Markdown and JSON use the protocol's labels. The editor and the terminal say what each means, since "HIGH" reads as a
// severity and "STANDARD" as a mode.

export interface TierWords {
  name: string;
  meaning: string;
}

const TIER_WORDS: Record<Tier, TierWords> = {
  HIGH: { name: "Survived challenge", meaning: "A reviewer argued against it, and it held up." },
  "STANDARD: VERIFIED": { name: "Verified", meaning: "The verifier tried to refute it and could not." },
  "STANDARD: VALIDATION REQUIRED": {
    name: "Not verified",
    meaning: "The verifier has not confirmed it. Check it yourself.",
  },
  "FLAGGED: CONTESTED": { name: "Disputed", meaning: "There is evidence for it and against it." },
  REFUTED: { name: "Refuted", meaning: "The evidence showed it to be wrong." },
};

const UNVERIFIABLE: TierWords = {
  name: "Could not be verified",
  meaning: "The verifier could not check it from the code that it can read.",
};

export const FLAG_WORDS: Record<Flag, string> = {
  INCOMPLETE: "a response is missing",
  "LOW-CONFIDENCE": "weak evidence",
  "FLAGGED: UNVALIDATED CITATION": "quote not found",
};

const FIX_LABELS: Record<AssessedFinding["fixState"], string> = {
  verified: "Fix",
  unverified: "Fix (not verified)",
  decision: "Needs a decision",
  none: "Fix",
};

export function fixLabel({ fixState }: AssessedFinding): string {
  return FIX_LABELS[fixState];
}

/** The fix in words, and why it has no edits if those were refused. */
export function fixWords(finding: AssessedFinding): string {
  return [finding.fix, droppedEditsNote(finding)].filter(Boolean).join("\n");
}

/** The fix after its label, as plain text. A fence must begin its line. Empty when there is no fix. */
export function fixText(finding: AssessedFinding): string {
  const fix = fixWords(finding);
  return fix && `${fixLabel(finding)}:${fix.startsWith("```") ? "\n" : " "}${fix}`;
}

export function tierWords({ tier, unverifiable }: Pick<AssessedFinding, "tier" | "unverifiable">): TierWords {
  return unverifiable && tier === "STANDARD: VALIDATION REQUIRED" ? UNVERIFIABLE : TIER_WORDS[tier];
}

/** "[HIGH] [INCOMPLETE]". */
export function labelsOf({ tier, flags }: AssessedFinding): string {
  return [tier, ...flags].map((label) => `[${label}]`).join(" ");
}
