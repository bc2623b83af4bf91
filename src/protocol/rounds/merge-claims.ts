import type { Claim } from "../run/answers";
import { shuffle } from "../../util/hash";
import type { DigestLog, Finding, Run } from "../run/run";
import type { Sanitiser } from "../sanitise/sanitise";
import { mostSimilar, RELATED, similarity } from "../citations/signature";
import { assess, isOpen } from "../synthesis/assess";
import { isOpenToDebate } from "./digest";
import { matchSpelling } from "./lenient";
import { isAtPlaceOf, linesOf } from "./same-place";
import type { Grouping } from "./submissions";
import { logStripped, logWording, ownWording, splitPointsOf, type Wording } from "./wording";
import { compareSeverity, FINDING_TYPES, highestSeverity, type Severity } from "../vocabulary";

/** Without the clerk, only findings that are cited within this many lines of each other merge. */
const CLOSE_LINES = 5;
const NEAR_IDENTICAL = 0.75;

/** A new claim, or a finding that is already in the digest and so has an id. */
export interface Candidate extends Omit<Finding, "id"> {
  id?: number;
  /** A new claim's wording. Until the merge ends, `description` is what the clerk is shown. */
  wording?: Wording;
  /** The severity that an earlier round's item has after its debate. */
  weighed?: Severity;
}

export interface Merged {
  findings: Finding[];
  log: DigestLog;
  splitPoints: string[];
}

/** What the clerk is shown: the new claims, and up to `maxKnown` open findings, which one of them may repeat. */
export function beginMerge(
  run: Run,
  origin: Finding["origin"],
  claims: readonly Claim[],
  sanitiser: Sanitiser,
  maxKnown = Infinity,
): Candidate[] {
  const fresh = claims.map((claim): Candidate => {
    const wording = ownWording(claim, sanitiser);
    return { ...asFinding(claim, origin), wording, description: wording.draft.text || wording.safe.text };
  });
  const open = new Map(assess(run, []).flatMap((one) => (isOpen(one) ? [[one.id, one.severity]] : [])));
  const known = run.findings
    .filter((finding) => isOpenToDebate(finding) && open.has(finding.id))
    .map((finding) => (finding.origin === origin ? finding : { ...finding, weighed: open.get(finding.id) }));
  const textOf = ({ description }: Candidate): string => description;
  const repeatable = mostSimilar(known, textOf, fresh.map(textOf), maxKnown);
  return shuffle([...fresh, ...repeatable], `${run.seed}:clerk:${origin}`);
}

/** Whether its sentence stays out of the digest unless the clerk restates it. */
export function needsRestating({ wording }: Candidate): boolean {
  return wording?.draft.doubt !== undefined;
}

/** Applies the clerk's answer without trusting it. With no answer, only near-identical claims merge. */
export function finishMerge(
  run: Pick<Run, "findings" | "log">,
  listed: readonly Candidate[],
  answer: Grouping | undefined,
  sanitiser: Sanitiser,
): Merged {
  const findings = [...run.findings];
  const log = structuredClone(run.log);
  const groups = answer?.items
    ? clerkGroups(listed, answer.items, log, sanitiser)
    : clusters(listed, nearIdentical).map(combine);

  for (const { id = findings.length + 1, wording, ...group } of groups.sort(bySeverityThenPlace)) {
    const { origin, type, severity, claims } = group;
    const known = findings[id - 1] ?? { id, origin, description: wording?.safe.text ?? "", struck: false };
    findings[id - 1] = { ...known, type, severity, claims };
    if (wording) logWording(log, id, wording, claims[0]);
  }
  for (const { wording } of listed) if (wording) logStripped(log, wording.draft);
  return { findings, log, splitPoints: splitPointsOf(answer?.split_points ?? [], sanitiser, log) };
}

/** Turns one claim into a finding, without merging. */
export function findingFromClaim(
  claim: Claim,
  origin: Finding["origin"],
  id: number,
  sanitiser: Sanitiser,
): Finding {
  return { ...asFinding(claim, origin), id, description: ownWording(claim, sanitiser).safe.text };
}

function asFinding(claim: Claim, origin: Finding["origin"]): Omit<Finding, "id" | "description"> {
  return {
    origin,
    claims: [claim],
    type: claim.type ?? "OTHER_RISK",
    severity: claim.severity,
    struck: false,
  };
}

function clerkGroups(
  listed: readonly Candidate[],
  items: NonNullable<Grouping["items"]>,
  log: DigestLog,
  sanitiser: Sanitiser,
): Candidate[] {
  const unplaced = new Set(listed);
  const groups = items.flatMap((item): Candidate[] => {
    const members = item.members.flatMap((number) => {
      const member = listed[number - 1];
      return member && unplaced.delete(member) ? [member] : [];
    });
    const parts = clusters(members, mayBeOneFault).map(combine);
    if (parts.length > 1) {
      log.entries.push({
        kind: "merge",
        reason: "a group was split, because its findings cannot share a digest item",
      });
    }
    // The clerk's description is of its whole group, so it is not used if the group was split.
    const [whole] = parts;
    if (!whole?.wording || parts.length > 1 || members.length < new Set(item.members).size) return parts;

    const safe = sanitiser.sentence(item.description);
    logStripped(log, safe);
    const isRelated = members.some(({ description }) => similarity(description, safe.text) >= RELATED);
    const isEcho = members.some(
      (one) => needsRestating(one) && safe.text.includes(one.description.slice(1, -1)),
    );
    if (safe.doubt === "form" || (safe.doubt && isEcho) || !isRelated) return parts;
    const type = matchSpelling(FINDING_TYPES, item.type) ?? whole.type;
    return [{ ...whole, type, wording: { ...whole.wording, safe, source: "clerk" } }];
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
 * The clerk cannot join two digest items: only the reviewers can. Nor can it add a graver claim to an item that was
 * debated, because the stances on that item were about something less serious.
 */
function cannotMerge(members: readonly Candidate[]): boolean {
  const [item, ...others] = members.filter(({ id }) => id !== undefined);
  const isGraver = ({ id, severity }: Candidate): boolean =>
    id === undefined && compareSeverity(severity, item?.weighed ?? severity) < 0;
  return others.length > 0 || members.some(isGraver);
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

/** Claims that share neither a place nor any wording stay apart, so that one is not refuted or struck with the other. */
function mayBeOneFault(a: Candidate, b: Candidate): boolean {
  const textOf = ({ claims: [{ title, summary }] }: Candidate): string => `${title} ${summary}`;
  return areClose(a, b) || similarity(textOf(a), textOf(b)) >= RELATED;
}

function nearIdentical(a: Candidate, b: Candidate): boolean {
  return areClose(a, b) && similarity(a.claims[0].summary, b.claims[0].summary) >= NEAR_IDENTICAL;
}

function areClose(a: Candidate, b: Candidate): boolean {
  return isAtPlaceOf(a.claims[0], b.claims, CLOSE_LINES) || isAtPlaceOf(b.claims[0], a.claims, CLOSE_LINES);
}

function bySeverityThenPlace(a: Candidate, b: Candidate): number {
  const line = ({ claims }: Candidate): number =>
    linesOf(claims[0].citation)?.start ?? Number.MAX_SAFE_INTEGER;
  return compareSeverity(a.severity, b.severity) || line(a) - line(b);
}
