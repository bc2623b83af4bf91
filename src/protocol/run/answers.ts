import * as z from "zod";
import { Citation } from "../citations/citation";
import { Edit } from "../fixes/edit";
import { Advice, Recommendation } from "./advice";
import { REVIEWERS, ROLES, type Role } from "../roles";
import { LineRange } from "../../util/line-range";
import { MASK } from "../snapshot";
import { matchSpelling } from "../rounds/lenient";
import type { SubmittedFinding } from "../rounds/submissions";
import { FINDING_TYPES, REVIEWER_VERDICTS, RULING_VERDICTS, SEVERITIES, STANCES } from "../vocabulary";

// What models said, after its citations were checked and the gates applied. This is how a run stores it.

/** The index of a part in the snapshot. Undefined in a review that was not split. */
export const PartIndex = z.int().nonnegative().optional();
export type PartIndex = z.infer<typeof PartIndex>;

/** Lines that a model read with a tool. */
const LinesRead = z.object({ path: z.string(), lines: LineRange });
export type LinesRead = z.infer<typeof LinesRead>;

/** The verifier's word on a finding's fix. Code has checked the edits. */
const VerifiedFix = z.object({
  edits: z.array(Edit),
  /** The author has to choose between fixes. */
  needsDecision: z.boolean().optional(),
  /** Why the verifier's edits were refused. */
  problem: z.string().optional(),
});
export type VerifiedFix = z.infer<typeof VerifiedFix>;

/** A finding as one model raised it. Claims that are the same fault merge into one finding. */
export const Claim = z.object({
  author: z.enum(ROLES),
  part: PartIndex,
  /** Null when it fits no type. */
  type: z.enum(FINDING_TYPES).nullable(),
  severity: z.enum(SEVERITIES),
  title: z.string(),
  summary: z.string(),
  body: z.string(),
  citation: Citation,
  /** Further places that have the same fault. */
  alsoAt: z.array(Citation).optional(),
  /** What it cited before its file was renamed or its lines were edited. A dismissal can match any of these. */
  citedBefore: z.array(z.object({ file: z.string(), quote: z.string() })).optional(),
  fix: z.string(),
  /** New text for the cited lines. Set only where it is safe to apply. */
  replacement: z.string().nullable(),
  /** Where it is set, `replacement` no longer counts. */
  verifiedFix: VerifiedFix.optional(),
  confidence: z.number(),
  criterion: z.string(),
  /** The id of the finding that prompted this one. */
  triggeredBy: z.int().optional(),
});
export type Claim = z.infer<typeof Claim>;

const common = {
  part: PartIndex,
  claims: z.array(Claim),
  /** The parts of the answer that could not be used. */
  lost: z.array(z.string()),
};

/** One reviewer's work in Round 1. */
export const Round1Answer = z.object({
  ...common,
  reviewer: z.enum(REVIEWERS),
  verdict: z.enum(REVIEWER_VERDICTS).nullable(),
  assessment: z.string(),
  checksRun: z.array(z.string()),
  /** It saw fewer than three files, though more existed. */
  underRead: z.boolean(),
  read: z.array(LinesRead).optional(),
  /** Set in the review of a document. */
  advice: Advice.optional(),
});
export type Round1Answer = z.infer<typeof Round1Answer>;

const Response = z.object({
  /** The number that the reviewer gave, and the id of the finding that it stands for, if any. */
  item: z.int(),
  finding: z.int().nullable(),
  stance: z.enum(STANCES),
  /** How serious the reviewer thinks the finding is. Only an AGREE has one. */
  severity: z.enum(SEVERITIES).optional(),
  /** The id of a finding that the reviewer takes for the same fault. */
  sameAs: z.int().optional(),
  evidence: z.string(),
  citation: Citation,
  /** Why the response does not count. */
  fault: z
    .enum(["thin", "echo", "pasted", "unexplained", "unquoted", "misquoted", "no-such-item", "duplicate"])
    .optional(),
});
export type Response = z.infer<typeof Response>;

