import { sha256 } from "../../util/hash";
import {
  dismissalsOf,
  placesOf,
  rulesOut,
  withSurroundings,
  type Dismissal,
  type Place,
} from "../citations/dismissal";
import { collapseSpaces } from "../citations/quote";
import { RELATED, signatureOf, similarity } from "../citations/signature";
import type { Comparison } from "../run/comparison";
import type { Finding, Run } from "../run/run";
import { isWithdrawn } from "./replies";

// A finding that was dismissed or withdrawn stays so. Code recognises it while its words and its code are the same.
// Otherwise the verifier compares the two, and without its answer a withdrawal or a reworded dismissal does not apply.

type Open = Pick<Finding, "id" | "origin" | "claims" | "severity">;

export interface Pair {
  finding: Open;
  dismissal: Dismissal;
  code: string;
}

/** The dismissal that covers each finding, by the finding's id. */
export function coverOf(
  run: Run,
  findings: readonly Open[],
  dismissals: readonly Dismissal[],
): Map<number, Dismissal> {
  const covered = dismissalsOf(
    findings,
    dismissals.filter(({ withdrawnOn }) => !withdrawnOn),
    run.snapshot,
  );
  for (const { finding, dismissal: id, outcome } of run.comparisons ?? []) {
    const dismissal = dismissals.find((one) => one.id === id);
    if (outcome !== "same" && covered.get(finding) === dismissal) covered.delete(finding);
    if (outcome === "same" && dismissal && !covered.has(finding)) covered.set(finding, dismissal);
  }
  return covered;
}

/** The comparisons that need no model, since they were made before or nothing differs, and the pairs that need one. */
export function comparisonsDue(
  run: Run,
  open: readonly Open[],
  dismissals: readonly Dismissal[],
): { known: Comparison[]; unknown: Pair[] } {
  const pairOf = (finding: Open, dismissal: Dismissal): Pair => ({
    finding,
    dismissal,
    code: codeOf(run, finding, dismissal),
  });
  const matched = dismissalsOf([...open, ...run.findings.filter(isWithdrawn)], dismissals, run.snapshot);
  const taken = new Set(matched.values());
  const pairs = open.flatMap((finding) => {
    const match = matched.get(finding.id);
    if (match) return pairOf(finding, match);
    return dismissals
      .filter((one) => !taken.has(one) && finding.severity !== "P3" && isRelated(run, finding, one))
      .filter((one) => !rulesOut(finding, one, run.snapshot))
      .map((one) => pairOf(finding, one));
  });

  const known: Comparison[] = [];
  const unknown: Pair[] = [];
  for (const pair of pairs) {
    const { finding, dismissal, code } = pair;
    const earlier = run.comparisons?.find(
      (one) => one.finding === finding.id && one.dismissal === dismissal.id && one.code === code,
    );
    const isUnchanged =
      matched.has(finding.id) &&
      dismissal.places &&
      groundsOf(dismissal).every((place) => stands(run, finding, place));
    if (earlier) known.push(earlier);
    else if (!isUnchanged) unknown.push(pair);
    else if (dismissal.withdrawnOn) known.push(comparisonOf(pair, "same"));
  }
  return { known, unknown };
}

/** Adds the verifier's answers to what is known. One settled finding covers one finding, and never a second place. */
export function withOutcomes(
  known: readonly Comparison[],
  answered: readonly { pair: Pair; outcome: Comparison["outcome"] }[],
): Comparison[] {
  const all = [...known];
  for (const { pair, outcome } of answered) {
    const isUsed = all.some((one) => one.dismissal === pair.dismissal.id && one.outcome === "same");
    all.push(comparisonOf(pair, outcome === "same" && isUsed ? "different" : outcome));
  }
  return all;
}

/** The lines around a place, as they were. */
export function excerptOf({ surroundings, anchor: { before, lines, after } }: Place): string {
  return surroundings ?? [...before, ...lines, ...after].join("\n");
}

/** The code on which a finding was settled. */
export function groundsOf({ places = [], withdrawnOn }: Dismissal): Place[] {
  return withdrawnOn ? [...places, withdrawnOn] : places;
}

function comparisonOf({ finding, dismissal, code }: Pair, outcome: Comparison["outcome"]): Comparison {
  return { finding: finding.id, dismissal: dismissal.id, outcome, code };
}

/** It cites the same file or a function that has moved, or it reads alike and the dismissal's file is under review too. */
function isRelated({ snapshot }: Run, finding: Open, { signature, places = [] }: Dismissal): boolean {
  const own = signatureOf(finding.claims);
  const files = [signature.file, ...places.map(({ file }) => file)];
  const namesOf = (path: string): string[] => [
    path,
    snapshot.files.find((one) => one.path === path)?.change?.oldPath ?? path,
  ];
  const cited = [own.file, ...placesOf(finding.claims).map(({ file }) => file)].flatMap(namesOf);
  const scopes = placesOf(finding.claims).map(({ anchor }) => String(anchor.scope));
  const hasFollowed = places.some(({ hasLeft, anchor }) => hasLeft && scopes.includes(String(anchor.scope)));
  if (hasFollowed || cited.some((file) => files.includes(file))) return true;
  const isInReview =
    places.some(({ hasLeft }) => hasLeft) || snapshot.files.some(({ path }) => files.includes(path));
  return isInReview && similarity(own.wordings[0]?.text ?? "", signature.wordings[0]?.text ?? "") >= RELATED;
}

/** Whether these lines, and those around them, are as they were. */
function stands({ snapshot }: Run, { claims }: Open, place: Place): boolean {
  const own = placesOf(claims);
  const texts = [
    ...snapshot.files
      .filter(({ path }) => path === place.file || own.some((one) => one.file === path))
      .map(({ text }) => text),
    ...own.map(excerptOf),
  ];
  const excerpt = collapseSpaces(excerptOf(place));
  return texts.some((text) => collapseSpaces(text).includes(excerpt));
}

function codeOf(run: Run, finding: Open, dismissal: Dismissal): string {
  const now = placesOf(finding.claims).map((place) => excerptOf(withSurroundings(place, run.snapshot)));
  return sha256(
    JSON.stringify([now, groundsOf(dismissal).map((place) => stands(run, finding, place))]),
  ).slice(0, 16);
}
