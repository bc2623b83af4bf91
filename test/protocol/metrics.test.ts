import { describe, expect, it } from "vitest";
import { adviceOn, metricsOf, type MetricsRow } from "../../src/protocol/synthesis/metrics";
import { aClaim, aResponse, aRun, debate, findingsOf } from "../support/builders";

describe("the metrics of a run", () => {
  const doubt = aResponse("UNCERTAIN", { finding: 2 });
  const rebuttals = debate(
    [aResponse("AGREE"), doubt],
    "AGREE",
    "DISAGREE",
    aResponse("UNCERTAIN", { finding: null }),
  );
  Object.assign(rebuttals[0]!, { verdict: "REJECT", claims: [aClaim(), aClaim()] });
  Object.assign(rebuttals[2]!, { verdict: "SIMPLIFY FURTHER", claims: [aClaim()] });
  const run = aRun({ findings: findingsOf({}, {}, { origin: "r2" }), rebuttals });

  it("follow the protocol's definitions", () => {
    expect(metricsOf(run)).toEqual({
      date: expect.stringMatching(/^2026-03-1[45]$/),
      slug: run.slug,
      verdict_change_rate: 1 / 4,
      uncertain_rate: 1 / 8,
      r1_finding_count: 2,
      r2_new_finding_count: 3,
      high_finding_count: 1,
      unresolved_disagreement_count: 1,
    });
  });

  it("do not exist for a replay, or without a Round 2", () => {
    expect(metricsOf({ ...run, replay: true })).toBeUndefined();
    expect(metricsOf({ ...run, rebuttals: [] })).toBeUndefined();
  });
});

describe("advice", () => {
  const HEALTHY: MetricsRow = {
    date: "2026-03-14",
    slug: "a",
    verdict_change_rate: 0.2,
    uncertain_rate: 0.1,
    r1_finding_count: 3,
    r2_new_finding_count: 1,
    high_finding_count: 1,
    unresolved_disagreement_count: 1,
  };
  const rows = (count: number, row: Partial<MetricsRow> = {}) =>
    Array.from({ length: count }, () => ({ ...HEALTHY, ...row }));
  const barren = { r2_new_finding_count: 0 };

  it.each([
    ["nine runs", rows(9, { uncertain_rate: 0 }), "(9 so far)"],
    ["new findings at 10%", [...rows(3), ...rows(7, barren)], "healthy"],
    ["new findings under 10%", [...rows(2), ...rows(8, barren)], "one round"],
    ["changes at 60%", rows(10, { verdict_change_rate: 0.6 }), "healthy"],
    ["changes at 61%", rows(10, { verdict_change_rate: 0.61 }), "herding"],
    ["no UNCERTAIN", rows(10, { uncertain_rate: 0 }), "overconfidence"],
    ["UNCERTAIN at 50%", rows(10, { uncertain_rate: 0.5 }), "healthy"],
    ["UNCERTAIN at 51%", rows(10, { uncertain_rate: 0.51 }), "avoidance"],
  ])("on %s", (_, given, words) => {
    expect(adviceOn(given)).toEqual([expect.stringContaining(words)]);
  });
});
