import { allRefuted, isStanding, type AssessedFinding } from "../../protocol/synthesis/assess";
import { locationOf } from "../../protocol/citations/citation";
import { MODES } from "../../protocol/modes";
import { ROLE_NAMES } from "../../protocol/roles";
import { sectionsOf, type Sections } from "../../protocol/synthesis/sections";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { isBlocking } from "../../protocol/vocabulary";
import { addTo } from "../../util/collections";
import { formatDate, plural } from "../../util/wording";
import { bullets, folded, paragraphs, section } from "../blocks";
import {
  correctionOf,
  evidenceMarkdown,
  findingMarkdown,
  labelledMarkdown,
  sideOf,
  statementMarkdown,
  undecidedOn,
} from "../finding";
import { decisionDetails, decisionPassages } from "../decision";
import { codeSpan, escapeInline } from "../escape";
import { againLists, replyLines } from "../follow-up";
import type { Passage } from "../passage";
import * as phrases from "../phrases";
import { assessments, blockingVotes } from "../reviewers";

/** The synthesis, as it is archived and exported. It states each finding once, and other sections give its number. */
export function toMarkdown(synthesis: Synthesis): string {
  const sections = sectionsOf(synthesis);
  const { slug, mode, rationale, decision, notReviewed } = synthesis;
  const verdict = phrases.headlineOf(synthesis);
  const verdictLine = `**Verdict: ${verdict}.** ${escapeInline(rationale)}`;
  return `${paragraphs(
    `# MiroPRISM Synthesis — ${slug}`,
    opening(synthesis),
    ...(decision
      ? [
          verdictLine,
          notices(synthesis),
          decisionMarkdown(synthesis),
          section("Assessments", entryList(assessments(synthesis)), votes(synthesis), ...details(synthesis)),
        ]
      : [votes(synthesis), notices(synthesis), verdictLine]),
    sinceTheEdit(synthesis),
    section("Fix first", bullets(sections.fixFirst.map(mention))),
    section("Blocking Votes", entryList(blockingVotes(synthesis))),
    MODES[mode].report === "checklist"
      ? checklistFindings(synthesis, sections)
      : debatedFindings(synthesis, sections),
    section("Final Verdict", `**${verdict}.** ${phrases.agreementLine(synthesis)}`.trim()),
    section("Conditions", conditions(sections)),
    !decision && section("Assessments", foldedAssessments(synthesis), ...details(synthesis)),
    remarks(sections),
    refuted(synthesis, sections),
    setAside(sections),
    sinceLastReview(synthesis, sections),
    section(
      "Not Reviewed",
      bullets(notReviewed.map(({ path, reason }) => `${codeSpan(path)}: ${escapeInline(reason)}`)),
    ),
    section("Rules Applied", bullets(synthesis.rules.map(codeSpan))),
    section("Usage", escapeInline(phrases.usageLine(synthesis))),
  )}\n`;
}

/** Who recommends what for a document, and why. Empty for code. */
export function decisionMarkdown(synthesis: Synthesis): string {
  return section("Decision", ...decisionPassages(synthesis).map(passageMarkdown));
}

function details(synthesis: Synthesis): string[] {
  return decisionDetails(synthesis).map(({ title, passages }) =>
    folded(title, paragraphs(...passages.map(passageMarkdown))),
  );
}

function passageMarkdown({ heading, entries }: Passage): string {
  return paragraphs(`### ${escapeInline(heading)}`, entryList(entries));
}

function opening({ replay, number, title, mode, startedAt }: Synthesis): string {
  return paragraphs(
    replay && `> ${phrases.REPLAY_NOTICE}`,
    `Review ${number === undefined ? "" : `${number} `}of ${codeSpan(title)} · ${MODES[mode].name} · ${formatDate(startedAt)}`,
  );
}

