import type { Recommendation } from "../../protocol/run/advice";
import type { Claim, PartIndex, Rebuttal, Round1Answer } from "../../protocol/run/answers";
import { locationOf } from "../../protocol/citations/citation";
import { digestText } from "../../protocol/rounds/digest";
import { hasDroppedOut } from "../../protocol/run/events";
import { cached } from "../../util/collections";
import { sha256 } from "../../util/hash";
import { RESPONSE_FAULTS } from "../../protocol/rounds/response-faults";
import { ROLE_NAMES, type Role } from "../../protocol/roles";
import type { Run, Task } from "../../protocol/run/run";
import { bullets, paragraphs, section } from "../blocks";
import { evidenceMarkdown, faultMarkdown, fixMarkdown, labelledMarkdown } from "../finding";
import { escapeParagraphs, codeBlock, codeSpan, escapeInline } from "../escape";
import { REPLAY_NOTICE } from "../phrases";
import { transparencyLog } from "./transparency-log";

/** The Markdown files of `runs/<slug>/`, by their names. */
export function runFiles(run: Run): Map<string, string> {
  const files = new Map<string, string>();
  const add = (name: string, text: string): unknown =>
    files.set(name, `${paragraphs(run.replay && `> ${REPLAY_NOTICE}`, text.trimEnd())}\n`);

  for (const task of run.tasks) {
    if (/^r\d$/.test(task.step) && hasDroppedOut(task))
      add(`${task.step}-outputs/${fileName(task.role, task.part)}`, stub(task));
  }
  for (const review of run.reviews)
    add(`r1-outputs/${fileName(review.reviewer, review.part)}`, rendered(review, reviewMarkdown));
  for (const one of run.rebuttals)
    add(`r${one.round}-outputs/${fileName(one.reviewer, one.part)}`, rendered(one, rebuttalMarkdown));
  for (const { round } of run.digests) add(`r${round - 1}-digest.md`, digestText(run, round));

  if (run.digests.length > 0) {
    const outputs = [...files].filter(([name]) => name.startsWith("r1-outputs/"));
    add(
      "R1-digest-log.md",
      transparencyLog(
        run,
        outputs.map(([name, text]) => ({ name, hash: sha256(text) })),
      ),
    );
  }
  return files;
}

function fileName(role: Role, part: PartIndex): string {
  return part === undefined ? `${role}.md` : `${role}-part-${part + 1}.md`;
}

/** An answer never changes, and a run is saved many times. */
const renderings = new WeakMap<Round1Answer | Rebuttal, string>();

function rendered<T extends Round1Answer | Rebuttal>(answer: T, render: (answer: T) => string): string {
  return cached(renderings, answer, () => render(answer));
}

function stub({ status, detail, at }: Task): string {
  return `No answer. This reviewer ${status === "failed" ? `failed at ${escapeInline(at)}: ${escapeInline(detail)}` : `timed out at ${escapeInline(at)}.`}`;
}

function reviewMarkdown({
  reviewer,
  verdict,
  assessment,
  claims,
  checksRun,
  lost,
  advice,
}: Round1Answer): string {
  return paragraphs(
    `# ${ROLE_NAMES[reviewer]}, Round 1: ${verdict ?? "[INCOMPLETE]"}`,
    escapeParagraphs(assessment),
    recommendationSection(advice?.recommendation),
    section(
      "Answers",
      ...(advice?.answers ?? []).map(({ question, answer }) => answer && labelledMarkdown(question, answer)),
    ),
    section("Findings", ...claims.map(claimSection), claims.length === 0 && "None."),
    section("Checks Run", bullets(checksRun.map(escapeInline))),
    section("[INCOMPLETE]", bullets(lost.map(escapeInline))),
  );
}

function rebuttalMarkdown({
  reviewer,
  round,
  verdict,
  drifted,
  responses,
  claims,
  lost,
  recommendation,
}: Rebuttal): string {
  const lines = responses.map((response) => {
    const label = response.fault ? ` [${RESPONSE_FAULTS[response.fault].label}]` : "";
    return `Item ${response.item}, ${response.stance}${label}: ${evidenceMarkdown(response)}`;
  });
  return paragraphs(
    `# ${ROLE_NAMES[reviewer]}, Round ${round}: ${verdict ?? "[INCOMPLETE]"}`,
    drifted && "[FLAGGED: verdict change unsubstantiated]",
    recommendationSection(recommendation),
    section("Responses", bullets(lines)),
    section("New Findings", ...claims.map(claimSection)),
    section("[INCOMPLETE]", bullets(lost.map(escapeInline))),
  );
}

function recommendationSection(given: Recommendation | undefined): string {
  return section(
    "Recommendation",
    ...[given?.option, given?.reason, given?.settledBy].map((text = "") => escapeInline(text)),
  );
}

function claimSection(claim: Claim): string {
  const { severity, title, type, citation } = claim;
  const flag = citation.kind === "unvalidated" ? " [FLAGGED: UNVALIDATED CITATION]" : "";
  return paragraphs(
    `### ${severity}: ${escapeInline(title)}`,
    `${type ?? "No type"} at ${codeSpan(locationOf(citation))}${flag}`,
    faultMarkdown(claim, citation.kind === "global" ? "" : citation.quote),
    fixMarkdown(claim.fix),
    claim.replacement !== null && codeBlock(claim.replacement),
  );
}
