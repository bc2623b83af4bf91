import { checkCitation, indexFile, type Citation } from "../../src/protocol/citations/citation";
import type { Dismissal } from "../../src/protocol/citations/dismissal";
import { signatureOf } from "../../src/protocol/citations/signature";
import { reviewersFor } from "../../src/protocol/modes";
import { SPECIALISTS } from "../../src/protocol/roles";
import type {
  Claim,
  Rebuttal,
  Response,
  Round1Answer,
  Ruling,
  Verification,
} from "../../src/protocol/run/answers";
import { newRun } from "../../src/protocol/run/new-run";
import type { Finding, Run, Task } from "../../src/protocol/run/run";
import type { Snapshot } from "../../src/protocol/snapshot";
import type { RulingVerdict, Stance } from "../../src/protocol/vocabulary";

export const PATH = "src/orders.ts";
/** Midday, so that the date is the same in nearly every time zone. */
export const NOON = "2026-03-14T12:00:00.000Z";

/** Sixty lines, no two alike. */
const LINES = Array.from({ length: 60 }, (_, index) => `const total${index + 1} = add(${index + 1});`);
const TEXT = `${LINES.join("\n")}\n`;

export const GLOBAL: Citation = { kind: "global", file: "" };
export const MISQUOTED: Citation = {
  kind: "unvalidated",
  file: PATH,
  lines: { start: 7, end: 7 },
  quote: "invented();",
};

/** A checked citation of whole lines. */
export function citationAt(
  start: number,
  end = start,
  lines: readonly string[] = LINES,
  path = PATH,
): Citation {
  const quote = lines.slice(start - 1, end).join("\n");
  const file = indexFile({ path, text: lines.join("\n") });
  return checkCitation({ file: path, line_start: start, line_end: end, quote }, file);
}

/** Prose of exactly this length that repeats no digest line. */
export function evidenceOf(length: number, opening = "Tracing"): string {
  return `${`${opening} callers shows nothing guards this branch `.repeat(length).slice(0, length - 1)}.`;
}

export function aSnapshot(overrides: Partial<Snapshot> = {}): Snapshot {
  return {
    kind: "file",
    subject: `file:${PATH}`,
    title: PATH,
    prose: false,
    files: [{ path: PATH, text: TEXT, shown: [{ start: 1, end: LINES.length }] }],
    supplied: [],
    rules: [],
    exclude: [],
    notReviewed: [],
    notes: [],
    ...overrides,
  };
}

export function aClaim(overrides: Partial<Claim> = {}): Claim {
  return {
    author: "security",
    type: "LOGIC_BUG",
    severity: "P1",
    title: "Refunds can exceed the order",
    summary: "A refund larger than the order is accepted.",
    body: "Nothing compares the amount with what was paid.",
    citation: citationAt(10),
    fix: "Compare the amount with the order first.",
    replacement: null,
    confidence: 0.8,
    criterion: "Money is never lost",
    ...overrides,
  };
}

/** Takes the fields of the finding and of its one claim together. */
export function aFinding(overrides: Partial<Finding & Claim> = {}): Finding {
  const { id = 1, origin = "r1", struck = false, exclusion, description, claims, ...rest } = overrides;
  const claim = claims?.[0] ?? aClaim(rest);
  return {
    ...{ id, origin, struck, exclusion },
    claims: claims ?? [claim],
    type: claim.type,
    severity: rest.severity ?? claim.severity,
    description: description ?? claim.summary,
  };
}

/** Findings numbered from 1, each on a line of its own. */
export function findingsOf(...overrides: Partial<Finding & Claim>[]): Finding[] {
  return overrides.map((one, index) => aFinding({ id: index + 1, citation: citationAt(index + 1), ...one }));
}

export function aReview(overrides: Partial<Round1Answer> = {}): Round1Answer {
  return {
    reviewer: "security",
    verdict: "NEEDS WORK",
    assessment: "The risk is medium.",
    checksRun: [],
    underRead: false,
    claims: [],
    lost: [],
    ...overrides,
  };
}

export function aResponse(stance: Stance, overrides: Partial<Response> = {}): Response {
  const finding = overrides.finding === undefined ? 1 : overrides.finding;
  return {
    item: finding ?? 99,
    finding,
    stance,
    evidence: evidenceOf(100),
    citation: citationAt(12),
    ...overrides,
  };
}

export function aRebuttal(overrides: Partial<Rebuttal> = {}): Rebuttal {
  return {
    round: 2,
    reviewer: "security",
    verdict: "NEEDS WORK",
    drifted: false,
    responses: [],
    claims: [],
    lost: [],
    ...overrides,
  };
}

type Said = Stance | Response | Response[];

/** Round 2, with one argument for each specialist in seat order. A bare stance is on finding 1. */
export function debate(...said: Said[]): Rebuttal[] {
  return said.map((one, seat) =>
    aRebuttal({
      reviewer: SPECIALISTS[seat],
      responses: typeof one === "string" ? [aResponse(one)] : [one].flat(),
    }),
  );
}

export function aRuling(verdict: RulingVerdict, overrides: Partial<Ruling> = {}): Ruling {
  return {
    finding: 1,
    verdict,
    severity: "P1",
    evidence: evidenceOf(100, "Verifying"),
    citation: citationAt(14),
    counted: true,
    ...overrides,
  };
}

export function aVerification(...rulings: Ruling[]): Verification {
  return { rulings, required: rulings.map(({ finding }) => finding), checksRun: [], lost: [] };
}

export function aTask(overrides: Partial<Task> = {}): Task {
  return { step: "r1", role: "security", status: "done", detail: "", at: NOON, ...overrides };
}

export function aDismissal({ claims, severity }: Finding, reason = "It is intended."): Dismissal {
  return { id: "one", date: "2026-03-01", reason, severity, signature: signatureOf(claims) };
}

/** A finished Standard run in which all answered Round 1. Its digest lists the findings in order of id. */
export function aRun(overrides: Partial<Run> = {}): Run {
  const { mode = "standard", snapshot = aSnapshot(), findings = [] } = overrides;
  const order = findings.filter((one) => one.origin === "r1" && !one.exclusion).map(({ id }) => id);
  const claims = findings.filter(({ origin }) => origin === "r1").flatMap((finding) => finding.claims);
  const reviewers = reviewersFor(mode, snapshot.prose);
  return {
    ...newRun(snapshot, { mode, criteria: "", reviewDigest: false, verify: true }),
    verify: overrides.verification !== undefined,
    seed: "seed",
    startedAt: NOON,
    updatedAt: NOON,
    model: "test-model",
    status: "finished",
    step: "done",
    number: 1,
    reviews: reviewers.map((reviewer) =>
      aReview({
        reviewer,
        verdict: claims.some(({ severity }) => severity !== "P3") ? "NEEDS WORK" : "APPROVE",
        claims: claims.filter(({ author }) => (reviewers.length > 1 ? author === reviewer : true)),
      }),
    ),
    digests: mode === "two-pass" ? [] : [{ round: 2, order, splitPoints: [], compiledAt: NOON }],
    ...overrides,
  };
}
