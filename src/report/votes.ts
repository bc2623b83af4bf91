import type { Reviewer, Role } from "../protocol/roles";
import { isBlocking } from "../protocol/vocabulary";
import { isStanding, type AssessedFinding } from "../protocol/synthesis/assess";

/** The standing findings that a reviewer last weighed as P0 or P1, whatever their final severity is. */
export function heldAsBlocking(reviewer: Reviewer, findings: readonly AssessedFinding[]): AssessedFinding[] {
  return findings.filter(isStanding).filter(({ claims, responses, weighedSeverity }) => {
    const raised = claims.find(({ author }) => author === reviewer)?.severity;
    const response = responses.find((one) => one.reviewer === reviewer && !one.fault);
    if (!response) return raised !== undefined && isBlocking(raised);
    return response.stance === "AGREE" && isBlocking(response.severity ?? raised ?? weighedSeverity);
  });
}

/** Those who raised a finding before they could have seen it from anyone else. */
export function findersOf({ claims, origin }: AssessedFinding): Role[] {
  const blind = claims.filter(
    ({ author, triggeredBy }) => author !== "verifier" && (origin !== "r1" || triggeredBy === undefined),
  );
  return [...new Set((blind.length > 0 ? blind : claims.slice(0, 1)).map(({ author }) => author))];
}
