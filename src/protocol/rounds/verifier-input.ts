import { shuffle } from "../../util/hash";
import { MODES } from "../modes";
import type { Finding, Run } from "../run/run";
import { isBlocking } from "../vocabulary";
import { debateOn, weighedSeverity } from "./debate";
import { distinctFindings } from "./join";
import { isWithdrawn } from "./replies";

/**
 * The findings that the verifier is to rule on, each with its severity after the debate. Item N is the one at
 * index N - 1. With none, the verifier is not called.
 */
export function findingsToVerify(run: Run): Finding[] {
  if (!run.verify) return [];
  if (run.again && !run.continued) {
    return run.findings.slice(run.again.lastId).filter(({ severity }) => severity !== "P3");
  }
  if (MODES[run.mode].reliesOnVerifier) {
    if (run.continued) return awaitingVerifier(run);
    return !run.snapshot.prose && run.findings.some(({ severity }) => isBlocking(severity))
      ? run.findings
      : [];
  }
  const findings = distinctFindings(run).flatMap((finding) => {
    if (finding.struck || finding.exclusion) return [];
    const severity = weighedSeverity(finding.severity, debateOn(run, finding).responses);
    return severity !== "P3" || isBlocking(finding.severity) ? [{ ...finding, severity }] : [];
  });
  return shuffle(findings, `${run.seed}:verifier`);
}

/** The findings of a Two-pass review, remarks aside, that the verifier has not answered. */
export function awaitingVerifier({ findings, verification, snapshot }: Run): Finding[] {
  const answered = new Set(verification?.rulings.flatMap(({ finding, counted }) => (counted ? finding : [])));
  const open = findings.filter((finding) => !finding.fixed && !isWithdrawn(finding));
  return snapshot.prose ? [] : open.filter(({ id, severity }) => severity !== "P3" && !answered.has(id));
}
