import type { Claim, Ruling } from "../run/answers";
import type { CheckedCitation, Citation } from "../citations/citation";
import { counted, debateOn, isMostlyUncertain, weighedSeverity, type Debate } from "../rounds/debate";
import { coverOf } from "../rounds/settled";
import type { Dismissal } from "../citations/dismissal";
import { fixOf, type Fix } from "../fixes/fix";
import { isQuoted } from "../rounds/gates";
import type { Finding, Run } from "../run/run";
import { isSameFault, signatureOf } from "../citations/signature";
import { MODES } from "../modes";
import { distinctFindings, joinedFindings } from "../rounds/join";
import { otherSummaries } from "../rounds/other-summaries";
import { isWithdrawn } from "../rounds/replies";
import { locationsOf } from "./finding-locations";
import { legacyRank, rank } from "./tiers";
import { compareSeverity, isBlocking, TIERS, type Flag, type Severity, type Tier } from "../vocabulary";

/** A finding with the results of the debate and the verification. Its text comes from its first claim. */
export interface AssessedFinding
  extends
    Omit<Finding, "struck" | "joinedTo">,
    Pick<Claim, "title" | "summary" | "body" | "fix" | "confidence" | "criterion">,
    Fix,
    Pick<Debate, "responses" | "missing" | "asked"> {
  /** The severity as it was raised, and after the debate. `severity` is the final one. */
  originalSeverity: Severity;
  weighedSeverity: Severity;
  /** A P3, which is folded away. */
  remark: boolean;
  citation: Citation;
  /** Every checked place of the fault. If `citation` is checked, it comes first. */
  locations: CheckedCitation[];
  /** The ids of the items that were joined to it. */
  joined: number[];
  /** Further effects of the fault, which `summary` does not state. */
  otherSummaries: string[];
  tier: Tier;
  flags: Flag[];
  /** The verifier's ruling, when it gave one that counts. */
  ruling: Ruling | undefined;
  /** The verifier could not check it. Its evidence says what would settle the matter. */
  unverifiable: Ruling | undefined;
  /** "unverified" does not affect the verdict: a remark of Two-pass with no ruling, or such a P2 of an earlier release. */
  state: "standing" | "refuted" | "struck" | "dismissed" | "unverified" | "fixed" | "withdrawn";
  dismissal: Dismissal | undefined;
  /** Whether the slug's last review reported it. Undefined in a first review. */
  seenBefore: boolean | undefined;
}

/** Every finding of the run, in rank order. */
export function assess(run: Run, dismissals: readonly Dismissal[]): AssessedFinding[] {
  const doubted = isMostlyUncertain(run);
  const findings = distinctFindings(run).map((finding) => assessOne(run, finding, doubted));
  const covered = coverOf(run, findings, dismissals);
  return findings.map((finding) => withDismissal(finding, covered.get(finding.id))).sort(byRank);
}

export function isStanding({ state }: Pick<AssessedFinding, "state">): boolean {
  return state === "standing";
}

/** Whether a finding is still unresolved. Unlike `isStanding`, this includes the unverified ones. */
export function isOpen({ state }: Pick<AssessedFinding, "state">): boolean {
  return state === "standing" || state === "unverified";
}

/** Whether all that the reviewers raised was refuted. The verifier's own observations change nothing. */
export function allRefuted(findings: readonly AssessedFinding[]): boolean {
  const raised = findings.filter(({ origin, state }) => origin !== "verify" && state !== "struck");
  return raised.length > 0 && raised.every(({ state }) => state === "refuted");
}

