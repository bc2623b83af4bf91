import { Option } from "commander";
import { MODES } from "../../protocol/modes";
import { adviceOn, formatMetric, METRIC_COLUMNS } from "../../protocol/synthesis/metrics";
import { stringify } from "../../report/formats/json";
import { terminalLine } from "../../report/formats/text";
import { headlineOf, spendOf } from "../../report/phrases";
import { committedWarning, isCommitted } from "../../runner/committed";
import { listReviews, type ListedReview } from "../../runner/stored";
import { readMetrics } from "../../store/metrics-file";
import { formatDate } from "../../util/wording";
import { EXIT } from "../exit";
import { locateRun, openProject, projectOfChanges } from "../open-project";
import type { LocationOptions, OutputOptions } from "../options";
import { printResult } from "../output";
import { alignColumns, print, printStatus } from "../terminal";

// The commands that read stored reviews.

export async function show(
  slug: string | undefined,
  options: LocationOptions & OutputOptions,
): Promise<number> {
  const { run, project } = await locateRun(slug, options);
  const code = await printResult(run, project, options);
  if (!(await isCommitted(project.folder, run.slug))) return code;
  printStatus(committedWarning(run.slug));
  return EXIT.noResult;
}

export const listOptions = (): Option[] => [
  new Option("--format <format>", "the output format").choices(["text", "json"]).default("text"),
];

/** Prints the latest review of each slug, which is the one that the other commands act on. */
export async function list(options: LocationOptions & { format: "text" | "json" }): Promise<number> {
  const { folder } = await projectOfChanges(options);
  const { reviews, problems } = await listReviews([folder, (await openProject(options)).folder]);
  for (const problem of problems) printStatus(problem);
  if (options.format === "json") await print(stringify(reviews.map(jsonOf)));
  else if (reviews.length === 0) printStatus(`There are no reviews in ${folder.locate("")}.`);
  else await print(`${alignColumns([HEADER, ...reviews.map(rowOf)]).join("\n")}\n`);
  return EXIT.ok;
}

export async function metrics(options: LocationOptions): Promise<number> {
  const { rows, problems } = await readMetrics((await openProject(options)).folder);
  for (const problem of problems) printStatus(problem);
  const lines = alignColumns([
    METRIC_COLUMNS,
    ...rows.map((row) => METRIC_COLUMNS.map((column) => formatMetric(row, column))),
  ]);
  await print(`${[...(rows.length > 0 ? [...lines, ""] : []), ...adviceOn(rows)].join("\n")}\n`);
  return EXIT.ok;
}

const HEADER = ["Slug", "Date", "Mode", "Result", "Findings", "Cost", "Title"];

function rowOf(review: ListedReview): string[] {
  const { slug, startedAt, mode, status, title } = review;
  const result = headlineOf(review) + (status === "incomplete" ? " (incomplete)" : "");
  const findings = String(review.standing);
  return [
    slug,
    formatDate(startedAt),
    MODES[mode].name,
    result,
    findings,
    spendOf(review),
    terminalLine(title),
  ];
}

function jsonOf(review: ListedReview): Record<string, unknown> {
  const { id, slug, title, mode, status, verdict, startedAt, cost, standing: findings } = review;
  return { id, slug, title, mode, status, verdict, findings, started_at: startedAt, cost_usd: cost };
}