function votes(synthesis: Synthesis): string {
  const rounds = phrases.roundsOf(synthesis);
  const table = [
    ["Reviewer", ...rounds.map((round) => `R${round}`)],
    ["---", ...rounds.map(() => "---")],
    ...synthesis.seats.map((seat) => [
      ROLE_NAMES[seat.reviewer],
      ...rounds.map((round) => phrases.verdictIn(seat, round)),
    ]),
  ];
  return paragraphs(
    // The reviewers' verdicts were on the work before the edit.
    !synthesis.again && table.map((cells) => `| ${cells.join(" | ")} |`).join("\n"),
    ...phrases.roundNotes(synthesis),
  );
}

function notices({ warnings, notes }: Synthesis): string {
  return paragraphs(
    ...warnings.map((warning) => `> **Warning:** ${withLabel(warning)}`),
    ...notes.map((note) => `> ${escapeInline(note)}`),
  );
}

function foldedAssessments(synthesis: Synthesis): string {
  const entries = assessments(synthesis);
  const when = synthesis.again ? ", from before the edit" : "";
  return entries.length > 0 ? folded(plural(entries.length, "assessment") + when, entryList(entries)) : "";
}

function entryList(entries: Passage["entries"]): string {
  return paragraphs(...entries.map(({ label, text }) => labelledMarkdown(label, text)));
}

function debatedFindings(synthesis: Synthesis, sections: Sections): string {
  const { standing, disagreements, consensus, toValidate, coverageGaps } = sections;
  const missing = synthesis.findings
    .filter((finding) => finding.missing.length > 0)
    .map((finding) => {
      const names = finding.missing.map((reviewer) => ROLE_NAMES[reviewer]).join(", ");
      return `[INCOMPLETE] Finding ${finding.id}: no response from ${names}.${coverageGaps.includes(finding) ? " **Coverage gap.**" : ""}`;
    });
  // The evidence on a disputed finding is under Unresolved Disagreements.
  const stated = standing.map((one) =>
    disagreements.includes(one) ? statementMarkdown(one) : findingMarkdown(one),
  );
  return paragraphs(
    section("Findings", ...stated, standing.length === 0 && nothingStands(synthesis)),
    section("Missing Responses and Coverage Gaps", bullets(missing)),
    section(
      "Unresolved Disagreements",
      ...disagreements.map(disagreement),
      disagreements.length === 0 && "There are none.",
    ),
    section(
      "Consensus Points",
      consensus.length > 0 && `See ${phrases.findingNumbers(consensus)}. ${phrases.CONSENSUS_NOTE}`,
    ),
    section(
      "VALIDATION REQUIRED — Executive Summary",
      toValidate.length > 0 &&
        `Check ${phrases.findingNumbers(toValidate)} yourself. The verifier has not confirmed ${toValidate.length === 1 ? "it" : "them"}.`,
    ),
  );
}

function checklistFindings(synthesis: Synthesis, { standing, setAside }: Sections): string {
  const own = standing.filter(({ origin }) => origin !== "verify");
  const serious = own.filter(({ severity }) => isBlocking(severity));
  const minor = own.filter(({ severity }) => !isBlocking(severity));
  const observed = [...standing, ...setAside].filter(
    ({ origin, dismissal }) => origin === "verify" && !dismissal,
  );
  return paragraphs(
    section("Findings", ...serious.map(findingMarkdown), serious.length === 0 && nothingStands(synthesis)),
    section("Verified P2 and P3", ...minor.map(findingMarkdown)),
    section("New Observations", ...observed.map(findingMarkdown)),
    section("Checks Run", bullets(synthesis.checksRun.map(escapeInline))),
  );
}

function nothingStands({ confidence, mode }: Synthesis): string {
  if (confidence === null) return "The review did not finish, so this is no result.";
  return MODES[mode].report === "checklist"
    ? "The reviewer has no standing P0 or P1 finding."
    : "No finding stands.";
}

function disagreement(finding: AssessedFinding): string {
  const side = (heading: string, lines: string[]): string =>
    lines.length > 0 ? paragraphs(`**${heading}**`, bullets(lines)) : "";
  const [agree, disagree] = [sideOf(finding, "AGREE"), sideOf(finding, "DISAGREE")];
  return paragraphs(
    `### Finding ${finding.id} [${finding.tier}]`,
    side("For", agree.length > 0 ? agree : [`${phrases.raisedBy(finding)}, who raised it.`]),
    side("Against", disagree.length > 0 ? disagree : ["The verifier alone."]),
    side("Uncertain or not counted", undecidedOn(finding)),
    `**Recommended action:** ${escapeInline(phrases.recommendedAction(finding))}`,
    ...correctionOf(finding),
  );
}

