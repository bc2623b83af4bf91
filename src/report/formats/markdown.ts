import { allRefuted, type AssessedFinding } from "../../protocol/synthesis/assess";
import { locationOf } from "../../protocol/citations/citation";
import { counted } from "../../protocol/rounds/debate";
import { MODES } from "../../protocol/modes";
import { ROLE_NAMES } from "../../protocol/roles";
import { sectionsOf, type Sections } from "../../protocol/synthesis/sections";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { isBlocking, type Stance } from "../../protocol/vocabulary";
import { formatDate, plural } from "../../util/wording";
import { bullets, folded, paragraphs, section } from "../blocks";
import { evidenceMarkdown, findingMarkdown } from "../finding";
import { codeSpan, escapeInline } from "../escape";
import { againLists, replyLines } from "../follow-up";
import * as phrases from "../phrases";

/** The synthesis, as it is archived and exported. */
export function toMarkdown(synthesis: Synthesis): string {
  const sections = sectionsOf(synthesis);
  const { slug, mode, confidence, rationale, notReviewed } = synthesis;
  const verdict = phrases.headlineOf(synthesis);
  return `${paragraphs(
    `# MiroPRISM Synthesis — ${slug}`,
    opening(synthesis),
    `**Verdict: ${verdict}.** ${escapeInline(rationale)}`,
    sinceTheEdit(synthesis),
    section("Fix first", bullets(sections.fixFirst.map(mention))),
    MODES[mode].report === "checklist"
      ? checklistFindings(synthesis, sections)
      : debatedFindings(synthesis, sections),
    section(
      "Final Verdict",
      `**${verdict}**${confidence === null ? "" : `, confidence ${confidence}%`}. ${escapeInline(rationale)}`,
    ),
    section("Conditions", sections.conditions.map(condition).join("\n")),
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

function opening(synthesis: Synthesis): string {
  const { replay, number, title, mode, startedAt, seats, warnings, notes } = synthesis;
  const rounds = phrases.roundsOf(synthesis);
  const table = [
    ["Reviewer", ...rounds.map((round) => `R${round}`)],
    ["---", ...rounds.map(() => "---")],
    ...seats.map((seat) => [
      ROLE_NAMES[seat.reviewer],
      ...rounds.map((round) => phrases.verdictIn(seat, round)),
    ]),
  ];
  return paragraphs(
    replay && `> ${phrases.REPLAY_NOTICE}`,
    `Review ${number === undefined ? "" : `${number} `}of ${codeSpan(title)} · ${MODES[mode].name} · ${formatDate(startedAt)}`,
    // The reviewers' verdicts were on the work before the edit.
    !synthesis.again && table.map((cells) => `| ${cells.join(" | ")} |`).join("\n"),
    ...phrases.roundNotes(synthesis),
    ...warnings.map((warning) => `> **Warning:** ${withLabel(warning)}`),
    ...notes.map((note) => `> ${escapeInline(note)}`),
  );
}

function debatedFindings(synthesis: Synthesis, sections: Sections): string {
  const { standing, disagreements, consensus, toValidate, coverageGaps } = sections;
  const missing = synthesis.findings
    .filter((finding) => finding.missing.length > 0)
    .map((finding) => {
      const names = finding.missing.map((reviewer) => ROLE_NAMES[reviewer]).join(", ");
      return `[INCOMPLETE] ${mention(finding)}: no response from ${names}.${coverageGaps.includes(finding) ? " **Coverage gap.**" : ""}`;
    });
  return paragraphs(
    section("Findings", ...standing.map(findingMarkdown), standing.length === 0 && nothingStands(synthesis)),
    section("Missing Responses and Coverage Gaps", bullets(missing)),
    section(
      "Unresolved Disagreements",
      ...disagreements.map(disagreement),
      disagreements.length === 0 && "There are none.",
    ),
    section(
      "Consensus Points",
      consensus.length > 0 && phrases.CONSENSUS_NOTE,
      bullets(consensus.map(mention)),
    ),
    section("VALIDATION REQUIRED — Executive Summary", bullets(toValidate.map(mention))),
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
    section("Verified P2 and P3", bullets(minor.map((one) => `${mention(one)}: ${phrases.rulingOf(one)}`))),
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
  const side = (stance: Stance): string[] =>
    counted(finding.responses, stance).map(
      (response) => `${ROLE_NAMES[response.reviewer]}: ${evidenceMarkdown(response)}`,
    );
  const list = (sides: string[], otherwise: string): string =>
    bullets(sides.length > 0 ? sides : [otherwise]);
  return paragraphs(
    `### ${finding.id}. [${finding.tier}] ${escapeInline(finding.title)}`,
    "**For**",
    list(side("AGREE"), escapeInline(finding.summary)),
    "**Against**",
    list(side("DISAGREE"), "The verifier alone."),
    `**Recommended action:** ${escapeInline(phrases.recommendedAction(finding))}`,
  );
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
    const note = finding.state === "withdrawn" ? "Withdrawn." : phrases.stateNote(finding);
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
      paragraphs(`**${label}: ${findings.length}**`, bullets(findings.map(line))),
    ),
  );
}

function sinceLastReview({ previous }: Synthesis, { standing }: Sections): string {
  if (!previous) return "";
  const list = (label: string, items: string[]): string =>
    paragraphs(`**${label}: ${items.length}**`, bullets(items));
  return section(
    `Since Review ${previous.number}`,
    list("New", standing.filter(({ seenBefore }) => !seenBefore).map(mention)),
    list("Still open", standing.filter(({ seenBefore }) => seenBefore).map(mention)),
    list(
      "No longer reported",
      previous.gone.map(({ title }) => escapeInline(title)),
    ),
  );
}

function mention({ id, severity, title, citation }: AssessedFinding): string {
  return `**${severity}** ${escapeInline(title)} (finding ${id}, ${codeSpan(locationOf(citation))})`;
}

function condition({ citation, fix, title, id }: AssessedFinding, index: number): string {
  return `${index + 1}. ${codeSpan(locationOf(citation))}: ${escapeInline(fix || title)} (finding ${id})`;
}

/** A warning may begin with one of our labels, which stays as it is written. */
function withLabel(warning: string): string {
  const label = /^\[[A-Z: ]+\] /.exec(warning)?.[0] ?? "";
  return label + escapeInline(warning.slice(label.length));
}
