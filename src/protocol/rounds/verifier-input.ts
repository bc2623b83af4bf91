import { shuffle } from "../../util/hash";
import { hasStep, MODES } from "../modes";
import { isAboutEdit, KINDS } from "../run/kinds";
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
  if (KINDS[run.kind].repeatsVerifier) return awaitingVerifier(run);
  const due = dueForVerifier(run);
  return MODES[run.mode].reliesOnVerifier ? due : shuffle(due, `${run.seed}:verifier`);
}

/** The findings that the verifier has yet to be given. In Two-pass, remarks go along with any other. */
export function dueForVerifier(run: Run): Finding[] {
  const { reliesOnVerifier } = MODES[run.mode];
  const isVerified = ({ origin }: Finding): boolean =>
    origin === "edit" ||
    (origin !== "verify" && hasStep(run.mode, "verify") && !(reliesOnVerifier && run.snapshot.prose));
  const findings = distinctFindings(run)
    .filter((one) => run.verify && isVerified(one) && !run.verification?.required.includes(one.id))
    .filter((one) => !one.struck && !one.exclusion && !one.fixed && !isWithdrawn(one))
    .map((one) => ({ ...one, severity: weighedSeverity(one.severity, debateOn(run, one).responses) }));
  const faults = findings.filter(
    ({ id, severity }) => severity !== "P3" || isBlocking(run.findings[id - 1]?.severity ?? severity),
  );
  return reliesOnVerifier && !isAboutEdit(run) && faults.some(({ severity }) => severity !== "P3")
    ? findings
    : faults;
}

/** The findings of a Two-pass review, remarks aside, that the verifier has not answered. */
export function awaitingVerifier({ findings, verification, snapshot }: Run): Finding[] {
  const answered = new Set(verification?.rulings.flatMap(({ finding, counted }) => (counted ? finding : [])));
  const open = findings.filter((finding) => !finding.fixed && !isWithdrawn(finding));
  return snapshot.prose ? [] : open.filter(({ id, severity }) => severity !== "P3" && !answered.has(id));
}
