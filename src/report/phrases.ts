import type { AssessedFinding } from "../protocol/synthesis/assess";
import { counted, type ReviewerResponse } from "../protocol/rounds/debate";
import { lastProven } from "../protocol/rounds/replies";
import { RESPONSE_FAULTS } from "../protocol/rounds/response-faults";
import { locationOf } from "../protocol/citations/citation";
import { MODES } from "../protocol/modes";
import { ROLE_NAMES } from "../protocol/roles";
import type { Seat } from "../protocol/synthesis/seat-verdicts";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { findersOf } from "./votes";
import { totalTokens } from "../protocol/usage";
import { compareSeverity, isBlocking } from "../protocol/vocabulary";
import { formatCount, formatDuration, formatUsd, listed, plural } from "../util/wording";

// The sentences that the reports and the editor share. They are plain text, and some hold a model's words.

export const REPLAY_NOTICE =
  "This is a replay of scripted, model-written answers about the bundled sample. No model was called.";

export const CONSENSUS_NOTE = "Nobody challenged these, so they were not tested by disagreement.";

const COST_NOT_KNOWN = "cost not known";

const WITHOUT_VERDICT: Record<Synthesis["status"], string> = {
  running: "Running",
  paused: "Paused",
  failed: "Failed",
  cancelled: "Cancelled",
  complete: "Inconclusive",
  incomplete: "Inconclusive",
};

/** The verdict, or the one word that says why there is none. */
export function headlineOf({ verdict, status }: Pick<Synthesis, "verdict" | "status">): string {
  return verdict ?? WITHOUT_VERDICT[status];
}

/** Dollars, or tokens when the price is unknown. */
export function spendOf({ cost, usage, replay }: Pick<Synthesis, "cost" | "usage" | "replay">): string {
  if (replay) return "replay";
  if (cost !== null) return formatUsd(cost);
  return totalTokens(usage) === 0 ? COST_NOT_KNOWN : plural(totalTokens(usage), "token");
}

export function usageLine({ usage, cost, elapsedMs, models, replay }: Synthesis): string {
  if (replay) return "A replay uses no tokens and costs nothing.";
  if (cost === null && totalTokens(usage) === 0)
    return `${models} · ${COST_NOT_KNOWN} · ${formatDuration(elapsedMs)}`;
  const input = `${formatCount(totalTokens(usage) - usage.output)} in, ${formatCount(usage.cacheRead)} of them cached`;
  const price = cost === null ? "price unknown" : formatUsd(cost);
  return `${models} · ${plural(totalTokens(usage), "token")} (${input}; ${formatCount(usage.output)} out) · ${price} · ${formatDuration(elapsedMs)}`;
}

/** What `confidence` measures. A bare percentage would read as the chance that the verdict is right. */
export function agreementLine({ confidence }: Pick<Synthesis, "confidence">): string {
  return confidence === null
    ? ""
    : `Agreement score ${confidence}/100: how fully the reviewers responded and agreed. It is not the chance that the verdict is right.`;
}

/** "finding 2", or "findings 1, 3 and 4". */
export function findingNumbers(findings: readonly AssessedFinding[]): string {
  const ids = findings.map(({ id }) => id).sort((a, b) => a - b);
  return `${ids.length === 1 ? "finding" : "findings"} ${listed(ids.map(String))}`;
}

export function raisedBy({ claims }: AssessedFinding): string {
  return listed([...new Set(claims.map(({ author }) => ROLE_NAMES[author]))]);
}

/** "found independently by 3 reviewers, 1 more agrees, 1 disagrees". It leaves out what the tier says already. */
export function supportOf(finding: AssessedFinding): string {
  const { responses, ruling, tier, exclusion } = finding;
  const finders = findersOf(finding);
  const agree = counted(responses, "AGREE").filter(({ reviewer }) => !finders.includes(reviewer)).length;
  const disagree = counted(responses, "DISAGREE").length;
  const uncertain = counted(responses, "UNCERTAIN").length;
  const isPlainlyVerified = tier === "STANDARD: VERIFIED" && rulingOf(finding) === "confirmed";
  const parts = [
    finders.length > 1
      ? `found independently by ${finders.length} reviewers`
      : `found by the ${listed(finders.map((role) => ROLE_NAMES[role]))}`,
    agree > 0 && `${agree} more ${agree === 1 ? "agrees" : "agree"}`,
    disagree > 0 && `${disagree} ${disagree === 1 ? "disagrees" : "disagree"}`,
    uncertain > 0 && `${uncertain} ${uncertain === 1 ? "is" : "are"} uncertain`,
    exclusion && "excluded from the digest",
  ];
  return (
    parts.filter(Boolean).join(", ") +
    (ruling && !isPlainlyVerified ? `; verifier: ${rulingOf(finding)}` : "")
  );
}

/** "confirmed", "demoted from P0 → P1", "promoted from P2 → P1". */
export function rulingOf({ ruling, unverifiable, severity, weighedSeverity }: AssessedFinding): string {
  if (!ruling) return unverifiable ? "unverifiable" : "unverified";
  if (ruling.verdict === "demoted" && compareSeverity(ruling.severity, severity) > 0) {
    return `only ${ruling.severity}, but ${severity} counts, since most reviewers hold it as blocking`;
  }
  const move = compareSeverity(severity, weighedSeverity);
  if (move !== 0) return `${move > 0 ? "demoted" : "promoted"} from ${weighedSeverity} → ${severity}`;
  return ruling.verdict === "demoted" ? "confirmed" : ruling.verdict;
}

