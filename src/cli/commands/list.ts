import { Option } from "commander";
import { MODES } from "../../protocol/modes";
import { sectionsOf } from "../../protocol/synthesis/sections";
import { synthesise, type Synthesis } from "../../protocol/synthesis/synthesis";
import { formatDate } from "../../util/wording";
import { stringify } from "../../report/formats/json";
import { headlineOf, spendOf } from "../../report/phrases";
import { terminalLine } from "../../report/formats/text";
import { readDismissals } from "../../store/dismissals";
import type { OutputFolder } from "../../store/folder";
import { listLatestRuns, newestFirst } from "../../store/runs";
import { EXIT } from "../exit";
import { locationOfChanges, openLocation } from "../open-location";
import type { LocationOptions } from "../options";
import { alignColumns, printStatus } from "../terminal";

export const listOptions = (): Option[] => [
  new Option("--format <format>", "the output format").choices(["text", "json"]).default("text"),
];

/** Prints the latest review of each slug, which is the one that the other commands act on. */
export async function list(options: LocationOptions & { format: "text" | "json" }): Promise<number> {
  const [{ folder }, reviews] = [await locationOfChanges(options), await storedReviews(options)];
  if (options.format === "json") process.stdout.write(stringify(reviews.map(jsonOf)));
  else if (reviews.length === 0) printStatus(`There are no reviews in ${folder.locate("")}.`);
  else process.stdout.write(`${alignColumns([HEADER, ...reviews.map(rowOf)]).join("\n")}\n`);
  return EXIT.ok;
}

/** The latest review of each slug, newest first. */
export async function storedReviews(options: LocationOptions): Promise<Synthesis[]> {
  const [{ folder }, outer] = [await locationOfChanges(options), await openLocation(options)];
  const folders = folder.root === outer.folder.root ? [folder] : [folder, outer.folder];
  return (await Promise.all(folders.map(reviewsIn))).flat().sort(newestFirst);
}

async function reviewsIn(folder: OutputFolder): Promise<Synthesis[]> {
  const [stored, { dismissals, problems }] = [await listLatestRuns(folder), await readDismissals(folder)];
  for (const problem of [...stored.problems, ...problems]) printStatus(problem);
  return stored.runs.map((run) => synthesise(run, dismissals));
}

const HEADER = ["Slug", "Date", "Mode", "Result", "Findings", "Cost", "Title"];

function rowOf(review: Synthesis): string[] {
  const { slug, startedAt, mode, status, title } = review;
  const result = headlineOf(review) + (status === "incomplete" ? " (incomplete)" : "");
  const findings = String(sectionsOf(review).standing.length);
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

function jsonOf(review: Synthesis): Record<string, unknown> {
  const { id, slug, title, mode, status, verdict, startedAt, cost } = review;
  const findings = sectionsOf(review).standing.length;
  return { id, slug, title, mode, status, verdict, findings, started_at: startedAt, cost_usd: cost };
}