/** One reviewer's work in Round 2 or 3. */
export const Rebuttal = z.object({
  ...common,
  round: z.literal([2, 3]),
  reviewer: z.enum(REVIEWERS),
  verdict: z.enum(REVIEWER_VERDICTS).nullable(),
  /** The verdict changed without support, so the earlier one counts. */
  drifted: z.boolean(),
  responses: z.array(Response),
  /** Set when the debate changed what it recommends for a document. */
  recommendation: Recommendation.optional(),
});
export type Rebuttal = z.infer<typeof Rebuttal>;

const Ruling = z.object({
  finding: z.int(),
  verdict: z.enum(RULING_VERDICTS),
  severity: z.enum(SEVERITIES),
  evidence: z.string(),
  citation: Citation,
  /** What really happens, when the finding overstated it. */
  effect: z.string().optional(),
  counted: z.boolean(),
});
export type Ruling = z.infer<typeof Ruling>;

export const Verification = z.object({
  lost: common.lost,
  /** Its own observations. */
  claims: z.array(Claim).optional(),
  rulings: z.array(Ruling),
  /** The ids of the findings that it had to rule on. */
  required: z.array(z.int()),
  checksRun: z.array(z.string()),
});
export type Verification = z.infer<typeof Verification>;

/** The verifier's evidence that a finding is fixed, or still open, after an edit. */
export const Recheck = z.object({ evidence: z.string(), citation: Citation });

/** A user's question or objection on a finding, and the verifier's answer. */
export const Reply = z.object({
  at: z.string(),
  text: z.string(),
  answer: z.string(),
  citation: Citation,
  /** The quote that the answer rests on has since gone. */
  lapsed: z.boolean().optional(),
  /** "unproven" is a withdrawal or a new fix without the evidence that it needs. It changes nothing. */
  outcome: z.enum(["stands", "withdrawn", "new-fix", "answered", "unproven"]),
});
export type Reply = z.infer<typeof Reply>;

/** Changes the claim that gives a finding its text and citation. */
export function withFirstClaim<T extends { claims: [Claim, ...Claim[]] }>(
  finding: T,
  change: (claim: Claim) => Claim,
): T {
  const [first, ...others] = finding.claims;
  return { ...finding, claims: [change(first), ...others] };
}

/** The claim at another place. Its replacement holds only for the lines that it was written for. */
export function withCitation(claim: Claim, citation: Citation): Claim {
  const was = claim.citation;
  if (was.kind === "global") return { ...claim, citation };
  const isSameQuote = citation.kind !== "global" && citation.quote === was.quote;
  if (isSameQuote && citation.file === was.file) return { ...claim, citation };
  const citedBefore = [...(claim.citedBefore ?? []), { file: was.file, quote: was.quote }];
  return { ...claim, citation, citedBefore, replacement: isSameQuote ? claim.replacement : null };
}

export function toClaim(author: Role, finding: SubmittedFinding, citation: Citation): Claim {
  const { severity, title, summary, body, fix, replacement, confidence, criterion } = finding;
  return {
    author,
    type: matchSpelling(FINDING_TYPES, finding.type) ?? null,
    severity,
    title,
    summary,
    body,
    citation,
    fix,
    replacement: safeReplacement(replacement, citation),
    confidence,
    criterion,
  };
}

/** The replacement if it can be applied to the cited lines, and otherwise null. */
function safeReplacement(replacement: string | null, citation: Citation): string | null {
  const applicable =
    citation.kind === "checked" &&
    citation.exact &&
    replacement !== null &&
    // Models write an empty string for "none" too, and deleting code on a guess would be worse than no fix.
    replacement.trim() !== "" &&
    replacement !== citation.anchor.lines.join("\n") &&
    !replacement.includes(MASK);
  return applicable ? replacement : null;
}
