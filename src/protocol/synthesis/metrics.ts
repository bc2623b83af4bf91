import { digestItems } from "../rounds/digest";
import { stepsOf } from "../run/kinds";
import type { Run } from "../run/run";
import { sectionsOf } from "./sections";
import { synthesise } from "./synthesis";
import { formatDate } from "../../util/wording";

export const METRIC_COLUMNS = [
  "date",
  "slug",
  "verdict_change_rate",
  "uncertain_rate",
  "r1_finding_count",
  "r2_new_finding_count",
  "high_finding_count",
  "unresolved_disagreement_count",
] as const;

export type Measure = Exclude<(typeof METRIC_COLUMNS)[number], "date" | "slug">;
export type MetricsRow = { date: string; slug: string } & Record<Measure, number>;

const RUNS_BEFORE_ADVICE = 10;

/** The row of a finished run. A replay has none, nor has a run that did not hold Round 2 itself. */
export function metricsOf(run: Run): MetricsRow | undefined {
  const second = run.rebuttals.filter(({ round }) => round === 2);
  if (run.replay || !stepsOf(run).includes("merge-r2") || second.length === 0) return undefined;
  const synthesis = synthesise(run, []);
  const uncertain = second
    .flatMap(({ responses }) => responses)
    .filter(({ stance, finding }) => stance === "UNCERTAIN" && finding !== null);
  const reviewers = new Set(second.map(({ reviewer }) => reviewer)).size;
  return {
    date: formatDate(run.updatedAt),
    slug: run.slug,
    verdict_change_rate: synthesis.seats.filter(({ changed }) => changed).length / reviewers,
    uncertain_rate: uncertain.length / (digestItems(run, 2).length * reviewers),
    r1_finding_count: run.findings.filter(({ origin }) => origin === "r1").length,
    r2_new_finding_count: second.flatMap(({ claims }) => claims).length,
    high_finding_count: synthesis.findings.filter(({ tier }) => tier === "HIGH").length,
    unresolved_disagreement_count: sectionsOf(synthesis).disagreements.length,
  };
}

export function formatMetric(row: MetricsRow, column: keyof MetricsRow): string {
  const value = row[column];
  return typeof value === "number" && column.endsWith("_rate") ? value.toFixed(2) : String(value);
}

/** The protocol's guidance, or a line that says why there is none. */
export function adviceOn(rows: readonly MetricsRow[]): string[] {
  if (rows.length < RUNS_BEFORE_ADVICE) {
    return [`Advice appears after ${RUNS_BEFORE_ADVICE} reviews with a Round 2 (${rows.length} so far).`];
  }
  const total = (measure: Measure): number => rows.reduce((sum, row) => sum + row[measure], 0);
  // Round, so that floating-point error cannot push a mean over its threshold.
  const rate = (measure: Measure): number => Number((total(measure) / rows.length).toFixed(6));
  const advice: [boolean, string][] = [
    [
      total("r2_new_finding_count") * 10 < total("r1_finding_count"),
      "Round 2 adds under 10% to Round 1's findings. For low stakes, one round (Quick) is enough.",
    ],
    [rate("verdict_change_rate") > 0.6, "Over 60% of reviewers change their verdict. Suspect herding."],
    [rate("uncertain_rate") === 0, "Reviewers are never UNCERTAIN. Suspect overconfidence."],
    [rate("uncertain_rate") > 0.5, "Over 50% of responses are UNCERTAIN. Suspect avoidance."],
  ];
  const given = advice.filter(([applies]) => applies).map(([, text]) => text);
  return given.length > 0 ? given : ["Every measure is in its healthy range."];
}
