import { locationOf } from "../../protocol/citations/citation";
import { MODES } from "../../protocol/modes";
import { counted } from "../../protocol/rounds/debate";
import { allRefuted, type AssessedFinding } from "../../protocol/synthesis/assess";
import { sectionsOf, type Sections } from "../../protocol/synthesis/sections";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { compareSeverity, isBlocking } from "../../protocol/vocabulary";
import { plural } from "../../util/wording";
import { decisionDetails, decisionPassages } from "../decision";
import { blocksOf, plainLine, plainText } from "../escape";
import { fixDiff } from "../fix-diff";
import { againLists, recheckNote, replyLines } from "../follow-up";
import { fixText, FLAG_WORDS, tierWords } from "../labels";
import type { Passage } from "../passage";
import * as phrases from "../phrases";
import { proofText } from "../proof";
import { assessments, blockingVotes } from "../reviewers";

/**
 * The synthesis for a terminal: the verdict, then each finding once, the most serious first. Every line is
 * escaped here, whoever wrote it.
 */
export function toText(synthesis: Synthesis, width: number, showRemarks = false): string {
  const sections = sectionsOf(synthesis);
  const { slug, number, title, mode, rationale, warnings, notes, notReviewed } = synthesis;
  const standing = sections.standing.toSorted((a, b) => compareSeverity(a.severity, b.severity));
  const others = standing.filter(({ severity }) => !isBlocking(severity));
  const lines: Line[] = [
    [0, `Verdict: ${phrases.headlineOf(synthesis)}. ${rationale}`],
    ...(synthesis.replay ? [[0, phrases.REPLAY_NOTICE] satisfies Line] : []),
    ...againLists(synthesis).flatMap(([label, findings]) =>
      part(
        label,
        findings.flatMap((one) => [mention(one), ...indented([recheckNote(one)])]),
      ),
    ),
    ...part("Warnings", warnings),
    ...decisionPassages(synthesis).flatMap(passage),
    ...passage({ heading: "Assessments", entries: synthesis.decision ? assessments(synthesis) : [] }),
    ...part("Fix first", sections.fixFirst.flatMap(inFull)),
    ...part(sections.fixFirst.length > 0 ? "Then fix" : "To fix", others.flatMap(inFull)),
    ...part("Remarks", showRemarks ? sections.remarks.flatMap(inFull) : []),
    ...part("Refuted", allRefuted(synthesis.findings) ? sections.refuted.map(withStateNote) : []),
    ...part("Set aside", sections.setAside.filter((one) => !isHidden(one)).flatMap(setAsideLines)),
    ...passage({ heading: "Blocking votes", entries: blockingVotes(synthesis) }),
    ...part("Not shown", notShown(synthesis, sections, showRemarks)),
    ...part("Checks run", MODES[mode].report === "checklist" ? synthesis.checksRun : []),
    ...part(`Since review ${synthesis.previous?.number ?? ""}`, sinceLastReview(synthesis, sections)),
    ...part(
      "Not reviewed",
      notReviewed.map(({ path, reason }) => `${path}: ${reason}`),
    ),
    ...part("Rules applied", synthesis.rules),
    ...part("Notes", notes),
    GAP,
    ...phrases.roundNotes({ ...synthesis, debated: false }).map((note): Line => [0, note]),
    [0, `Review ${number === undefined ? "" : `${number} `}of ${title} · ${MODES[mode].name} · ${slug}`],
    [0, phrases.usageLine(synthesis)],
  ];
  return lines.map((line) => `${render(line, width)}\n`).join("");
}

/** A finding's fix, with its diff. */
export function fixAsText(finding: AssessedFinding): string {
  return fixLines(finding)
    .map((line) => `${render(line, Infinity)}\n`)
    .join("");
}

/** Escapes text as one line with no terminal control codes and no CI runner commands (`::name::`, `##[name]`). */
export function terminalLine(text: string): string {
  return escapeRunnerCommands(plainLine(text));
}

/** Like `terminalLine`, for code, which keeps its white space. */
export function terminalCode(line: string): string {
  return escapeRunnerCommands(plainText(line).replace(/[\n\u2028\u2029]/g, " "));
}

