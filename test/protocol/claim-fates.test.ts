import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compileDigest } from "../../src/protocol/rounds/digest";
import { distinctFindings, joinItems } from "../../src/protocol/rounds/join";
import { beginMerge, finishMerge } from "../../src/protocol/rounds/merge-claims";
import { addObservations } from "../../src/protocol/rounds/observations";
import { salvage, withRecoveredItems } from "../../src/protocol/rounds/salvage";
import { SUBMIT_REVIEW } from "../../src/protocol/rounds/submissions";
import { SPECIALISTS } from "../../src/protocol/roles";
import type { Claim } from "../../src/protocol/run/answers";
import type { Finding, Run } from "../../src/protocol/run/run";
import { createSanitiser } from "../../src/protocol/sanitise/sanitise";
import { assess, isOpen } from "../../src/protocol/synthesis/assess";
import { compareSeverity, RULING_VERDICTS, SEVERITIES, STANCES } from "../../src/protocol/vocabulary";
import {
  aClaim,
  aRebuttal,
  aResponse,
  aRuling,
  aRun,
  aVerification,
  citationAt,
  NOON,
} from "../support/builders";

const RUNS = { seed: 18, numRuns: 300 };
const sanitiser = createSanitiser([]);

/** Every line is a copy of every other, so a quote tells no two places apart. */
const COPIES = Array<string>(60).fill("pay(order);");
const SUMMARIES = [
  "A refund larger than the order is accepted.",
  "Every lookup scans the whole table.",
  "Reviewers must be assigned before merge, so the endpoint throws.",
  "```\npay(order);\n```",
];

const severity = fc.constantFrom(...SEVERITIES);
const few = <T>(item: fc.Arbitrary<T>, maxLength = 5) => fc.array(item, { maxLength });
const someClaims = few(
  fc
    .record({
      severity,
      summary: fc.constantFrom(...SUMMARIES),
      type: fc.constantFrom("LOGIC_BUG" as const, null),
      citation: fc.constantFrom(1, 20, 40).map((line) => citationAt(line, line, COPIES)),
    })
    .map((fields) => aClaim({ ...fields, title: fields.summary })),
);
/** A clerk that fails, or groups at random. */
const clerk = fc.option(
  few(
    fc.record({
      members: few(fc.nat(8)),
      type: fc.constant(""),
      description: fc.constantFrom("", ...SUMMARIES),
    }),
  ),
  { nil: undefined },
);
type Clerk = typeof clerk extends fc.Arbitrary<infer T> ? T : never;

const history = fc.record({
  claims: fc.tuple(someClaims, someClaims, someClaims),
  clerks: fc.tuple(clerk, clerk),
  struck: few(fc.nat(5), 2),
  stances: few(fc.record({ stance: fc.constantFrom(...STANCES), severity, sameAs: fc.nat(9) })),
  rulings: few(fc.record({ verdict: fc.constantFrom(...RULING_VERDICTS), severity })),
});

function merged(run: Run, origin: Finding["origin"], claims: Claim[], items: Clerk): Run {
  const listed = beginMerge(run, origin, claims, sanitiser);
  return { ...run, findings: finishMerge(run, listed, items && { items }, sanitiser).findings };
}

/** Checks that each claim that went into a finding of `before` went into an open one that is at least as grave. */
function expectNoneSwallowed(before: Run, after: Run, claims: Claim[]) {
  for (const known of assess(before, [])) {
    const taken = after.findings[known.id - 1]?.claims.filter((claim) => claims.includes(claim)) ?? [];
    for (const claim of taken) {
      expect(isOpen(known) && known.ruling?.verdict !== "rejected").toBe(true);
      expect(compareSeverity(known.severity, claim.severity)).toBeLessThanOrEqual(0);
    }
  }
}

describe("in any review", () => {
  it("each claim ends in exactly one finding, and none is swallowed", () => {
    const property = fc.property(
      history,
      ({ claims: [first, second, late], clerks, struck, stances, rulings }) => {
        const listed = merged(aRun({ findings: [] }), "r1", first, clerks[0]);
        const digest = compileDigest(2, listed.findings, [], listed.seed);
        expect(digest.order).toHaveLength(listed.findings.length);

        const items = digest.order.filter((id) => !struck.includes(id));
        const responses = items.flatMap((finding, at) => {
          const given = stances[at];
          return given
            ? aResponse(given.stance, { finding, severity: given.severity, sameAs: items[given.sameAs] })
            : [];
        });
        const answered: Run = {
          ...listed,
          findings: listed.findings.map((one) => ({ ...one, struck: struck.includes(one.id) })),
          digests: [{ ...digest, compiledAt: NOON }],
          rebuttals: SPECIALISTS.map((reviewer) => aRebuttal({ reviewer, responses })),
        };
        const debated = { ...answered, ...joinItems(answered, 2) };
        const remerged = merged(debated, "r2", second, clerks[1]);
        expectNoneSwallowed(debated, remerged, second);

        const ruled = rulings.map(({ verdict, severity }, at) =>
          aRuling(verdict, { finding: at + 1, severity }),
        );
        const verified = { ...remerged, verification: aVerification(...ruled) };
        const run = { ...verified, findings: addObservations(verified, late, sanitiser) };
        expectNoneSwallowed(verified, run, late);

        for (const claim of [...first, ...second, ...late]) {
          const holders = distinctFindings(run).flatMap((one) =>
            one.claims.filter((held) => held === claim).map(() => one),
          );
          expect(holders).toHaveLength(1);
          const [{ severity, claims }] = holders as [Finding];
          if (!late.includes(claim)) expect(compareSeverity(severity, claim.severity)).toBeLessThanOrEqual(0);
          else if (claims[0] !== claim)
            expect(claims.slice(0, claims.indexOf(claim)).map(lineOf)).toContain(lineOf(claim));
        }
      },
    );
    fc.assert(property, RUNS);
  });

  it("each finding of an answer or its repair is kept once, or reported as lost", () => {
    const faults = ["a.ts", "b.ts"].flatMap((file) =>
      SUMMARIES.slice(0, 2).map((summary) => ({
        file,
        line_start: 1,
        title: summary,
        summary,
        severity: "P2",
      })),
    );
    const attempt = fc.tuple(...faults.map(() => fc.constantFrom("valid", "invalid", "absent")));
    const answerOf = (states: string[]) => {
      const findings = faults.flatMap((fault, at) =>
        states[at] === "absent" ? [] : { ...fault, confidence: states[at] === "valid" ? 1 : "high" },
      );
      return salvage(SUBMIT_REVIEW, { verdict: "APPROVE", findings }, false);
    };
    const property = fc.property(attempt, attempt, (one, other) => {
      const { value, lost } = withRecoveredItems(answerOf(one), answerOf(other));
      const kept = faults.filter((_, at) => [one[at], other[at]].includes("valid"));
      const raised = faults.filter((_, at) => one[at] !== "absent" || other[at] !== "absent");
      const named = ({ file, title }: { file: string; title: string }) => file + title;
      expect(value.findings?.map(named).sort()).toEqual(kept.map(named).sort());
      expect(lost).toHaveLength(raised.length - kept.length);
    });
    fc.assert(property, RUNS);
  });
});

function lineOf({ citation }: Claim) {
  return citation.kind === "checked" && citation.lines.start;
}
