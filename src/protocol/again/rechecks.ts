import type { CheckedCitation, Citation } from "../citations/citation";
import { collapseSpaces } from "../citations/quote";
import type { Role } from "../roles";
import type { SubmittedRecheck } from "../rounds/submissions";
import { withCitation, type Claim } from "../run/answers";
import type { Again } from "./again";
import type { Finding, Run } from "../run/run";
import { addsText } from "./edit";

/** In characters. */
const MIN_EVIDENCE = 50;

/** The findings that the verifier is asked about. Item N is the one at index N - 1. */
export function findingsToRecheck({ findings, again }: Run): Finding[] {
  return [...(again?.touched ?? []), ...(again?.untouched ?? [])].flatMap((id) => findings[id - 1] ?? []);
}

/** The verifier says what is fixed, and the code reviewer looks for new faults. Each is asked only if needed. */
export function recheckRoles(run: Run): Role[] {
  const hasNewCode = run.again?.edit.some(({ change }) => change?.hunks.length);
  return [
    ...(findingsToRecheck(run).length > 0 ? (["verifier"] as const) : []),
    ...(hasNewCode ? ([run.reviewers.includes("prose") ? "prose" : "code"] as const) : []),
  ];
}

/** Applies the verifier's answers. A touched finding without an answer that counts stays open. */
export function applyRechecks(
  run: Run & { again: Again },
  submitted: readonly (SubmittedRecheck & { citation: Citation })[],
): { findings: Finding[]; unanswered: number[] } {
  const { again } = run;
  const items = findingsToRecheck(run);
  const unanswered: number[] = [];
  const findings = run.findings.map((finding): Finding => {
    const [claim] = finding.claims;
    const isLost = again.lost.includes(finding.id);
    for (const { item, status, evidence, citation } of submitted) {
      if (items[item - 1] !== finding || citation.kind !== "checked") continue;
      if (collapseSpaces(evidence).length < MIN_EVIDENCE) continue;
      if (status === "fixed" && provesFix(citation, finding, again)) {
        return { ...finding, fixed: { evidence, citation }, stillOpen: undefined };
      }
      if (status === "open" && (!isRemoved(citation) || !isLost)) {
        const needsPlace = isLost || (claim.citation.kind === "unvalidated" && !isRemoved(citation));
        const claims = needsPlace ? recited(finding, citation) : finding.claims;
        return { ...finding, claims, fixed: undefined, stillOpen: { evidence, citation } };
      }
    }
    if (!again.touched.includes(finding.id) || finding.fixed) return finding;
    unanswered.push(finding.id);
    if (!isLost || claim.citation.kind !== "checked") return { ...finding, stillOpen: undefined };
    const { file, quote } = claim.citation;
    const claims = recited(finding, { kind: "unvalidated", file, quote, lines: null });
    return { ...finding, claims, stillOpen: undefined };
  });
  return { findings, unanswered };
}

/** Gives a new citation to the first claim, whose quote is not in the file, and to the others that had quoted the same line. */
function recited({ claims: [first, ...others] }: Finding, citation: Citation): Finding["claims"] {
  const keyOf = ({ citation: one }: Claim): unknown =>
    one.kind === "checked" && `${one.anchor.line} ${one.file}`;
  const follow = (claim: Claim): Claim =>
    keyOf(claim) === keyOf(first) ? withCitation(claim, citation) : claim;
  return [follow(first), ...others.map(follow)];
}

/**
 * The finding's own unchanged line proves nothing. Removed lines prove a fix only if the edit put nothing in
 * their place and did not move them elsewhere.
 */
function provesFix(citation: CheckedCitation, { id, claims }: Finding, { edit, lost }: Again): boolean {
  const own = claims[0].citation;
  if (!isRemoved(citation)) {
    const { line, lines } = citation.anchor;
    const isOwn = own.kind === "checked" && own.file === citation.file && own.anchor.line === line;
    return !isOwn || lost.includes(id) || own.anchor.lines.length !== lines.length;
  }
  const hunks = edit.find(({ path }) => path === citation.file)?.change?.hunks ?? [];
  return (
    hunks.some(({ at, added }) => at === citation.anchor.line && added === 0) &&
    !addsText(edit, citation.quote)
  );
}

/** Whether a citation quotes lines that a change removed. */
export function isRemoved({ anchor }: CheckedCitation): boolean {
  return anchor.lines.length === 0;
}
