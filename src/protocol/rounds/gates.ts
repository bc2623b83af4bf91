import type { Claim, Rebuttal, Response, Ruling } from "../run/answers";
import type { Citation } from "../citations/citation";
import { templateLine } from "./digest";
import { collapseSpaces } from "../citations/quote";
import type { Reviewer } from "../roles";
import type { Finding } from "../run/run";
import { connectedGroups } from "./groups";
import type { SubmittedResponse, SubmittedRuling } from "./submissions";
import { harshness, type ReviewerVerdict } from "../vocabulary";

/** In characters: for AGREE, DISAGREE and a ruling. */
const MIN_EVIDENCE = 100;
/** In characters: for UNCERTAIN and `unverifiable`, and for whatever supports a change of verdict. */
const MIN_EXPLANATION = 50;
/** Evidence is rejected as a repeat of the digest line if this share of its words comes from that line. */
const ECHO_SHARE = 0.85;

type Checked<T> = T & { citation: Citation };

/** Decides which of one reviewer's responses count. `items` is the digest that it answered. */
export function gateResponses(
  submitted: readonly Checked<SubmittedResponse>[],
  items: readonly Finding[],
  reviewer: Reviewer,
): Response[] {
  const sameFaults = connectedGroups(
    submitted.flatMap(({ item, same_as: other }) =>
      other && items[other - 1] ? [[item, other] as const] : [],
    ),
  );
  const isSameFault = (a: number, b: number): boolean =>
    a === b || sameFaults.some((group) => group.has(a) && group.has(b));
  const texts = submitted.map(({ item, evidence }) => ({
    item,
    text: collapseSpaces(evidence).toLowerCase(),
  }));

  const byItem = new Map<number, Response>();
  for (const [index, given] of submitted.entries()) {
    const { item, stance, evidence, citation } = given;
    const finding = items[item - 1];
    const pasted = texts.some((other) => other.text === texts[index]?.text && !isSameFault(item, other.item));
    const response: Response = {
      ...{ item, finding: finding?.id ?? null, stance, evidence, citation },
      severity: (stance === "AGREE" && given.severity) || undefined,
      sameAs: given.same_as && given.same_as !== item ? items[given.same_as - 1]?.id : undefined,
      fault: finding ? faultOf(given, finding, pasted) : "no-such-item",
    };
    const gated = finding ? withOwnEvidence(response, finding, reviewer) : response;
    // If a reviewer answers an item twice, keep the first valid response.
    const earlier = byItem.get(item);
    if (!earlier || (earlier.fault && !gated.fault)) byItem.set(item, gated);
  }

  // Evidence given for one item also counts for the items that the reviewer called the same fault.
  const responses = [...byItem.values()];
  return responses.map((response) => {
    if (!response.fault || response.finding === null) return response;
    const twin = responses.find(
      ({ item, stance, fault }) => !fault && stance === response.stance && isSameFault(item, response.item),
    );
    return twin
      ? { ...response, evidence: twin.evidence, citation: twin.citation, fault: undefined }
      : response;
  });
}

/** The reviewer's own claim in a finding, if its evidence is good enough to stand without being repeated. */
export function ownClaim({ claims }: Finding, reviewer: Reviewer): Claim | undefined {
  return claims.find(({ author, citation }) => author === reviewer && citation.kind !== "unvalidated");
}

/** An AGREE with the reviewer's own finding rests on the evidence with which it raised it, and may add to that. */
function withOwnEvidence(response: Response, finding: Finding, reviewer: Reviewer): Response {
  const claim = response.fault && response.stance === "AGREE" ? ownClaim(finding, reviewer) : undefined;
  if (!claim) return response;
  const added = response.fault === "thin" || response.fault === "unquoted" ? response.evidence : "";
  const evidence = `${claim.body || claim.summary} ${added}`.trim();
  return { ...response, evidence, citation: claim.citation, fault: undefined };
}

/** Whether a verdict changed without two cited responses that point the same way. */
export function hasDrifted(
  earlier: ReviewerVerdict | null,
  { verdict, responses, claims }: Pick<Rebuttal, "verdict" | "responses" | "claims">,
  findings: readonly Finding[],
): boolean {
  const move = earlier && verdict ? harshness(verdict) - harshness(earlier) : 0;
  if (move === 0) return false;
  const supporting = responses.filter((response) => {
    const { stance, fault, evidence } = response;
    const finding = findings.find(({ id }) => id === response.finding);
    return (
      stance === (move > 0 ? "AGREE" : "DISAGREE") &&
      (fault === undefined || fault === "thin") &&
      lengthOf(evidence) >= MIN_EXPLANATION &&
      finding !== undefined &&
      isQuoted(response, finding)
    );
  });
  return supporting.length + (move > 0 ? claims.filter(isSubstantial).length : 0) < 2;
}

/** `items` are the findings as the verifier was given them. */
export function gateRulings(
  submitted: readonly Checked<SubmittedRuling>[],
  items: readonly Finding[],
): Ruling[] {
  const byFinding = new Map<number, Ruling>();
  for (const ruling of submitted) {
    const { item, verdict, evidence, citation } = ruling;
    const finding = items[item - 1];
    if (!finding || byFinding.get(finding.id)?.counted) continue;
    const counted =
      verdict === "unverifiable"
        ? lengthOf(evidence) >= MIN_EXPLANATION
        : lengthOf(evidence) >= MIN_EVIDENCE && isQuoted(ruling, finding);
    const severity = ruling.severity ?? finding.severity;
    const [effect, assumed] = [ruling.effect.trim(), ruling.assumed.trim()];
    byFinding.set(finding.id, {
      ...{ finding: finding.id, verdict, severity, citation, counted },
      evidence: assumed ? `${evidence} Assumed, not read: ${assumed}` : evidence,
      ...(effect && (verdict === "confirmed" || verdict === "demoted") && { effect }),
    });
  }
  return [...byFinding.values()];
}

/** Whether its quote was found in the file. A finding about the whole artifact needs no quote. */
export function isQuoted({ citation }: { citation: Citation }, finding: Finding): boolean {
  return citation.kind === "checked" || (finding.claims[0].citation.kind === "global" && !hasQuote(citation));
}

function faultOf(response: Checked<SubmittedResponse>, finding: Finding, pasted: boolean): Response["fault"] {
  const { stance, evidence, citation, item } = response;
  if (lengthOf(evidence) < MIN_EXPLANATION) return stance === "UNCERTAIN" ? "unexplained" : "thin";
  if (pasted) return "pasted";
  if (echoes(evidence, templateLine(finding, item - 1))) return "echo";
  if (stance !== "UNCERTAIN" && lengthOf(evidence) < MIN_EVIDENCE) return "thin";
  if (citation.kind === "unvalidated" && hasQuote(citation)) return "misquoted";
  return stance === "AGREE" && !isQuoted(response, finding) ? "unquoted" : undefined;
}

function hasQuote(citation: Citation): boolean {
  return citation.kind !== "global" && citation.quote.trim() !== "";
}

function isSubstantial({ citation, summary, body }: Claim): boolean {
  return citation.kind === "checked" && lengthOf(`${summary} ${body}`) >= MIN_EXPLANATION;
}

function echoes(evidence: string, line: string): boolean {
  const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const known = new Set(wordsOf(line));
  const words = wordsOf(evidence);
  return words.filter((word) => known.has(word)).join("").length >= ECHO_SHARE * words.join("").length;
}

/** The length in characters, not counting repeated white space. */
function lengthOf(evidence: string): number {
  return Array.from(collapseSpaces(evidence)).length;
}
