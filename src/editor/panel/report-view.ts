import { locationOf, type Citation } from "../../protocol/citations/citation";
import { MODES } from "../../protocol/modes";
import { awaitingVerifier } from "../../protocol/rounds/verifier-input";
import { ROLE_NAMES, type Role } from "../../protocol/roles";
import { allRefuted, type AssessedFinding } from "../../protocol/synthesis/assess";
import { sectionsOf } from "../../protocol/synthesis/sections";
import { findersOf } from "../../report/votes";
import type { Verdict } from "../../protocol/vocabulary";
import { decisionDetails, decisionPassages } from "../../report/decision";
import { bodyMarkdown } from "../../report/finding";
import { escapeParagraphs, escapeInline, plainLine } from "../../report/escape";
import { againLists, recheckNote, replyLines } from "../../report/follow-up";
import { FLAG_WORDS } from "../../report/labels";
import type { Passage } from "../../report/passage";
import * as phrases from "../../report/phrases";
import { proofLabels } from "../../report/proof";
import { assessments, blockingVotes } from "../../report/reviewers";
import { actionsOnFinding, describePlace, type PlacedFinding } from "../findings/placed-finding";
import type { FindingTracker } from "../findings/tracker";
import { statusOf } from "../runs/run-status";
import type { RunAction } from "../runs/run-actions";
import { fateOf } from "../ui/finding-label";
import { tierLabel } from "../ui/tier-labels";
import type { OpenRun } from "../runs/open-run";
import type { FindingView, PassageView, ReportView, ResponseView } from "./messages";

const SHORT_NAMES: Record<Role, string> = {
  security: "Sec",
  performance: "Perf",
  simplicity: "Simp",
  integration: "Int",
  da: "DA",
  code: "Code",
  prose: "Prose",
  clerk: "Clerk",
  verifier: "Ver",
};

const TONES: Record<Verdict, ReportView["tone"]> = {
  APPROVE: "good",
  "APPROVE WITH CONDITIONS": "good",
  "NEEDS WORK": "bad",
  REJECT: "bad",
};

export function reportView(
  openRun: OpenRun,
  tracker: FindingTracker,
  actions: readonly RunAction[],
): ReportView {
  const { run, synthesis } = openRun;
  const { verdict, rationale, previous, findings } = synthesis;
  const sections = sectionsOf(synthesis);
  const ids = (list: readonly AssessedFinding[]): number[] => list.map(({ id }) => id);
  const unverified = sections.setAside.filter(({ state }) => state === "unverified");
  const columns: Role[] = [...run.reviewers, ...(synthesis.verified ? ["verifier" as const] : [])];
  const rounds = phrases.roundsOf(synthesis);
  return {
    kind: "report",
    headline: statusOf(openRun),
    tone: verdict ? TONES[verdict] : "mixed",
    rationale: plainLine(rationale),
    canResume: actions.includes("resume"),
    canContinue: actions.includes("continue"),
    verifiable: actions.includes("verify") ? awaitingVerifier(run).length : 0,
    canApplyAll: sections.standing.some((finding) =>
      actionsOnFinding(finding, tracker.find(run.id, finding.id)?.place).includes("fixable"),
    ),
    canReviewAgain: actions.includes("again"),
    again: againLists(synthesis).map(([label, list]) => ({ label, ids: ids(list) })),
    footnote: [phrases.agreementLine(synthesis), ...phrases.roundNotes(synthesis)].join(" "),
    blockingVotes: passageView({ heading: "Blocking votes", entries: blockingVotes(synthesis) }),
    decision: synthesis.decision && {
      passages: decisionPassages(synthesis).map(passageView),
      assessments: passageView({ heading: "Assessments", entries: assessments(synthesis) }),
    },
    details: decisionDetails(synthesis).map(({ title, passages }) => ({
      title,
      passages: passages.map(passageView),
    })),
    columns: columns.map((role) => ({
      role,
      name: ROLE_NAMES[role],
      short: SHORT_NAMES[role],
      model: plainLine(synthesis.seatModels?.[role] ?? ""),
    })),
    findings: findings.map((finding) => findingView(finding, openRun, tracker)),
    sections: {
      standing: ids(sections.standing),
      fixFirst: ids(sections.fixFirst),
      disagreements: ids(sections.disagreements),
      consensus: ids(sections.consensus),
      toValidate: ids(sections.toValidate),
      conditions: ids(sections.conditions),
      refuted: ids(sections.refuted),
      setAside: ids(sections.setAside.filter((finding) => !unverified.includes(finding))),
      unverified: ids(unverified),
      remarks: ids(sections.remarks),
    },
    consensusNote: phrases.CONSENSUS_NOTE,
    allRefuted: allRefuted(findings),
    since: previous && { number: previous.number, gone: previous.gone.map(({ title }) => plainLine(title)) },
    reviewers: synthesis.seats.map((seat) => ({
      name: ROLE_NAMES[seat.reviewer],
      verdicts: rounds.map((round) => phrases.verdictIn(seat, round)).join(" → "),
      markdown: synthesis.decision ? "" : escapeParagraphs(seat.assessment),
    })),
    checksRun: synthesis.checksRun.map(plainLine),
    checksOpen: MODES[run.mode].report === "checklist",
    rules: synthesis.rules.map(plainLine),
    notReviewed: synthesis.notReviewed.map(({ path, reason }) => plainLine(`${path}: ${reason}`)),
    usage: plainLine(phrases.usageLine(synthesis)),
  };
}

