import * as z from "zod";
import type { Claim } from "../run/answers";
import type { Finding } from "../run/run";
import { splitLines, WorkspacePath, type Snapshot } from "../snapshot";
import { isBlocking, SEVERITIES } from "../vocabulary";
import { Anchor, couldBe, findAnchor, likeness, sharesMostContext } from "./anchor";
import { citationsIn } from "./citation";
import { collapseSpaces } from "./quote";
import { matchScore, FindingSignature, signatureOf } from "./signature";

const SURROUNDING_LINES = 15;

const Place = z.object({
  file: WorkspacePath,
  anchor: Anchor,
  /** The code around it when it was settled. A change there has the verifier look again. */
  surroundings: z.string().optional(),
  /** The result of `hasLeft` for the workspace. It is set when the dismissal is read, and is not stored. */
  hasLeft: z.boolean().optional(),
});
export type Place = z.infer<typeof Place>;

/** A finding that was settled, in later reviews too. The user's reason is never sent to a model. */
export const Dismissal = z.object({
  id: z.string(),
  date: z.string(),
  reason: z.string(),
  severity: z.enum(SEVERITIES),
  signature: FindingSignature,
  /** Where the finding was. It covers no other place. Earlier releases stored none. */
  places: z.array(Place).optional(),
  /** Set when the verifier withdrew the finding: the lines that it quoted. `reason` is then its answer. */
  withdrawnOn: Place.optional(),
});
export type Dismissal = z.infer<typeof Dismissal>;

type Candidate = Pick<Finding, "id" | "origin" | "claims" | "severity">;
type Files = Pick<Snapshot, "files">;

/** Every checked place that these claims name. */
export function placesOf(claims: readonly Pick<Claim, "citation" | "alsoAt">[]): Place[] {
  const places = citationsIn(claims).flatMap((one) =>
    one.kind === "checked" ? { file: one.file, anchor: one.anchor } : [],
  );
  return [...new Map(places.map((one) => [`${one.anchor.line} ${one.file}`, one])).values()];
}

/** The place with the code around it, if its file is under review. */
export function withSurroundings(place: Place, { files }: Files): Place {
  const { line, lines } = place.anchor;
  const text = files.find(({ path }) => path === place.file)?.text;
  const around = splitLines(text ?? "").slice(
    Math.max(0, line - 1 - SURROUNDING_LINES),
    line - 1 + lines.length + SURROUNDING_LINES,
  );
  return text === undefined ? place : { ...place, surroundings: around.join("\n") };
}

/** Whether a place may now be in another file: its own, which has this text, is gone or lacks its function. */
export function hasLeft({ scope: [outermost] = [] }: Anchor, text: string): boolean {
  return text === "" || (outermost !== undefined && !text.includes(outermost));
}

/**
 * The dismissal that covers each finding, by the finding's id. Each dismissed place covers only its closest match,
 * since other faults can have the same line and similar wording. Dismissing a P2 or P3 never hides a P0 or P1.
 */
export function dismissalsOf(
  findings: readonly Candidate[],
  dismissals: readonly Dismissal[],
  snapshot: Files,
): Map<number, Dismissal> {
  const covered = new Map<number, Dismissal>();
  const matches: { finding: Candidate; dismissal: Dismissal; at: Place[] }[] = [];
  for (const dismissal of dismissals) {
    const eligible = findings.filter(
      ({ severity }) => isBlocking(dismissal.severity) || !isBlocking(severity),
    );
    if (!dismissal.places?.length) {
      // What Review Again finds in an edit is not the dismissed finding, if the first review has that.
      const first = byWording(
        dismissal,
        eligible.filter(({ origin }) => origin !== "edit"),
        snapshot,
      );
      for (const { id } of first.length > 0 ? first : byWording(dismissal, eligible, snapshot))
        covered.set(id, dismissal);
      continue;
    }
    const alike = eligible
      .map((finding) => ({
        finding,
        score: matchScore(dismissal.signature, signatureOf(finding.claims), () => true),
      }))
      .filter(({ score }) => score > 0);
    for (const place of dismissal.places) {
      const ranked = alike
        .flatMap(({ finding, score }) => {
          const own = placesOf(finding.claims);
          const at = own.filter((one) => isAt(one, place, finding, snapshot));
          // A finding whose quote is gone can be the dismissed one only if the dismissed lines are gone too.
          const isMatch =
            own.length > 0
              ? at.length > 0
              : !isIn(place, snapshot) && byWording(dismissal, [finding], snapshot).length > 0;
          const fit = Math.max(0, ...at.map(({ anchor }) => likeness(place.anchor, anchor)));
          return isMatch ? { finding, at, score, fit } : [];
        })
        .sort((a, b) => b.score - a.score || b.fit - a.fit);
      const [best] = ranked;
      for (const { finding, at, score } of ranked) {
        const isBest =
          finding === best?.finding ||
          (score === best?.score &&
            at.length > 0 &&
            at.every((one) => best.at.some((other) => isSame(one, other))));
        if (isBest) matches.push({ finding, at, dismissal });
      }
    }
  }
  for (const { finding, dismissal } of matches) {
    const dismissed = matches.flatMap((match) => (match.finding === finding ? match.at : []));
    if (!hasFurtherPlace(finding, dismissed)) covered.set(finding.id, dismissal);
  }
  return covered;
}

