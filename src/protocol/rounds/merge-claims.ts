import type { Claim } from "../run/answers";
import type { Citation } from "../citations/citation";
import { shuffle } from "../../util/hash";
import type { DigestLog, Finding, Run } from "../run/run";
import type { Sanitised, Sanitiser } from "../sanitise/sanitise";
import { mostSimilar, RELATED, similarity } from "../citations/signature";
import { isOpenToDebate } from "./digest";
import { matchSpelling } from "./lenient";
import type { Grouping } from "./submissions";
import { compareSeverity, FINDING_TYPES, highestSeverity, isBlocking } from "../vocabulary";

/** Without the clerk, only findings that are cited within this many lines of each other merge. */
const CLOSE_LINES = 5;
/** A longer citation would be close to everything, so only its beginning counts. */
const WIDEST_LINES = 60;
const NEAR_IDENTICAL = 0.75;
const MAX_SPLIT_POINTS = 10;

/** A new claim, or a finding that is already in the digest and so has an id. */
interface Candidate extends Omit<Finding, "id"> {
  id?: number;
  sanitised?: Sanitised;
}

/** One pass of merging. The clerk is shown `listed`, and is not shown `excluded`. */
export interface MergePass {
  listed: Candidate[];
  excluded: Candidate[];
}

export interface Merged {
  findings: Finding[];
  log: DigestLog;
  splitPoints: string[];
}

type State = Pick<Run, "seed" | "findings" | "log">;

/** The clerk is also shown up to `maxKnown` existing findings, which a new claim may repeat. */
export function beginMerge(
  run: State,
  origin: Finding["origin"],
  claims: Claim[],
  sanitiser: Sanitiser,
  maxKnown = Infinity,
): MergePass {
  const fresh = claims.map((claim) => toCandidate(claim, origin, sanitiser));
  const admitted = fresh.filter(({ exclusion }) => exclusion === undefined);
  const known = admitted.length > 0 ? run.findings.filter(isOpenToDebate) : [];
  const textOf = ({ description }: Candidate): string => description;
  const repeatable = mostSimilar(known, textOf, admitted.map(textOf), maxKnown);
  return {
    listed: shuffle([...admitted, ...repeatable], `${run.seed}:clerk:${origin}`),
    excluded: fresh.filter(({ exclusion }) => exclusion !== undefined),
  };
}

/** Applies the clerk's answer without trusting it. With no answer, only near-identical claims merge. */
export function finishMerge(
  run: State,
  pass: MergePass,
  answer: Grouping | undefined,
  sanitiser: Sanitiser,
): Merged {
  const findings = [...run.findings];
  const log = structuredClone(run.log);
  const groups = answer?.items
    ? clerkGroups(pass.listed, answer.items, log, sanitiser)
    : clusters(pass.listed, nearIdentical).map(combine);

  for (const { id, sanitised, ...group } of [...groups, ...pass.excluded].sort(bySeverityThenPlace)) {
    const finding = { ...group, id: id ?? findings.length + 1 };
    findings[finding.id - 1] = finding;
    if (id === undefined) record(log, finding.id, sanitised, finding.exclusion);
  }
  for (const { sanitised } of [...pass.listed, ...pass.excluded]) count(log, sanitised);

  const points = answer?.split_points ?? [];
  if (points.length > MAX_SPLIT_POINTS) {
    log.entries.push({
      kind: "exclusion",
      reason: `the clerk named more than ${MAX_SPLIT_POINTS}, and the rest were left out`,
    });
  }
  const splitPoints = points.slice(0, MAX_SPLIT_POINTS).flatMap((point) => {
    const sanitised = sanitiser.sentence(point);
    count(log, sanitised);
    record(log, undefined, sanitised, sanitised.kept ? undefined : sanitised.reason);
    return sanitised.kept ? [sanitised.text] : [];
  });
  return { findings, log, splitPoints: [...new Set(splitPoints)] };
}

/** Two-pass has no digest, so its reviewer's claims become findings as they are, unless another part repeats one. */
export function listClaims(claims: readonly Claim[]): Finding[] {
  const repeats = (a: Candidate, b: Candidate): boolean =>
    a.claims[0].part !== b.claims[0].part &&
    areClose(a, b) &&
    similarity(a.claims[0].summary, b.claims[0].summary) >= NEAR_IDENTICAL;
  const candidates = claims.map((claim) => asFinding(claim, "r1"));
  return clusters(candidates, repeats).map((cluster, index) => ({ ...combine(cluster), id: index + 1 }));
}

/** Turns one claim into a finding, without merging. */
export function findingFromClaim(
  claim: Claim,
  origin: Finding["origin"],
  id: number,
  sanitiser: Sanitiser,
): Finding {
  const { description, exclusion } = toCandidate(claim, origin, sanitiser);
  return { ...asFinding(claim, origin), id, description, exclusion };
}

function asFinding(claim: Claim, origin: Finding["origin"]): Omit<Finding, "id"> {
  return {
    origin,
    claims: [claim],
    type: claim.type,
    severity: claim.severity,
    description: "",
    struck: false,
  };
}

function toCandidate(claim: Claim, origin: Finding["origin"], sanitiser: Sanitiser): Candidate {
  const finding = asFinding(claim, origin);
  if (claim.type === null) return { ...finding, exclusion: "it fits none of the finding types" };
  const sanitised = sanitiser.sentence(claim.summary);
  return sanitised.kept
    ? { ...finding, sanitised, description: sanitised.text }
    : { ...finding, sanitised, exclusion: sanitised.reason };
}

