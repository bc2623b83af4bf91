import { againSentence, summariseAgain, type AgainSummary } from "../again/summary";
import { isAboutEdit } from "../run/kinds";
import { assess, type AssessedFinding } from "./assess";
import { decide, decisionSentence, type Decision } from "./decision";
import { asksForAdvice } from "../run/advice";
import { hasStep } from "../modes";
import { filesOfFailedParts } from "../run/parts";
import { canContinue, canResume } from "../run/progress";
import { round3Trigger } from "../rounds/digest";
import type { Dismissal } from "../citations/dismissal";
import type { Role } from "../roles";
import type { Run } from "../run/run";
import { describeModels, seatModelsOf } from "../run/seat-models";
import { seatOf, type Seat } from "./seat-verdicts";
import { isSameFault, signatureOf, type FindingSignature } from "../citations/signature";
import type { Omission } from "../snapshot";
import { conclude, confidenceOf, remedyFor, type Conclusion } from "./verdict";
import { describeGap, gapWarnings, warningsOf } from "./warnings";
import { gapsOf } from "./account";
import type { Gap } from "../run/gap";

/** The result of a run as plain data, from which every report and view is drawn. */
export interface Synthesis
  extends
    Conclusion,
    Pick<
      Run,
      "id" | "slug" | "number" | "mode" | "model" | "replay" | "startedAt" | "usage" | "cost" | "elapsedMs"
    > {
  title: string;
  /** Names each model, with the roles of those that are not the main one. */
  models: string;
  /** The model of each role. Undefined when all use the main model. */
  seatModels: Partial<Record<Role, string>> | undefined;
  status: "running" | "complete" | "incomplete" | "paused" | "failed" | "cancelled";
  /** Null until the run has finished. */
  confidence: number | null;
  seats: Seat[];
  /** Set when the review of a document has finished. The rationale then begins with who recommends what. */
  decision: Decision | undefined;
  warnings: string[];
  /** What keeps it from being complete. */
  gaps: (Gap & { message: string })[];
  /** Resume would ask for answers that it lacks. */
  resumable: boolean;
  /** Notes about the reviewed files, such as a guessed encoding. */
  notes: string[];
  /** All findings in rank order, including the refuted and dismissed ones. */
  findings: AssessedFinding[];
  /** `debated`: a reviewer answered in Round 2. `verified`: the verifier answered. */
  debated: boolean;
  verified: boolean;
  /** The `continue` command can be run on it. */
  continuable: boolean;
  /** Set in Extended mode. */
  round3: { triggered: boolean; percent: number } | undefined;
  checksRun: string[];
  reviewed: string[];
  /** The rule files that reviewers were given. */
  rules: string[];
  notReviewed: Omission[];
  /** Set when Review Again has finished. The rationale then begins with its counts. */
  again: AgainSummary | undefined;
  /** The slug's last review, and those of its findings that this one does not report. */
  previous: { number: number; gone: FindingSignature[] } | undefined;
}

const UNFINISHED: Record<Exclude<Run["status"], "finished">, string> = {
  new: "The review has not started.",
  running: "The review is still running.",
  paused: "The review is paused.",
  failed: "The review failed.",
  cancelled: "The review was cancelled. It can be resumed.",
};

export function synthesise(run: Run, dismissals: readonly Dismissal[]): Synthesis {
  const { id, slug, number, mode, model, replay, startedAt, usage, cost, elapsedMs, snapshot } = run;
  const findings = assess(run, dismissals);
  const seats = run.reviewers.map((reviewer) => seatOf(run, reviewer));
  const gaps = gapsOf(run);
  const unanswered = filesOfFailedParts(run);
  // Review Again asks for no new advice, and the old is about an earlier text.
  const decision =
    run.status === "finished" && !isAboutEdit(run) && asksForAdvice(snapshot) ? decide(seats) : undefined;
  const outcome: Pick<Synthesis, "status" | "confidence" | keyof Conclusion> =
    run.status === "finished"
      ? {
          ...conclude(run, findings, seats, gaps),
          status: gaps.length > 0 ? "incomplete" : "complete",
          confidence: confidenceOf(findings, seats, decision),
        }
      : {
          status: run.status === "new" ? "running" : run.status,
          confidence: null,
          verdict: null,
          rationale: run.halt?.message ?? UNFINISHED[run.status],
        };
  const again = run.again && run.status === "finished" ? summariseAgain(run.again, findings) : undefined;
  const resumable = !replay && canResume(run);
  const advice = outcome.status === "incomplete" ? [`This review is incomplete. ${remedyFor(run)}`] : [];

  return {
    ...{ id, slug, number, mode, model, replay, startedAt, usage, cost, elapsedMs, seats, findings },
    models: describeModels(run),
    seatModels: seatModelsOf(run),
    ...outcome,
    rationale: [again && againSentence(again), decision && decisionSentence(decision), outcome.rationale]
      .filter(Boolean)
      .join(" "),
    again,
    decision,
    title: snapshot.title,
    warnings: [...advice, ...gapWarnings(run, gaps), ...warningsOf(run, findings, gaps)],
    gaps: gaps.map((gap) => ({ ...gap, message: describeGap(run, gap) })),
    resumable,
    notes: snapshot.notes,
    debated: run.rebuttals.length > 0,
    verified: run.verification !== undefined,
    round3:
      hasStep(mode, "r3") && !isAboutEdit(run) && run.status === "finished"
        ? round3Trigger(run.findings)
        : undefined,
    continuable: !replay && canContinue(run),
    checksRun: [...new Set([...run.reviews, run.verification].flatMap((answer) => answer?.checksRun ?? []))],
    rules: snapshot.rules.map(({ path }) => path),
    reviewed: snapshot.files
      .map(({ path }) => path)
      .filter((path) => !unanswered.some((one) => one.path === path)),
    notReviewed: [...snapshot.notReviewed, ...unanswered],
    previous:
      run.previous && !isAboutEdit(run)
        ? { number: run.previous.number, gone: unreported(run.previous.findings, findings) }
        : undefined,
  };
}

function unreported(
  earlier: readonly FindingSignature[],
  findings: readonly AssessedFinding[],
): FindingSignature[] {
  const reported = findings
    .filter(({ state }) => state !== "refuted")
    .map(({ claims }) => signatureOf(claims));
  return earlier.filter((signature) => !reported.some((other) => isSameFault(signature, other)));
}
