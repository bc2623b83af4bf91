import { alignColumns } from "../../../src/cli/terminal";
import { MODES, type Mode } from "../../../src/protocol/modes";
import { terminalLine } from "../../../src/report/formats/text";
import { totalCost } from "../reviews";
import { placeOf, type Fault } from "./judgement";
import type { Finding, Review } from "./results";
import type { Match, Score } from "./score";

/** One case in one mode. */
export interface Result {
  id: string;
  mode: Mode;
  review: Review | undefined;
  score: Score;
  /** Why its findings could not be scored. Its faults then count as missed. */
  gap?: string;
}

const COLUMNS = [
  ...["Shown", "Useful", "Repeats", "Noise", "Precision", "Recall", "Must", "F1"],
  ...["Cost", "Estimate", "Requests"],
];

/** Each mode's cases, misses, repeats and noise, and then one row for each mode. */
export function report(modes: readonly Mode[], results: readonly Result[]): string {
  const of = (mode: Mode): Result[] => results.filter((result) => result.mode === mode);
  const details = modes.map((mode) => {
    const models = new Set(of(mode).flatMap(({ review }) => review?.run.model ?? []));
    return [
      [MODES[mode].name, ...models].join(", "),
      ...alignColumns([["Case", ...COLUMNS], ...of(mode).map((result) => [result.id, ...figures([result])])]),
      ...of(mode).flatMap(problems).map(terminalLine),
    ].join("\n");
  });
  const summary = [
    "All cases. Cost, estimate and requests are means for one review.",
    ...alignColumns([["Mode", ...COLUMNS], ...modes.map((mode) => [MODES[mode].name, ...figures(of(mode))])]),
    ...results.flatMap(({ id, mode, gap }) =>
      gap ? `NOT COMPARABLE: ${id} in ${MODES[mode].name} ${gap}, so its faults count as missed.` : [],
    ),
  ];
  return [...details, summary.join("\n")].join("\n\n");
}

function figures(results: readonly Result[]): string[] {
  const all = <T>(list: (score: Score) => T[]): T[] => results.flatMap(({ score }) => list(score));
  const counts = (["useful", "repeats", "noise"] as const).map((kind) => all((score) => score[kind]).length);
  const [useful = 0] = counts;
  const shown = counts.reduce((sum, count) => sum + count);
  const expected = all((score) => score.expected);
  const missed = all((score) => score.misses).map(({ fault }) => fault);
  const found = expected.length - missed.length;
  const must = (faults: Fault[]): number => faults.filter(({ grade }) => grade === "must").length;
  const [precision, recall] = [useful / shown, found / expected.length];

  const reviews = results.flatMap(({ review }) => review ?? []);
  const mean = (value: (review: Review) => number | null): number =>
    (totalCost(reviews.map(value)) ?? NaN) / reviews.length;
  const cost = mean(({ run }) => run.cost_usd);
  const estimate = mean(({ evaluation }) => evaluation.estimate_usd);
  const error = Math.round(100 * (estimate / cost - 1));
  return [
    ...[shown, ...counts].map(String),
    fixed(precision, 2),
    `${fixed(recall, 2)} (${found}/${expected.length})`,
    `${must(expected) - must(missed)}/${must(expected)}`,
    fixed((2 * precision * recall) / (precision + recall || 1), 2),
    fixed(cost, 3, "$"),
    fixed(estimate, 3, "$") + (Number.isFinite(error) ? ` (${error > 0 ? "+" : ""}${error}%)` : ""),
    fixed(
      mean(({ evaluation }) => evaluation.requests),
      results.length === 1 ? 0 : 1,
    ),
  ];
}

function problems({ id, score, gap }: Result): string[] {
  if (gap) return [];
  const line = (kind: string, { finding, faults }: Match): string =>
    `${id} ${kind}: #${finding.id} ${finding.severity} [${placeOf(finding)}] ${finding.title} = ${faults.map(describe).join("; ")}`;
  const hiddenAs = ({ id, state }: Finding): string =>
    `#${id} is ${state === "standing" ? "a remark" : state}`;
  return [
    ...score.misses.map(
      ({ fault, hidden }) =>
        `${id} miss (${hidden.map(hiddenAs).join(", ") || "never raised"}): ${describe(fault)}`,
    ),
    ...score.repeats.map((match) => line("repeat", match)),
    ...score.noise.map((match) => line("noise", match)),
    ...score.useful
      .filter(({ faults }) => faults.every(({ labelled }) => !labelled))
      .map((match) => line("useful, not labelled", match)),
  ];
}

function describe({ id, grade, text }: Fault): string {
  return `${id} (${grade}) ${text}`;
}

function fixed(value: number, digits: number, prefix = ""): string {
  return Number.isFinite(value) ? prefix + value.toFixed(digits) : "-";
}
