import { editsFor, type Edit } from "../protocol/fixes/edit";
import type { SubmittedEdit, SubmittedRuling } from "../protocol/rounds/submissions";
import type { Claim, VerifiedFix } from "../protocol/run/answers";
import { checkFix } from "../workspace/fixes/check-fix";
import type { Reader } from "../workspace/tools/reader";
import { shownReplacement } from "./prompts/verifier-task";

/** The claim with the fix that a ruling settles. A ruling that is silent on the fix leaves it unverified. */
export async function withRuledFix(
  claim: Claim,
  { patch, fix, edits = [] }: Pick<SubmittedRuling, "patch" | "fix" | "edits">,
  reader: Reader,
): Promise<Claim> {
  const worded = { ...claim, fix: fix?.trim() || claim.fix };
  if (patch === "decision") return { ...worded, verifiedFix: { edits: [], needsDecision: true } };
  const kept = patch === "keep" ? editsFor(claim.citation, shownReplacement(claim) ?? null) : [];
  if (kept.length + edits.length > 0) {
    return { ...worded, verifiedFix: await verifyEdits(edits, claim.citation.file, reader, kept) };
  }
  // The reviewer's replacement was turned down, or was written for a fix that the verifier has changed.
  return patch === "new" || worded.fix !== claim.fix ? { ...worded, verifiedFix: { edits: [] } } : claim;
}

/** Checks the verifier's edits. One that names no file is for `file`. */
export async function verifyEdits(
  submitted: readonly SubmittedEdit[],
  file: string,
  reader: Reader,
  kept: readonly Edit[] = [],
): Promise<VerifiedFix> {
  const named = submitted.map((edit) => ({ ...edit, file: edit.file || file }));
  const { edits = [], problem } = await checkFix(named, reader, kept);
  return { edits, problem };
}
