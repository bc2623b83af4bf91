import type { AgainSummary } from "../../protocol/again/summary";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { type Citation, linesInFile } from "../../protocol/citations/citation";
import { createsFile, rangeOf, type Edit } from "../../protocol/fixes/edit";
import type { Omission } from "../../protocol/snapshot";
import type { Decision } from "../../protocol/synthesis/decision";
import type { Seat } from "../../protocol/synthesis/seat-verdicts";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { findersOf, heldAsBlocking } from "../votes";
import { NO_USAGE, type Usage } from "../../protocol/usage";
import { proofJson } from "../proof";

/** The v1 envelope, the same in every mode. Its names are public: add to it, and change nothing. */
export function toJson(synthesis: Synthesis): string {
  const { id, slug, number = null, title, mode, model, replay, status, verdict, confidence } = synthesis;
  const { rationale, warnings, notes, reviewed, rules, usage, cost } = synthesis;
  return stringify({
    schema_version: "v1",
    ...(synthesis.again && { again: againJson(synthesis.again) }),
    ...(synthesis.decision && { decision: decisionJson(synthesis.decision) }),
    findings: synthesis.findings.toSorted((a, b) => a.id - b.id).map(findingJson),
    checks_run: synthesis.checksRun,
    reviewers: synthesis.seats.map((seat) => reviewerJson(seat, synthesis.findings)),
    run: {
      ...{ id, slug, number, title, mode, model, replay, status, verdict, confidence },
      ...(synthesis.seatModels && { seat_models: synthesis.seatModels }),
      ...{ rationale, warnings, notes, reviewed, rules },
      not_reviewed: synthesis.notReviewed.map(omissionJson),
      gaps: synthesis.gaps.map(gapJson),
      resumable: synthesis.resumable,
      usage: usageJson(usage),
      cost_usd: cost === null ? null : Number(cost.toFixed(6)),
    },
  });
}

/** The envelope when there was nothing to review, and so no run. */
export function emptyEnvelope(
  mode: Synthesis["mode"],
  rationale: string,
  notReviewed: Synthesis["notReviewed"] = [],
): string {
  const status = notReviewed.some(({ gap }) => gap) ? "incomplete" : "complete";
  const omitted = notReviewed.map(omissionJson);
  const gaps = notReviewed.flatMap(({ path, reason, gap }) =>
    gap
      ? gapJson({ kind: "unread-file", path, detail: reason, message: `${path} was not reviewed: ${reason}` })
      : [],
  );
  const run = {
    ...{ id: null, slug: null, number: null, title: null, mode, model: null, replay: false },
    ...{ status, verdict: null, confidence: null, rationale, warnings: [rationale], gaps, resumable: false },
    ...{ notes: [], reviewed: [], rules: [], not_reviewed: omitted, usage: usageJson(NO_USAGE), cost_usd: 0 },
  };
  return stringify({ schema_version: "v1", findings: [], checks_run: [], reviewers: [], run });
}

function gapJson({
  kind,
  step,
  role,
  part,
  path,
  message,
}: Synthesis["gaps"][number]): Record<string, unknown> {
  return {
    kind,
    step: step ?? null,
    role: role ?? null,
    part: part === undefined ? null : part + 1,
    path: path ?? null,
    message,
  };
}

export function omissionJson({ path, reason, gap }: Omission): Record<string, unknown> {
  return { path, reason, ...(gap && { gap }) };
}

