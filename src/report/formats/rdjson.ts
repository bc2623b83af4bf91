import { fitReplacement } from "../../protocol/citations/replacement";
import { MASK } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { linesInFile } from "../../protocol/citations/citation";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import type { Severity } from "../../protocol/vocabulary";
import {
  annotationsOf,
  detailsOf,
  dismissalsIn,
  failureOf,
  type Annotation,
  type AnnotationOptions,
} from "./annotations";
import { paragraphs } from "../blocks";
import { codeBlock, escapeInline, escapeParagraphs } from "../escape";
import { fixDiff, overlapNote } from "../fix-diff";
import { stringify } from "./json";

/** With no columns, it covers whole lines, the last included. */
interface Range {
  start: { line: number };
  end: { line: number };
}

interface Location {
  path: string;
  range?: Range;
}

interface Suggestion {
  range: Range;
  text: string;
}

interface Diagnostic {
  message: string;
  location: Location;
  severity: "ERROR" | "WARNING" | "INFO";
  code: { value: string };
  suggestions?: Suggestion[];
  related_locations?: { message: string; location: Location }[];
}

const SEVERITIES: Record<Severity, Diagnostic["severity"]> = {
  P0: "ERROR",
  P1: "WARNING",
  P2: "INFO",
  P3: "INFO",
};

/** The Reviewdog Diagnostic Format, from which reviewdog posts comments with suggested changes. */
export function toRdjson(synthesis: Synthesis, options: AnnotationOptions): string {
  const suggested: AssessedFinding[] = [];
  const diagnostics = annotationsOf(synthesis, options).map((annotation) => {
    const diagnostic = diagnosticOf(annotation, options.prefix, overlapNote(annotation.finding, suggested));
    if (diagnostic.suggestions?.length) suggested.push(annotation.finding);
    return diagnostic;
  });
  const dismissals = dismissalsIn(synthesis, options.prefix).map(({ note, path, lines }): Diagnostic => ({
    message: escapeComment(note),
    location: { path, range: lines && rangeOf(lines) },
    severity: "INFO",
    code: { value: "DISMISSED" },
  }));
  return rdjsonResult([...diagnostics, ...dismissals], failureOf(synthesis));
}

export function rdjsonResult(diagnostics: Diagnostic[], failure: string | undefined): string {
  const incomplete: Diagnostic[] = failure
    ? [
        {
          message: escapeComment(failure),
          location: { path: "." },
          severity: "ERROR",
          code: { value: "INCOMPLETE_REVIEW" },
        },
      ]
    : [];
  return stringify({ source: { name: "MiroPRISM" }, diagnostics: [...incomplete, ...diagnostics] });
}

/** A fix that cannot be a suggestion is shown as a diff. */
function diagnosticOf({ finding, path, lines }: Annotation, prefix: string, overlap: string): Diagnostic {
  const suggestion = overlap ? undefined : suggestionOf(finding);
  const diff = suggestion ? "" : fixDiff(finding).join("\n");
  const related = finding.locations.filter((location) => location !== finding.citation);
  return {
    message: paragraphs(
      `**${finding.severity}:** ${escapeInline(finding.title)}`,
      ...detailsOf(finding).map(escapeComment),
      diff && codeBlock(diff, "diff"),
      escapeInline(overlap),
    ),
    // GitHub takes a suggestion only for the very lines of its comment.
    location: { path, range: suggestion?.range ?? (lines && rangeOf(lines)) },
    severity: SEVERITIES[finding.severity],
    code: { value: finding.type ?? "OTHER_RISK" },
    suggestions: suggestion ? [suggestion] : [],
    related_locations: related.map((place) => ({
      message: "The same fault",
      location: { path: prefix + place.file, range: rangeOf(linesInFile(place)) },
    })),
  };
}

/** A replacement with a mask in it would overwrite a real credential. */
function suggestionOf({ citation, replacement }: AssessedFinding): Suggestion | undefined {
  if (citation.kind !== "checked" || !citation.exact || replacement === null || replacement.includes(MASK))
    return undefined;
  // In a notebook, a suggestion would replace JSON with bare code.
  if (citation.cell) return undefined;
  const { before, lines, after } = citation.anchor;
  const fixed = fitReplacement(replacement, citation, [...before, ...lines, ...after], lines);
  return { range: rangeOf(citation.lines), text: fixed.join("\n") };
}

function rangeOf({ start, end }: LineRange): Range {
  return { start: { line: start }, end: { line: end } };
}

/** A comment is Markdown, and GitLab runs a line such as "/merge" as a quick action. */
function escapeComment(text: string): string {
  return escapeParagraphs(text, (line) => escapeInline(line).replace(/^\//, "\\/"));
}