function assessOne(run: Run, finding: Finding, doubted: boolean): AssessedFinding {
  const { struck, ...kept } = finding;
  const { title, summary, body, fix, confidence, criterion } = finding.claims[0];
  const { responses, missing, asked, allRejected } = debateOn(run, finding);
  const answer = run.verification?.rulings.find((one) => one.finding === finding.id && one.counted);
  const [ruling, unverifiable] = answer?.verdict === "unverifiable" ? [undefined, answer] : [answer];
  const agrees = counted(responses, "AGREE");
  const disagrees = counted(responses, "DISAGREE");
  const quotedDisagree = disagrees.filter((response) => isQuoted(response, finding)).length;
  const blocking = agrees.filter(({ severity = finding.severity }) => isBlocking(severity)).length;
  const tally = { agree: agrees.length, disagree: disagrees.length, quotedDisagree, blocking, asked };
  const isFirstFormat = run.finishedIn === 1;
  const weighed = weighedSeverity(finding.severity, responses);
  const { tier, severity } = (isFirstFormat ? legacyRank : rank)(weighed, tally, ruling);
  const supporters = ruling && ruling.verdict !== "rejected" ? [ruling, ...agrees] : agrees;
  // Review Again keeps a carried finding's own citation up to date, but not its supporters'.
  const isCarried = finding.id <= (run.again?.lastId ?? 0);
  const citation = isCarried ? finding.claims[0].citation : bestCitation(finding, supporters);

  const flags: Flag[] = [];
  if (missing.length > 0) flags.push("INCOMPLETE");
  if (doubted || allRejected) flags.push("LOW-CONFIDENCE");
  if (citation.kind === "unvalidated") flags.push("FLAGGED: UNVALIDATED CITATION");

  const signature = signatureOf(finding.claims);
  const needsRuling = run.finishedIn ? !isBlocking(severity) : severity === "P3";
  let state: AssessedFinding["state"] = "standing";
  if (struck) state = "struck";
  else if (tier === "REFUTED") state = "refuted";
  else if (finding.fixed) state = "fixed";
  else if (isWithdrawn(finding)) state = "withdrawn";
  else if (MODES[run.mode].reliesOnVerifier && !answer && needsRuling) state = "unverified";

  return {
    ...kept,
    ...{ title, body, fix, confidence, criterion },
    ...fixOf(finding.claims[0]),
    ...{ responses, missing, asked, ruling, unverifiable, tier, flags, state, citation, severity },
    summary: ruling?.effect ?? summary,
    dismissal: undefined,
    originalSeverity: finding.severity,
    weighedSeverity: weighed,
    remark: severity === "P3" && !isFirstFormat,
    locations: locationsOf(citation, isFirstFormat ? [] : finding.claims),
    joined: joinedFindings(run, finding).map(({ id }) => id),
    otherSummaries: isFirstFormat ? [] : otherSummaries(run, finding),
    seenBefore:
      run.again?.wasOpen.includes(finding.id) ??
      run.previous?.findings.some((earlier) => isSameFault(earlier, signature)),
  };
}

function withDismissal(finding: AssessedFinding, dismissal: Dismissal | undefined): AssessedFinding {
  if (!dismissal || !isOpen(finding)) return finding;
  return { ...finding, state: dismissal.withdrawnOn ? "withdrawn" : "dismissed", dismissal };
}

/** If the finding's own quote was not found, use a checked citation from another claim or a supporter. */
function bestCitation({ claims }: Finding, supporters: readonly { citation: Citation }[]): Citation {
  const own = claims[0].citation;
  if (own.kind !== "unvalidated") return own;
  return [...claims, ...supporters].find(({ citation }) => citation.kind === "checked")?.citation ?? own;
}

function byRank(a: AssessedFinding, b: AssessedFinding): number {
  const band = ({ tier }: AssessedFinding): number =>
    TIERS.findIndex((one) => one.split(":")[0] === tier.split(":")[0]);
  const uncited = ({ citation }: AssessedFinding): number => Number(citation.kind !== "checked");
  return (
    band(a) - band(b) ||
    compareSeverity(a.severity, b.severity) ||
    TIERS.indexOf(a.tier) - TIERS.indexOf(b.tier) ||
    uncited(a) - uncited(b) ||
    a.id - b.id
  );
}