function passageView({ heading, entries }: Passage): PassageView {
  return {
    heading: plainLine(heading),
    entries: entries.map(({ label, text }) => ({
      label: plainLine(label),
      markdown: escapeParagraphs(text),
    })),
  };
}

function findingView(finding: AssessedFinding, { run }: OpenRun, tracker: FindingTracker): FindingView {
  const { id, severity, tier, flags, citation, origin, seenBefore, missing } = finding;
  const placed = tracker.find(run.id, id);
  const place = placed?.place;
  const fate = fateOf(finding, place);
  const finders = findersOf(finding).length;
  const tags = [
    ...proofLabels(finding),
    finders > 1 && `found by ${finders}`,
    seenBefore === false && "new",
    origin === "verify" && "new observation",
    severity !== finding.weighedSeverity && `was ${finding.weighedSeverity}`,
    ...flags.map((flag) => FLAG_WORDS[flag]),
  ];
  const absent = missing.map((role) => ROLE_NAMES[role]).join(", ");
  return {
    id,
    severity,
    title: plainLine(finding.title),
    tier: { label: tier, ...tierLabel(finding) },
    tags: tags.filter((tag) => tag !== false),
    location: plainLine(describePlace(finding, placed)),
    isLinked: citation.kind === "checked" && place?.state !== "outdated",
    otherPlaces: otherPlaceViews(finding, placed),
    unverifiableMarkdown: finding.state === "standing" ? escapeInline(phrases.unverifiableNote(finding)) : "",
    fate,
    actions: actionsOnFinding(finding, place),
    markdown: bodyMarkdown(finding),
    fixMarkdown: escapeInline(finding.fix || finding.title),
    support: phrases.supportOf(finding),
    stateNote: plainLine(phrases.stateNote(finding) || recheckNote(finding)),
    replies: replyLines(finding).map(plainLine),
    raisedBy: finding.claims.map(({ author }) => author),
    responses: responseViews(finding),
    missing: absent
      ? `No response from: ${absent}.${missing.length > 1 ? " This is a coverage gap." : ""}`
      : undefined,
    recommendationMarkdown: escapeInline(phrases.recommendedAction(finding)),
  };
}

function otherPlaceViews(
  { citation, locations }: AssessedFinding,
  placed: PlacedFinding | undefined,
): FindingView["otherPlaces"] {
  if (placed)
    return placed.otherPlaces.map(({ index, label, location }) => ({
      index,
      label: plainLine(label),
      isLinked: location !== undefined,
    }));
  return locations.flatMap((other, index) =>
    other === citation ? [] : { index, label: plainLine(locationOf(other)), isLinked: true },
  );
}

function responseViews(finding: AssessedFinding): ResponseView[] {
  const common = (
    role: Role,
    { evidence, citation }: { evidence: string; citation: Citation },
  ): Omit<ResponseView, "side" | "label"> => ({
    role,
    name: ROLE_NAMES[role],
    // A reviewer who still agrees with its own finding need not write more, and its proof is shown above.
    markdown: evidence === finding.body ? "" : escapeInline(evidence),
    location: citation.kind === "checked" ? plainLine(locationOf(citation)) : undefined,
  });
  const { responses } = finding;
  const ruling = finding.ruling ?? finding.unverifiable;
  const views = responses.map((response): ResponseView => ({
    ...common(response.reviewer, response),
    side: response.fault ? undefined : response.stance,
    label: phrases.stanceOf(response),
  }));
  if (!ruling) return views;
  const side =
    ruling.verdict === "rejected" ? "DISAGREE" : ruling.verdict === "unverifiable" ? "UNCERTAIN" : "AGREE";
  return [...views, { ...common("verifier", ruling), side, label: phrases.rulingOf(finding) }];
}
