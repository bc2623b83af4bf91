import type { Environment } from "../engine/context";
import { estimateProof } from "../engine/estimate";
import type { Model } from "../models/model";
import type { WithSeats } from "../models/seats";
import { assertFinished } from "../protocol/run/progress";
import { isFixTested } from "../protocol/run/proof";
import type { Run } from "../protocol/run/run";
import { assess, isOpen, type AssessedFinding } from "../protocol/synthesis/assess";
import { compareSeverity } from "../protocol/vocabulary";
import type { ProofOrder, ProofResult } from "../prove/prove-findings";
import { estimateOf } from "../report/progress-lines";
import { readDismissals } from "../store/dismissals";
import type { OutputFolder } from "../store/folder";
import { InputError } from "../util/input-error";
import type { Project } from "./project";
import type { FrontEnd } from "./run";

/** Asks whether commands may run, given what they are. It rejects unless the user agrees. */
type AskConsent = (whatWillRun: string) => Promise<void>;

/** The user's leave to run code. Only `askToProve` makes one. */
export interface Consent {
  testCommand: string | undefined;
  prove: (typeof import("../prove/prove-findings"))["proveFindings"];
}

interface ProofRequest {
  testCommand: string | undefined;
  models: WithSeats<Pick<Model, "cost">>;
  /** How many findings, unless the review has yet to run. */
  count?: number | undefined;
}

/** Checks that this machine has a sandbox, and asks the user. Nothing of src/prove is loaded before this. */
export async function askToProve(
  { testCommand, models, count }: ProofRequest,
  ask: AskConsent,
): Promise<Consent> {
  const { assertSandboxInstalled, proveFindings } = await import("../prove/prove-findings");
  assertSandboxInstalled();
  const command = testCommand?.trim() || undefined;
  const findings = count === undefined ? "" : `, and there ${count === 1 ? "is" : "are"} ${count}`;
  await ask(
    `Prove runs this project's code${command ? `, your test command (${command})` : ""} and commands that a model writes, in a sandboxed copy with no network. The model sees their output. A finding takes ${estimateOf(estimateProof(models))}${findings}.`,
  );
  return { testCommand: command, prove: proveFindings };
}

/** The open findings, the most severe first, that have not been tried as they are now. Remarks are left out. */
export async function findingsToProve(run: Run, folder: OutputFolder): Promise<AssessedFinding[]> {
  const isTried = (finding: AssessedFinding): boolean =>
    !!finding.proof &&
    !finding.proof.stale &&
    (!finding.proof.reproduction?.testedFix || isFixTested(finding));
  return assess(run, (await readDismissals(folder)).dismissals)
    .filter((finding) => isOpen(finding) && !finding.remark && !isTried(finding))
    .sort((a, b) => compareSeverity(a.severity, b.severity));
}

/** Throws an InputError if these findings cannot be proved. */
export function checkProvable(run: Run, findings: readonly AssessedFinding[]): void {
  if (run.replay)
    throw new InputError(
      "The sample is a replay, so no model can answer. Review your own code to prove a finding.",
    );
  assertFinished(run);
  const closed = findings.find((finding) => !isOpen(finding));
  if (closed) throw new InputError(`Finding ${closed.id} was ${closed.state}, so there is nothing to prove.`);
}

type ProofFrontEnd = Pick<FrontEnd, "connect"> &
  Pick<Environment, "limits" | "signal" | "onEvent"> &
  Pick<ProofOrder, "onStart" | "onEnd">;

/** Tries to reproduce each finding and to test its fix, and stores the results with the review. */
export async function prove(
  run: Run,
  project: Project,
  findings: readonly AssessedFinding[],
  { testCommand, prove: proveFindings }: Consent,
  { connect, onStart, onEnd, ...rest }: ProofFrontEnd,
): Promise<ProofResult> {
  checkProvable(run, findings);
  const ids = [...new Set(findings.map(({ id }) => id))];
  if (ids.length === 0) return { run, left: [] };
  return proveFindings(
    run,
    { ...project, ...rest, model: await connect(run) },
    { ids, testCommand, onStart, onEnd },
  );
}
