import { locationOf } from "../../protocol/citations/citation";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { sectionsOf } from "../../protocol/synthesis/sections";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { compareSeverity } from "../../protocol/vocabulary";
import { MODES } from "../../protocol/modes";
import { bullets, paragraphs } from "../blocks";
import { codeSpan, escapeInline } from "../escape";
import { headlineOf, REPLAY_NOTICE, spendOf, stateNote } from "../phrases";
import type { AnnotationOptions } from "./annotations";

/** A job finds the comment to update by this first line. */
const MARKER = "<!-- miroprism -->";

/** These keep a comment short, and within what the code hosts accept. */
const MAX_ITEMS = 20;
const MAX_ITEM_CHARACTERS = 300;

/** A short comment for a pull request: the verdict, and what is new, open and fixed. */
export function toSummary(synthesis: Synthesis, { prefix, showRemarks }: AnnotationOptions): string {
  const { again, previous, status, verdict, number, title, mode } = synthesis;
  const { standing, remarks, fixed, setAside } = sectionsOf(synthesis);
  const open = [...standing, ...(showRemarks ? remarks : [])].sort((a, b) =>
    compareSeverity(a.severity, b.severity),
  );
  const isNew = (finding: AssessedFinding): boolean =>
    again?.added.some(({ id }) => id === finding.id) ?? false;
  const line = ({ id, severity, title, citation }: AssessedFinding): string => {
    const place = locationOf({ ...citation, file: citation.file && prefix + citation.file });
    return `**${severity}** ${brief(title)} · ${codeSpan(place)} · finding ${id}`;
  };
  return comment(
    headlineOf(synthesis) + (verdict && status === "incomplete" ? " (incomplete)" : ""),
    synthesis.replay && `> ${REPLAY_NOTICE}`,
    escapeInline(synthesis.rationale),
    list("Warnings", synthesis.warnings.map(brief)),
    list("New", open.filter(isNew).map(line)),
    list(again ? "Still open" : "Open", open.filter((one) => !isNew(one)).map(line)),
    list("Fixed", fixed.filter(({ remark }) => !remark).map(line)),
    list("No longer reported", previous?.gone.map((one) => brief(one.title)) ?? []),
    list(
      "Not counted",
      setAside.map((one) => `${line(one)}. ${brief(stateNote(one))}`),
    ),
    `Review ${number === undefined ? "" : `${number} `}of ${codeSpan(title)} · ${MODES[mode].name} · ${spendOf(synthesis)}`,
  );
}

/** The comment when no file could be sent. It replaces an earlier one, so it is never empty. */
export function emptySummary(message: string, isIncomplete: boolean): string {
  return comment(isIncomplete ? "Inconclusive" : "Nothing to review", escapeInline(message));
}

function comment(headline: string, ...parts: (string | false)[]): string {
  return `${paragraphs(MARKER, `### MiroPRISM: ${headline}`, ...parts)}\n`;
}

function list(heading: string, items: readonly string[]): string | false {
  const more = items.length > MAX_ITEMS ? [`And ${items.length - MAX_ITEMS} more`] : [];
  return items.length > 0 && paragraphs(`**${heading}**`, bullets([...items.slice(0, MAX_ITEMS), ...more]));
}

function brief(text: string): string {
  const characters = Array.from(text);
  const isLong = characters.length > MAX_ITEM_CHARACTERS;
  return escapeInline(isLong ? `${characters.slice(0, MAX_ITEM_CHARACTERS).join("")}…` : text);
}
