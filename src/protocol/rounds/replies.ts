import type { Citation } from "../citations/citation";
import { collapseSpaces } from "../citations/quote";
import { withFirstClaim, type Claim, type Reply, type VerifiedFix } from "../run/answers";
import { fixOf } from "../fixes/fix";
import type { Finding } from "../run/run";
import type { SubmittedReply } from "./submissions";

/** In characters. A withdrawal needs as much evidence as a ruling. */
const MIN_EVIDENCE = 100;

/** An answer after its citation and its edits, if it has any, were checked. */
type CheckedReply = SubmittedReply & { citation: Citation; verifiedFix?: VerifiedFix };

/** Whether the verifier's latest proven answer to a reply withdrew the finding. */
export function isWithdrawn(finding: Pick<Finding, "replies">): boolean {
  const answer = lastProven(finding);
  return answer?.outcome === "withdrawn" && !answer.lapsed;
}

export function lastProven({ replies = [] }: Pick<Finding, "replies">): Reply | undefined {
  return replies.findLast(({ outcome }) => outcome !== "answered" && outcome !== "unproven");
}

/** The finding with one more exchange. Only an answer with a checked quote changes the finding itself. */
export function withReply(
  finding: Finding,
  { text, at }: Pick<Reply, "text" | "at">,
  submitted: CheckedReply,
): Finding {
  const { answer, citation, fix, verifiedFix = { edits: [] } } = submitted;
  const outcome = outcomeOf(submitted, finding.claims[0]);
  const replies = [...(finding.replies ?? []), { at, text, answer, citation, outcome }];
  if (outcome !== "new-fix") return { ...finding, replies };

  return withFirstClaim({ ...finding, replies }, (claim) => ({
    ...claim,
    fix: fix.trim() || claim.fix,
    verifiedFix,
  }));
}

function outcomeOf(submitted: CheckedReply, claim: Claim): Reply["outcome"] {
  const { outcome, answer, citation, fix, verifiedFix } = submitted;
  const isQuoted = citation.kind === "checked";
  if (outcome === "withdrawn")
    return isQuoted && collapseSpaces(answer).length >= MIN_EVIDENCE ? outcome : "unproven";
  if (verifiedFix?.problem) return "unproven";
  const hasNewFix =
    (fix.trim() !== "" && collapseSpaces(fix) !== collapseSpaces(claim.fix)) ||
    (verifiedFix && JSON.stringify(verifiedFix.edits) !== JSON.stringify(fixOf(claim).edits));
  if (hasNewFix) return isQuoted ? "new-fix" : "unproven";
  return isQuoted ? "stands" : "answered";
}
