import { formatLines } from "../citations/citation";
import { shuffle } from "../../util/hash";
import type { Digest, Finding, Run } from "../run/run";
import { sanitisePath } from "../sanitise/path";

/** Round 3 runs when Round 2 raised more than this share of what Round 1 found. */
const ROUND_3_THRESHOLD = 0.2;

export function compileDigest(
  round: Digest["round"],
  findings: readonly Finding[],
  splitPoints: string[],
  seed: string,
): Omit<Digest, "compiledAt"> {
  const ids = findings.filter(isOpenToDebate).map(({ id }) => id);
  return { round, order: shuffle(ids, `${seed}:digest:${round}`), splitPoints };
}

/** Only a run that an earlier version stored has a finding with an `exclusion`. */
export function isOpenToDebate({ exclusion, struck, joinedTo }: Finding): boolean {
  return !exclusion && !struck && joinedTo === undefined;
}

/** The findings that a round answers. Item N is the one at index N - 1. */
export function digestItems(
  { digests, findings }: Pick<Run, "digests" | "findings">,
  round: number,
): Finding[] {
  const order = digests.find((digest) => digest.round === round)?.order ?? [];
  return order.flatMap((id) => findings[id - 1] ?? []).filter(({ struck }) => !struck);
}

/** All that a reviewer ever sees of the other reviewers. */
export function digestText(run: Pick<Run, "digests" | "findings">, round: Digest["round"]): string {
  const splitPoints = run.digests.find((digest) => digest.round === round)?.splitPoints ?? [];
  return [
    `## ${round === 2 ? "Round 1" : "Round 1 and 2"} Findings (randomized order, no consensus implied)`,
    "",
    ...digestItems(run, round).map(templateLine),
    "",
    `## Unresolved Split Points from ${round === 2 ? "R1" : "R1 and R2"}`,
    ...(splitPoints.length > 0 ? splitPoints : ["none"]).map((point) => `- ${point}`),
    "",
  ].join("\n");
}

type DigestItem = Pick<Finding, "type" | "claims" | "description">;

export function templateLine(item: DigestItem, index: number): string {
  const { citation } = item.claims[0];
  const lines = citation.kind === "global" || !citation.lines ? "global" : formatLines(citation.lines);
  const file = citation.file ? sanitisePath(citation.file) : "artifact";
  return `${index + 1}. ${item.type ?? "OTHER_RISK"} at [${file}:${lines}]: ${item.description || "[description withheld]"}`;
}

/** Both rounds are counted after merging. */
export function round3Trigger(findings: readonly Finding[]): { triggered: boolean; percent: number } {
  const first = findings.filter(({ origin }) => origin === "r1").length;
  const second = findings.filter(({ origin, exclusion }) => origin === "r2" && !exclusion).length;
  const share = first === 0 ? 0 : second / first;
  return { triggered: share > ROUND_3_THRESHOLD, percent: Math.round(share * 1000) / 10 };
}