/** One for the blocking findings of each file, then one for the others. */
function conditions({ conditions }: Sections): string {
  const groups = new Map<string, AssessedFinding[]>();
  for (const finding of conditions) {
    const { severity, citation } = finding;
    const task = `${isBlocking(severity) ? "Blocking" : "Not blocking"}: in ${codeSpan(citation.file || "the whole artifact")}`;
    addTo(groups, task, finding);
  }
  return [...groups]
    .map(([task, findings], index) => `${index + 1}. ${task}, fix ${phrases.findingNumbers(findings)}.`)
    .join("\n");
}

function remarks({ remarks }: Sections): string {
  const lines = remarks.map((remark) => `${mention(remark)}: ${escapeInline(remark.summary)}`);
  return section("Remarks", lines.length > 0 && folded(plural(lines.length, "remark"), bullets(lines)));
}

function refuted({ findings, mode }: Synthesis, sections: Sections): string {
  const list = bullets(
    sections.refuted.map((one) => `[REFUTED] ${mention(one)}: ${escapeInline(phrases.stateNote(one))}`),
  );
  return MODES[mode].reliesOnVerifier && allRefuted(findings)
    ? section("Reviewer/Verifier Disagreement", list)
    : section("Refuted Findings", list && folded(plural(sections.refuted.length, "refuted finding"), list));
}

function setAside({ setAside }: Sections): string {
  const line = (finding: AssessedFinding): string => {
    const note =
      finding.state === "withdrawn" && !finding.dismissal ? "Withdrawn." : phrases.stateNote(finding);
    return [`${mention(finding)}: ${escapeInline(note)}`, ...replyLines(finding).map(escapeInline)].join(
      "\n  - ",
    );
  };
  const unverified = setAside.filter(({ state, origin }) => state === "unverified" && origin !== "verify");
  const severities = unverified.some(({ severity }) => severity === "P3") ? "P2 and P3" : "P2";
  return section(
    "Set Aside",
    bullets(setAside.filter(({ state }) => state !== "unverified").map(line)),
    unverified.length > 0 &&
      folded(`${unverified.length} unverified ${severities}`, bullets(unverified.map(mention))),
  );
}

function sinceTheEdit(synthesis: Synthesis): string {
  const line = (finding: AssessedFinding): string =>
    mention(finding) + (finding.fixed ? `: ${evidenceMarkdown(finding.fixed)}` : "");
  return section(
    `Since Review ${synthesis.again?.after ?? ""}`,
    ...againLists(synthesis).map(([label, findings]) =>
      findings.every(isStanding)
        ? tally(label, findings)
        : paragraphs(`**${label}: ${findings.length}**`, bullets(findings.map(line))),
    ),
  );
}

function sinceLastReview({ previous }: Synthesis, { standing }: Sections): string {
  if (!previous) return "";
  return section(
    `Since Review ${previous.number}`,
    tally(
      "New",
      standing.filter(({ seenBefore }) => !seenBefore),
    ),
    tally(
      "Still open",
      standing.filter(({ seenBefore }) => seenBefore),
    ),
    `**No longer reported: ${previous.gone.length}**`,
    bullets(previous.gone.map(({ title }) => escapeInline(title))),
  );
}

function tally(label: string, findings: readonly AssessedFinding[]): string {
  return `**${label}: ${findings.length}**${findings.length > 0 ? ` (${phrases.findingNumbers(findings)})` : ""}`;
}

function mention({ id, severity, title, citation }: AssessedFinding): string {
  return `**${severity}** ${escapeInline(title)} (finding ${id}, ${codeSpan(locationOf(citation))})`;
}

/** A warning may begin with one of our labels, which stays as it is written. */
function withLabel(warning: string): string {
  const label = /^\[[A-Z: ]+\] /.exec(warning)?.[0] ?? "";
  return label + escapeInline(warning.slice(label.length));
}