function clerkGroups(
  listed: readonly Candidate[],
  items: NonNullable<Grouping["items"]>,
  log: DigestLog,
  sanitiser: Sanitiser,
): Candidate[] {
  const unplaced = new Set(listed);
  const groups = items.flatMap((item) => {
    const members = item.members.flatMap((number) => {
      const member = listed[number - 1];
      return member && unplaced.delete(member) ? [member] : [];
    });
    const parts = clusters(members, () => true).map(combine);
    if (parts.length > 1) {
      log.entries.push({
        kind: "merge",
        reason: "a group was split, because its findings cannot share a digest item",
      });
    }
    // The clerk's description is of its whole group, so it is not used if the group was split.
    const [whole] = parts;
    if (!whole || parts.length > 1 || members.length < new Set(item.members).size || whole.id) return parts;

    const sanitised = sanitiser.sentence(item.description);
    count(log, sanitised);
    if (!sanitised.kept) return parts;
    if (members.every(({ description }) => similarity(description, sanitised.text) < RELATED)) return parts;
    const reworded = [sanitised, ...members.map((one) => one.sanitised)].some(
      (one) => one?.kept && one.reworded,
    );
    const type = matchSpelling(FINDING_TYPES, item.type) ?? whole.type;
    return [{ ...whole, type, sanitised: { ...sanitised, reworded }, description: sanitised.text }];
  });
  return [...groups, ...unplaced];
}

type Cluster = [Candidate, ...Candidate[]];

/** Gathers candidates that belong together. */
function clusters(
  candidates: readonly Candidate[],
  belong: (a: Candidate, b: Candidate) => boolean,
): Cluster[] {
  let found: Cluster[] = [];
  for (const candidate of candidates) {
    const joined: Cluster = [candidate];
    found = found.filter((cluster) => {
      if (cannotMerge([...cluster, ...joined]) || !cluster.some((member) => belong(member, candidate)))
        return true;
      joined.push(...cluster);
      return false;
    });
    found.push(joined);
  }
  return found;
}

/**
 * The clerk cannot join two digest items: only the reviewers can. Nor can it add a new P0 or P1 to a P2 or P3
 * item, because the stances on that item were about something less serious.
 */
function cannotMerge(members: readonly Candidate[]): boolean {
  const [item, ...others] = members.filter(({ id }) => id !== undefined);
  if (!item) return false;
  const isLaterBlocker = ({ origin, severity }: Candidate): boolean =>
    origin !== item.origin && isBlocking(severity);
  return others.length > 0 || (!isBlocking(item.severity) && members.some(isLaterBlocker));
}

function combine(cluster: Cluster): Candidate {
  const [lead = cluster[0], ...others] = cluster.toSorted(
    (a, b) => (b.id ?? 0) - (a.id ?? 0) || byCitation(a.claims[0], b.claims[0]),
  );
  return {
    ...lead,
    claims: [...lead.claims, ...others.flatMap(({ claims }) => claims)],
    severity: highestSeverity(cluster.map(({ severity }) => severity)),
  };
}

/** Best first: a checked quote, then the more serious, one that can be fixed in place, and the more confident. */
function byCitation(a: Claim, b: Claim): number {
  const kind = ({ citation }: Claim): number => ["checked", "global", "unvalidated"].indexOf(citation.kind);
  return (
    kind(a) - kind(b) ||
    compareSeverity(a.severity, b.severity) ||
    Number(a.replacement === null) - Number(b.replacement === null) ||
    b.confidence - a.confidence
  );
}

function areClose(a: Candidate, b: Candidate): boolean {
  const one = a.claims[0].citation;
  const other = b.claims[0].citation;
  const here = linesOf(one);
  const there = linesOf(other);
  if (!here || !there) return here === there && (one.file === other.file || !one.file || !other.file);
  return (
    one.file === other.file && here.start <= there.end + CLOSE_LINES && there.start <= here.end + CLOSE_LINES
  );
}

function nearIdentical(a: Candidate, b: Candidate): boolean {
  return areClose(a, b) && similarity(a.description, b.description) >= NEAR_IDENTICAL;
}

function linesOf(citation: Citation): { start: number; end: number } | null {
  const lines = citation.kind === "global" ? null : citation.lines;
  return lines && { start: lines.start, end: Math.min(lines.end, lines.start + WIDEST_LINES) };
}

function bySeverityThenPlace(a: Candidate, b: Candidate): number {
  const line = ({ claims }: Candidate): number =>
    linesOf(claims[0].citation)?.start ?? Number.MAX_SAFE_INTEGER;
  return compareSeverity(a.severity, b.severity) || line(a) - line(b);
}

function count(log: DigestLog, sanitised: Sanitised | undefined): void {
  const stripped: Record<string, number> = { ...sanitised?.stripped };
  for (const [kind, amount] of Object.entries(stripped))
    log.stripped[kind] = (log.stripped[kind] ?? 0) + amount;
}

function record(
  log: DigestLog,
  finding: number | undefined,
  sanitised?: Sanitised,
  exclusion?: string,
): void {
  if (exclusion) log.entries.push({ kind: "exclusion", finding, reason: exclusion });
  if (!sanitised?.kept) return;
  if (sanitised.reworded)
    log.entries.push({ kind: "rewording", finding, reason: "an order was restated or dropped" });
  if (sanitised.fullText) {
    log.entries.push({
      kind: "truncation",
      finding,
      reason: `over 250 characters; in full: ${sanitised.fullText}`,
    });
  }
}
