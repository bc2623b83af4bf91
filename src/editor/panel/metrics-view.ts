import { basename } from "node:path";
import { messageOf } from "../../util/input-error";
import { adviceOn, type Measure, type MetricsRow } from "../../protocol/synthesis/metrics";
import { readMetrics } from "../../store/metrics-file";
import type { ReviewLocations } from "../locations/locations";
import type { MetricsView } from "./messages";

const RUNS_CHARTED = 40;

const CHARTS: [Measure, string][] = [
  ["r1_finding_count", "Findings in Round 1"],
  ["r2_new_finding_count", "New findings in Round 2"],
  ["high_finding_count", "Findings that survived challenge"],
  ["unresolved_disagreement_count", "Unresolved disagreements"],
  ["verdict_change_rate", "Reviewers who changed verdict"],
  ["uncertain_rate", "Uncertain responses"],
];

export async function metricsView(locations: ReviewLocations): Promise<MetricsView> {
  const places = [
    ...locations
      .roots()
      .map((root) => ({ name: basename(root.fsPath), open: () => locations.at(root).folder })),
    { name: "Outside the workspace", open: () => locations.standaloneFolder },
  ];
  const folders: MetricsView["folders"] = [];
  for (const { name, open } of places) {
    const { rows, problems } = await Promise.resolve()
      .then(() => readMetrics(open()))
      .catch((error: unknown) => ({ rows: [], problems: [messageOf(error)] }));
    if (rows.length + problems.length === 0) continue;
    const recent = rows.slice(-RUNS_CHARTED);
    const runs = recent.map(({ date, slug }) => `${date} ${slug}`);
    const charts =
      recent.length === 0 ? [] : CHARTS.map(([measure, title]) => chartOf(recent, measure, title));
    folders.push({ name, problems, advice: adviceOn(rows), runs, charts });
  }
  return { kind: "metrics", folders };
}

function chartOf(
  rows: readonly MetricsRow[],
  measure: Measure,
  name: string,
): MetricsView["folders"][number]["charts"][number] {
  const isRate = measure.endsWith("_rate");
  const format = (value: number): string =>
    isRate ? `${Math.round(value * 100)}%` : String(Number(value.toFixed(1)));
  const values = rows.map((row) => row[measure]);
  const mean = format(values.reduce((sum, value) => sum + value, 0) / values.length);
  return { name, values, texts: values.map(format), top: Math.max(1, ...values), mean };
}
