import { MODES, type Mode } from "../protocol/modes";
import { splitLines, type Snapshot } from "../protocol/snapshot";
import { totalTokens, type Usage } from "../protocol/usage";
import { plural } from "../util/wording";
import { omissionJson, stringify } from "./formats/json";
import { estimateOf } from "./progress-lines";
import { terminalCode, terminalLine } from "./formats/text";

/** What a review would send, and its estimated price. */
export interface Preview {
  snapshot: Snapshot;
  mode: Mode;
  models: string;
  estimate: { cost: number | null; usage: Usage };
  /** `tokens` includes the instructions that go with the material. */
  parts: { tokens: number; material: string }[];
}

/** A summary, and then the material exactly as reviewers would get it. */
export function previewText({ snapshot, mode, models, estimate, parts }: Preview): string {
  const { title, files, rules, notReviewed, notes } = snapshot;
  const list = (heading: string, items: readonly string[]): string[] =>
    items.length === 0 ? [] : ["", heading, ...items.map((item) => `  ${terminalLine(item)}`)];
  const omitted = (isGap: boolean): string[] =>
    notReviewed.filter(({ gap }) => gap === isGap).map(({ path, reason }) => `${path}: ${reason}`);
  const lines = [
    terminalLine(`Preview of ${title}. Nothing was sent.`),
    terminalLine(`${MODES[mode].name} mode with ${models}: ${estimateOf(estimate)}.`),
    "Reviewers get the material below, and can read more of the workspace with their tools.",
    ...list("Cannot be reviewed, so the review would be incomplete", omitted(true)),
    ...list("Reviewed", pathsOf(files)),
    ...list("Related code, in excerpts", relatedPaths(snapshot)),
    ...list("Project rules", pathsOf(rules)),
    ...list("Not reviewed", omitted(false)),
    ...list("Notes", notes),
    ...parts.flatMap(({ tokens, material }, index) => [
      "",
      `===== ${parts.length > 1 ? `Part ${index + 1} of ${parts.length}` : "The material"} (about ${plural(tokens, "token")} with the instructions) =====`,
      "",
      ...splitLines(material).map(terminalCode),
    ]),
  ];
  return `${lines.join("\n")}\n`;
}

export function previewJson({ snapshot, mode, models, estimate: { cost, usage }, parts }: Preview): string {
  return stringify({
    ...{ dry_run: true, title: snapshot.title, mode, models },
    status: snapshot.notReviewed.some(({ gap }) => gap) ? "incomplete" : "complete",
    estimate: { cost_usd: cost === null ? null : Number(cost.toFixed(6)), tokens: totalTokens(usage) },
    reviewed: pathsOf(snapshot.files),
    related: relatedPaths(snapshot),
    rules: pathsOf(snapshot.rules),
    not_reviewed: snapshot.notReviewed.map(omissionJson),
    notes: snapshot.notes,
    parts,
  });
}

function relatedPaths({ parts, related = [] }: Snapshot): string[] {
  return [...new Set(pathsOf(parts?.flatMap((part) => part.related) ?? related))];
}

function pathsOf(files: readonly { path: string }[]): string[] {
  return files.map(({ path }) => path);
}
