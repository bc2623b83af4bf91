import type { Synthesis } from "../protocol/synthesis/synthesis";
import { gapLines, verdictLine } from "./formats/annotations";
import { bullets, paragraphs } from "./blocks";
import { codeSpan, escapeInline, plainLine } from "./escape";
import { againLists } from "./follow-up";
import { spendOf } from "./phrases";
import { toPrompt } from "./formats/prompt";

/** A review as a tool's result for a coding agent: the verdict, the slug, what to know, and what to fix. */
export function toAgentReport(synthesis: Synthesis, notes: readonly string[]): string {
  const { slug, warnings, confidence } = synthesis;
  const lists = againLists(synthesis).flatMap(([label, findings]) =>
    findings.length > 0 ? `${label}: ${findings.map(({ id }) => `#${id}`).join(", ")}` : [],
  );
  return paragraphs(
    plainLine(verdictLine(synthesis)),
    bullets([
      `Slug: ${codeSpan(slug)}`,
      `Cost: ${spendOf(synthesis)}`,
      ...lists,
      ...notes.map(plainLine),
      ...[...warnings, ...gapLines(synthesis)].map((warning) => `Warning: ${escapeInline(warning)}`),
    ]),
    // The findings of an unfinished review have not been checked, so they are left out.
    confidence !== null && toPrompt({ ...synthesis, again: undefined }),
  );
}