/** Whether code alone shows that a dismissal does not cover a finding, whatever a model makes of their words. */
export function rulesOut(finding: Candidate, { severity, places = [] }: Dismissal, snapshot: Files): boolean {
  if (isBlocking(finding.severity) && !isBlocking(severity)) return true;
  const own = placesOf(finding.claims);
  const isSettled = (one: Place): boolean => places.some((place) => isAt(one, place, finding, snapshot));
  const hasCopy = own.some((one) => !isSettled(one) && places.some((place) => textOf(place) === textOf(one)));
  return hasCopy || finding.claims.some(({ alsoAt = [] }) => alsoAt.length >= Math.max(1, places.length));
}

/** For a dismissal with no place. Findings that an earlier release stored are all covered if they match equally. */
function byWording({ signature }: Dismissal, findings: readonly Candidate[], { files }: Files): Candidate[] {
  const scores = findings.map(({ claims }) =>
    matchScore(signature, signatureOf(claims), (was, is) =>
      [is, isLocated(claims) && files.find(({ path }) => path === is)?.change?.oldPath].includes(was),
    ),
  );
  const best = Math.max(...scores);
  const tied = findings.filter((_, index) => best > 0 && scores[index] === best);
  return tied.some(({ claims }) => isLocated(claims)) ? tied.slice(0, 1) : tied;
}

function isLocated(claims: readonly Claim[]): boolean {
  return placesOf(claims).some(({ anchor }) => anchor.scope);
}

/** Whether one of a finding's places is the dismissed place, wherever that has gone, and not a copy of it. */
function isAt(own: Place, place: Place, { claims }: Candidate, { files }: Files): boolean {
  const { file, anchor } = place;
  const source = files.find(({ path }) => path === own.file);
  const earlierNames = claims.flatMap(({ citation, citedBefore = [] }) =>
    citation.file === own.file ? citedBefore.map((one) => one.file) : [],
  );
  if (![own.file, source?.change?.oldPath, ...earlierNames].includes(file)) {
    const old = files.find(({ path }) => path === file);
    const isAlike = anchor.scope?.length
      ? String(anchor.scope) === String(own.anchor.scope)
      : sharesMostContext(anchor, own.anchor);
    if (!isAlike || !(old ? hasLeft(anchor, old.text) : place.hasLeft)) return false;
  }
  const lines = splitLines(source?.text ?? "");
  const start = source && findAnchor(anchor, lines);
  if (start === undefined) return couldBe(anchor, own.anchor, lines);
  return start < own.anchor.line + lengthOf(own.anchor) && own.anchor.line < start + lengthOf(anchor);
}

/** Reviewers quote different lines for one fault. A further place is one that is listed as such, or a copy. */
function hasFurtherPlace({ claims }: Candidate, dismissed: readonly Place[]): boolean {
  const listed = claims.flatMap(({ citation, alsoAt = [] }) =>
    alsoAt.length > 0 ? { citation, alsoAt } : [],
  );
  const copies = placesOf(claims).filter((one) => dismissed.some((other) => textOf(one) === textOf(other)));
  return [...placesOf(listed), ...copies].some((place) => !dismissed.some((one) => isSame(one, place)));
}

function textOf({ anchor }: Place): string {
  return collapseSpaces(anchor.lines.join("\n"));
}

function isIn({ file, anchor }: Place, { files }: Files): boolean {
  return findAnchor(anchor, splitLines(files.find(({ path }) => path === file)?.text ?? "")) !== undefined;
}

function isSame(one: Place, other: Place): boolean {
  return one.file === other.file && one.anchor.line === other.anchor.line;
}

function lengthOf({ lines }: Anchor): number {
  return Math.max(1, lines.length);
}