function escapeRunnerCommands(line: string): string {
  return line.replace(/(?<=^| ):(?=:\S)|#(?=#\w*\[)/g, "$&\\");
}

/** Code keeps its white space, and is not wrapped. */
type Line = [indent: number, text: string, kind?: "code"];
const GAP: Line = [0, ""];

function part(heading: string, items: readonly (string | Line)[]): Line[] {
  const lines = items.map((item): Line => (typeof item === "string" ? [2, item] : item));
  return lines.length === 0 ? [] : [GAP, [0, heading], ...lines];
}

function passage({ heading, entries }: Passage): Line[] {
  return part(
    heading,
    entries.flatMap(({ label, text }) => [label, ...indented([text])]),
  );
}

/** Fenced code keeps its lines. Each follows a bar, so that none can begin with a runner's command. */
function indented(texts: readonly (string | undefined)[]): Line[] {
  return texts
    .flatMap((text) => blocksOf(text ?? ""))
    .flatMap(({ text, isCode }): Line[] =>
      isCode ? text.split("\n").map((line) => [6, `| ${line}`, "code"]) : [[4, text]],
    );
}

function setAsideLines(finding: AssessedFinding): (string | Line)[] {
  return [
    // The replies that follow hold the reason for a withdrawal.
    finding.state === "withdrawn" && !finding.dismissal ? mention(finding) : withStateNote(finding),
    ...indented(replyLines(finding)),
  ];
}

function inFull(finding: AssessedFinding): Line[] {
  const { id, severity, title, citation, summary, body, flags, exclusion } = finding;
  const otherPlaces = phrases.otherPlacesOf(finding).join(", ");
  const doubts = flags.map((flag) => `; ${FLAG_WORDS[flag]}`).join("");
  return [
    GAP,
    [2, `#${id} ${severity} ${title}`],
    ...indented([
      locationOf(citation) + (otherPlaces && `, also at ${otherPlaces}`),
      summary,
      body,
      ...phrases.alsoReported(finding),
    ]),
    ...fixLines(finding),
    ...indented([
      `${tierWords(finding).name}: ${phrases.supportOf(finding)}${doubts}.`,
      proofText(finding),
      exclusion && phrases.stateNote(finding),
      objectionTo(finding),
      phrases.unverifiableNote(finding),
      ...replyLines(finding),
    ]),
  ];
}

function fixLines(finding: AssessedFinding): Line[] {
  return [...indented([fixText(finding)]), ...fixDiff(finding).map((line): Line => [6, line, "code"])];
}

/** The evidence against a finding whose truth is still disputed. */
function objectionTo({ tier, ruling, responses }: AssessedFinding): string | undefined {
  const objection = ruling?.verdict === "rejected" ? ruling : (counted(responses, "DISAGREE")[0] ?? ruling);
  return tier === "FLAGGED: CONTESTED" && objection ? `Against: ${objection.evidence}` : undefined;
}

/** Two-pass shows its reviewer's unverified findings only on request. */
function isHidden({ state, origin }: AssessedFinding): boolean {
  return state === "unverified" && origin === "r1";
}

/** What is folded away, each with the command that shows it. */
function notShown(synthesis: Synthesis, sections: Sections, showRemarks: boolean): string[] {
  const { slug, findings, replay, continuable } = synthesis;
  const command = replay
    ? `miroprism sample${synthesis.decision ? " --document" : ""}`
    : `miroprism show ${slug}`;
  const inMarkdown = `${command} --format markdown`;
  const hidden = [
    {
      noun: "unverified finding",
      count: sections.setAside.filter(isHidden).length,
      hint: continuable ? `miroprism continue ${slug}` : inMarkdown,
    },
    { noun: "remark", count: showRemarks ? 0 : sections.remarks.length, hint: `${command} --remarks` },
    { noun: "refuted finding", count: allRefuted(findings) ? 0 : sections.refuted.length, hint: inMarkdown },
  ];
  return [
    ...(decisionDetails(synthesis).length > 0
      ? [`The reviewers' full answers and checks: ${inMarkdown}`]
      : []),
    ...hidden.flatMap(({ noun, count, hint }) => (count > 0 ? `${plural(count, noun)}: ${hint}` : [])),
  ];
}

function sinceLastReview({ previous }: Synthesis, { standing }: Sections): string[] {
  if (!previous) return [];
  const open = standing.filter(({ seenBefore }) => seenBefore).length;
  return [
    `${standing.length - open} new, ${open} still open, ${previous.gone.length} no longer reported`,
    ...previous.gone.map(({ title }) => `No longer reported: ${title}`),
  ];
}

function mention({ id, severity, title, citation }: AssessedFinding): string {
  return `#${id} ${severity} ${title} (${locationOf(citation)})`;
}

function withStateNote(finding: AssessedFinding): string {
  return `${mention(finding)}: ${phrases.stateNote(finding)}`;
}

function render([indent, text, kind]: Line, width: number): string {
  if (kind !== "code") return wrap(terminalLine(text), indent, width);
  return " ".repeat(indent) + terminalCode(text);
}

function wrap(text: string, indent: number, width: number): string {
  const rows: string[] = [];
  // A code span stays on one line if it can.
  const words = (text.match(/(?:`[^`]*`|\S)+/g) ?? []).flatMap((word) =>
    indent + word.length > width ? word.split(" ") : word,
  );
  for (const word of words) {
    const last = rows.at(-1);
    if (last === undefined) rows.push(" ".repeat(indent) + word);
    else if (last.length + word.length < width) rows[rows.length - 1] = `${last} ${word}`;
    else rows.push(" ".repeat(indent) + word);
  }
  return rows.join("\n");
}