/** JSON that is also safe to print: what `JSON.stringify` leaves raw can include terminal control characters. */
export function stringify(value: unknown): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, 2).replace(/[\u007F-\u009F\u202A-\u202E\u2066-\u2069]/g, escape)}\n`;
}

function findingJson(finding: AssessedFinding): Record<string, unknown> {
  const { id, severity, title, summary, body, confidence, type, tier, flags, state } = finding;
  const { fix, replacement, claims, remark, joined } = finding;
  const ruling = finding.ruling ?? finding.unverifiable;
  return {
    ...{ id, severity, title, summary, body, ...citationJson(finding.citation), confidence },
    criterion: finding.criterion || null,
    verdict: ruling?.verdict ?? null,
    evidence: ruling ? [ruling.evidence, ...rediscoveries(finding)].join(" ") : null,
    ...{ type, tier, flags, state, original_severity: finding.originalSeverity, fix, replacement },
    fix_state: finding.fixState,
    fix_problem: finding.fixProblem ?? null,
    edits: finding.edits.map(editJson),
    proof: proofJson(finding),
    ...{ remark, joined, also_reported: finding.otherSummaries },
    locations: finding.locations.map((place) => ({
      file: place.file,
      line_start: linesInFile(place).start,
      line_end: linesInFile(place).end,
    })),
    raised_by: [...new Set(claims.map(({ author }) => author))],
    found_independently_by: findersOf(finding),
    members: claims.map(({ author, severity, title, summary, citation, triggeredBy = null }) => ({
      ...{ raised_by: author, severity, title, summary, ...citationJson(citation) },
      triggered_by: triggeredBy,
    })),
    ...followUpJson(finding),
    exclusion: finding.exclusion ?? null,
    dismissal: finding.dismissal ? { date: finding.dismissal.date, reason: finding.dismissal.reason } : null,
    responses: finding.responses.map(
      ({ reviewer, round, stance, severity = null, evidence, citation, fault, own }) => ({
        ...{ reviewer, round, stance, severity, evidence, ...citationJson(citation) },
        counted: !fault,
        independent: !own,
      }),
    ),
  };
}

function editJson(edit: Edit): Record<string, unknown> {
  const lines = createsFile(edit) ? undefined : rangeOf(edit);
  return {
    ...{ file: edit.file, line_start: lines?.start ?? null, line_end: lines?.end ?? null },
    ...{ old: edit.anchor.lines.join("\n"), new: edit.lines.join("\n") },
  };
}

function reviewerJson(seat: Seat, findings: readonly AssessedFinding[]): Record<string, unknown> {
  const { reviewer, verdict, verdicts, assessment, advice, recommendation } = seat;
  return {
    ...{ reviewer, verdict, assessment },
    rounds: verdicts.map(({ round, verdict, drifted }) => ({ round, verdict, counted: !drifted })),
    blocking_findings: heldAsBlocking(reviewer, findings).map(({ id }) => id),
    recommendation: recommendation && {
      option: recommendation.option || null,
      reason: recommendation.reason,
      settled_by: recommendation.settledBy,
    },
    answers: advice?.answers,
    checks: advice?.checks.map(({ citation, ...check }) => ({ ...check, ...citationJson(citation) })),
  };
}

function decisionJson({ leader, options }: Decision): Record<string, unknown> {
  return {
    recommended: leader?.name ?? null,
    options: options.map(({ name, recommendedBy, views }) => ({
      name,
      recommended_by: recommendedBy,
      views,
    })),
  };
}

function againJson({ after, fixed, stillOpen, added }: AgainSummary): Record<string, unknown> {
  const ids = (findings: readonly AssessedFinding[]): number[] => findings.map(({ id }) => id);
  return { since_review: after, fixed: ids(fixed), still_open: ids(stillOpen), new: ids(added) };
}

/** Present only on a finding that Review Again checked, or that a user replied to. */
function followUpJson({ fixed, stillOpen, replies }: AssessedFinding): Record<string, unknown> {
  const recheck = fixed ?? stillOpen;
  return {
    recheck: recheck && {
      status: fixed ? "fixed" : "open",
      evidence: recheck.evidence,
      ...citationJson(recheck.citation),
    },
    replies: replies?.map(({ citation, ...reply }) => ({ ...reply, ...citationJson(citation) })),
  };
}

/** What the verifier raised as new, though this finding had it already. */
function rediscoveries({ claims }: AssessedFinding): string[] {
  return claims.filter(({ author }) => author === "verifier").map(({ summary }) => summary);
}

function citationJson(citation: Citation): Record<string, string | number | null> {
  const lines = citation.kind === "checked" ? linesInFile(citation) : undefined;
  const cell = citation.kind === "checked" ? citation.cell : undefined;
  return {
    file: citation.file || null,
    line_start: lines?.start ?? null,
    line_end: lines?.end ?? null,
    ...(cell && { cell: cell.number, cell_line_start: cell.lines.start, cell_line_end: cell.lines.end }),
    quote: citation.kind === "global" ? null : citation.quote,
  };
}

function usageJson({ input, output, cacheRead, cacheWrite }: Usage): Record<string, number> {
  return {
    input_tokens: input,
    output_tokens: output,
    cache_read_input_tokens: cacheRead,
    cache_creation_input_tokens: cacheWrite,
  };
}
