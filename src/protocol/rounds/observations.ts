import { isSameFault, signatureOf } from "../citations/signature";
import type { Claim } from "../run/answers";
import type { Finding, Run } from "../run/run";
import type { Sanitiser } from "../sanitise/sanitise";
import { assess, isOpen } from "../synthesis/assess";
import { compareSeverity } from "../vocabulary";
import { findingFromClaim } from "./merge-claims";
import { isAtPlaceOf } from "./same-place";

/**
 * Adds claims that came after the merge, such as the verifier's own. Each takes the next id, or joins the finding that
 * it rediscovers: one that is still open, at the same place, and at least as serious. `run` must hold the verifier's
 * rulings, which decide that.
 */
export function addObservations(
  run: Run,
  claims: readonly Claim[],
  sanitiser: Sanitiser,
  origin: Finding["origin"] = "verify",
): Finding[] {
  const findings = [...run.findings];
  if (claims.length === 0) return findings;
  const open: Pick<Finding, "id" | "severity" | "claims">[] = assess(run, []).filter(
    (finding) => isOpen(finding) && finding.ruling?.verdict !== "rejected",
  );
  for (const claim of claims) {
    const match = open.find(
      ({ severity, claims: known }) =>
        compareSeverity(severity, claim.severity) <= 0 &&
        isAtPlaceOf(claim, known) &&
        isSameFault(signatureOf(known), signatureOf([claim])),
    );
    const twin = match && findings[match.id - 1];
    const finding: Finding = twin
      ? { ...twin, claims: [...twin.claims, claim] }
      : findingFromClaim(claim, origin, findings.length + 1, sanitiser);
    findings[finding.id - 1] = finding;
    if (!twin) open.push(finding);
  }
  return findings;
}