/** Empty unless the verifier could not check the finding. */
export function unverifiableNote({ unverifiable }: AssessedFinding): string {
  return unverifiable ? `The verifier could not check this. ${unverifiable.evidence}` : "";
}

/** The places of a finding other than its main one, each as "src/a.ts:3-5". */
export function otherPlacesOf({ citation, locations }: AssessedFinding): string[] {
  return locations.filter((location) => location !== citation).map(locationOf);
}

export function alsoReported({ otherSummaries }: Pick<AssessedFinding, "otherSummaries">): string[] {
  return otherSummaries.map((summary) => `Also reported: ${summary}`);
}

/** "AGREE", with whatever qualifies it. */
export function stanceOf({ stance, severity, fault, own }: ReviewerResponse): string {
  if (fault)
    return `${stance} [${RESPONSE_FAULTS[fault].label}], not counted: ${RESPONSE_FAULTS[fault].reason}`;
  return `${stance}${severity ? ` at ${severity}` : ""}${own ? " (its own finding)" : ""}`;
}

/** The verifier's ruling, or else what would settle the matter. */
export function recommendedAction(finding: AssessedFinding): string {
  if (finding.ruling) return `Verifier: ${rulingOf(finding)}. ${finding.ruling.evidence}`;
  const doubter = finding.unverifiable ?? counted(finding.responses, "UNCERTAIN")[0];
  return doubter
    ? `To settle it: ${doubter.evidence}`
    : "Check both sides against the cited lines, or write a test that tells them apart.";
}

/** Why a finding is not standing, or was kept out of the digest. */
export function stateNote(finding: AssessedFinding): string {
  const { state, dismissal, ruling, responses, exclusion, origin } = finding;
  if (state === "fixed") return `Fixed. ${finding.fixed?.evidence ?? ""}`;
  if (state === "withdrawn")
    return `Withdrawn by the verifier. ${lastProven(finding)?.answer ?? dismissal?.reason ?? ""}`;
  if (state === "struck") return "Struck from the digest by the user.";
  if (state === "dismissed") return `Dismissed on ${dismissal?.date ?? ""}: ${dismissal?.reason ?? ""}`;
  if (state === "unverified") {
    return "Unverified, so it does not count toward the verdict.";
  }
  if (state === "refuted") return ruling?.evidence ?? counted(responses, "DISAGREE")[0]?.evidence ?? "";
  return exclusion ? exclusionNote(origin, exclusion) : "";
}

/** The reason goes in as given, so a caller can escape it and leave the label as it is written. */
export function exclusionNote(origin: AssessedFinding["origin"], reason: string): string {
  return origin === "r2" || origin === "r3"
    ? `[${origin.toUpperCase()} new finding excluded: failed re-sanitization (reason: ${reason})]`
    : `Excluded from the digest (${reason}), so it stays open, unchallenged.`;
}

export function verdictIn({ verdicts, droppedOut }: Seat, round: number): string {
  const given = verdicts.find((one) => one.round === round);
  if (!given) return droppedOut ? "dropped out" : "–";
  return `${given.verdict ?? "[INCOMPLETE]"}${given.drifted ? " [FLAGGED: verdict change unsubstantiated]" : ""}`;
}

export function roundsOf({ seats }: Synthesis): number[] {
  return [...new Set([1, ...seats.flatMap(({ verdicts }) => verdicts.map(({ round }) => round))])];
}

/** The lines about the rounds themselves: changes of verdict, Round 3, and the tally of Two-pass. */
export function roundNotes(synthesis: Synthesis): string[] {
  const { seats, debated, round3, mode, verified, findings, again } = synthesis;
  if (again) return [`Review Again read only the edit since review ${again.after}.`];
  const notes: string[] = [];
  if (debated) {
    const debaters = seats.filter(({ verdicts }) => verdicts.length > 1);
    notes.push(
      `${seats.filter(({ changed }) => changed).length} of ${plural(debaters.length, "reviewer")} changed verdict.`,
    );
  }
  if (round3) {
    notes.push(
      `R3 ${round3.triggered ? "triggered" : "skipped"}: R2's new findings were ${round3.percent}% of R1's.`,
    );
  }
  return MODES[mode].report === "checklist" && verified ? [...notes, ...verifierTally(findings)] : notes;
}

/** How the reviewer's P0 and P1 fared, and how many of those that passed the verifier no longer count. */
function verifierTally(findings: readonly AssessedFinding[]): string[] {
  const raised = findings.filter(
    ({ origin, originalSeverity }) => origin === "r1" && isBlocking(originalSeverity),
  );
  if (raised.length === 0) return [];
  const rejected = raised.filter(({ ruling }) => ruling?.verdict === "rejected").length;
  const upheld = raised.filter(({ ruling }) => ruling && ruling.verdict !== "rejected");
  const demoted = upheld.filter((one) => compareSeverity(one.severity, one.originalSeverity) > 0).length;
  const since = (["dismissed", "withdrawn"] as const).flatMap((state) => {
    const count = upheld.filter((one) => one.state === state).length;
    return count > 0 ? `${count} ${state}` : [];
  });
  const caveat = since.length > 0 ? ` (${listed(since)} since, and no longer counted)` : "";
  return [
    `${upheld.length - demoted} of ${raised.length} P0/P1 confirmed${caveat}, ${demoted} demoted, ${rejected} rejected`,
  ];
}
