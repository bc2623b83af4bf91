import type { Claim, Rebuttal, Response, Ruling } from "../run/answers";
import type { Citation } from "../citations/citation";
import { templateLine } from "./digest";
import { fold } from "../citations/quote";
import type { Finding } from "../run/run";
import type { SubmittedResponse, SubmittedRuling } from "./submissions";
import { harshness, type ReviewerVerdict } from "../vocabulary";

/** In characters: for AGREE, DISAGREE and a ruling. */
const MIN_EVIDENCE = 100;
/** In characters: for UNCERTAIN, and for whatever supports a change of verdict. */
const MIN_EXPLANATION = 50;
/** Evidence only repeats the digest line when this much of it is that line's own words. */
const ECHO_SHARE = 0.85;

type Checked<T> = T & { citation: Citation };

/** Decides which of one reviewer's responses count. `items` is the digest that it answered. */
export function gateResponses(
  submitted: readonly Checked<SubmittedResponse>[],
  items: readonly Finding[],
): Response[] {
  const itemsByText = new Map<string, Set<number>>();
  for (const { evidence, item } of submitted) {
    const text = fold(evidence).toLowerCase();
    itemsByText.set(text, (itemsByText.get(text) ?? new Set<number>()).add(item));
  }

  const byItem = new Map<number, Response>();
  for (const response of submitted) {
    const { item, stance, evidence, citation } = response;
    const finding = items[item - 1];
    const pasted = (itemsByText.get(fold(evidence).toLowerCase())?.size ?? 0) > 1;
    const fault = finding ? faultOf(response, finding, pasted) : "no-such-item";
    // A reviewer has one voice on an item: its first response that counts.
    const earlier = byItem.get(item);
    if (earlier && !(earlier.fault && !fault)) continue;
    byItem.set(item, { item, finding: finding?.id ?? null, stance, evidence, citation, fault });
  }
  return [...byItem.values()];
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
    const { item, verdict, severity, evidence, citation } = ruling;
    const finding = items[item - 1];
    if (!finding || byFinding.get(finding.id)?.counted) continue;
    const counted = lengthOf(evidence) >= MIN_EVIDENCE && isQuoted(ruling, finding);
    byFinding.set(finding.id, { finding: finding.id, verdict, severity, evidence, citation, counted });
  }
  return [...byFinding.values()];
}

/** Its quote is in the file. On a global finding, no quote is as good. */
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

/** Padding with white space earns nothing. */
function lengthOf(evidence: string): number {
  return Array.from(fold(evidence)).length;
}
