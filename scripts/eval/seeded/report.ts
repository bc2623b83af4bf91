import { alignColumns } from "../../../src/cli/terminal";
import { totalTokens } from "../../../src/protocol/usage";
import { formatUsd, plural } from "../../../src/util/wording";
import { totalCost } from "../reviews";
import { GROUPS, passes, score, type Result } from "./score";

/** One mode's figures, over all the cases. */
export function reportOn(heading: string, results: readonly Result[]): string {
  const reviews = results.flatMap(({ review }) => review ?? []);
  const complete = reviews.filter(({ status }) => status === "complete").length;
  const clean = results.filter(({ labels }) => labels.faults.length === 0);
  const tokens = reviews.reduce((sum, { usage }) => sum + totalTokens(usage), 0).toLocaleString("en-US");
  const cost = totalCost(reviews.map((review) => review.cost));

  const rows = GROUPS.map(({ name, holds }) => {
    const { findings, correct, fooled, faults } = score(results, holds);
    const costEach = cost === null || correct === 0 ? "-" : formatUsd(cost / correct);
    return [name, share(correct, findings), share(correct, faults), String(fooled), costEach];
  });
  const unfinished = results.length - complete;
  return [
    heading,
    `Complete reviews: ${complete} of ${results.length}. Clean cases approved: ${clean.filter(passes).length} of ${clean.length}.`,
    `Cost: ${cost === null ? "price unknown" : formatUsd(cost)}, ${tokens} tokens.`,
    ...(unfinished > 0
      ? [`NOT COMPARABLE: ${plural(unfinished, "review")} not complete, whose faults count as missed.`]
      : []),
    "",
    ...alignColumns([["Findings", "Precision", "Recall", "On look-alikes", "Cost per fault found"], ...rows]),
  ].join("\n");
}

function share(part: number, whole: number): string {
  return whole === 0 ? "-" : `${Math.round((100 * part) / whole)}% (${part}/${whole})`;
}
