import { linesInFile, locationOf } from "../../protocol/citations/citation";
import { collapseSpaces } from "../../protocol/citations/quote";
import { sha256 } from "../../util/hash";
import { isWorkspacePath } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { isStanding, type AssessedFinding } from "../../protocol/synthesis/assess";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { fixText } from "../labels";
import {
  alsoReported,
  headlineOf,
  otherPlacesOf,
  REPLAY_NOTICE,
  stateNote,
  unverifiableNote,
} from "../phrases";
import { proofText } from "../proof";

// What the formats for code hosts have in common. All text here is plain, and each format escapes it.

export interface AnnotationOptions {
  /** The workspace's path within its repository, with a final slash. A code host's paths start there. */
  prefix: string;
  showRemarks: boolean;
}

/** A finding at its main place in the repository. */
export interface Annotation {
  finding: AssessedFinding;
  path: string;
  /** Undefined when the finding has no checked place. */
  lines: LineRange | undefined;
  fingerprint: string;
}

/** The standing findings in order of id. */
export function annotationsOf(
  synthesis: Synthesis,
  { prefix, showRemarks }: AnnotationOptions,
): Annotation[] {
  return annotate(synthesis, synthesis.findings.filter(isStanding), prefix).filter(
    ({ finding }) => showRemarks || !finding.remark,
  );
}

/**
 * The findings that a dismissal keeps from counting. A branch can bring its own dismissals, so every format shows
 * them: as notes, since a code host would open an alert for a finding.
 */
export function dismissalsIn(synthesis: Synthesis, prefix = ""): (Annotation & { note: string })[] {
  const dismissed = synthesis.findings.filter(({ dismissal }) => dismissal);
  return annotate(synthesis, dismissed, prefix).map((annotation) => {
    const { severity, title, citation } = annotation.finding;
    const note = `${severity} "${title}" at ${locationOf(citation)} does not count. ${stateNote(annotation.finding)}`;
    return { ...annotation, note, fingerprint: `dismissed:${annotation.fingerprint}` };
  });
}

function annotate(
  { reviewed }: Synthesis,
  findings: readonly AssessedFinding[],
  prefix: string,
): Annotation[] {
  const ordered = findings.toSorted((a, b) => a.id - b.id);
  const fingerprints = fingerprintsOf(ordered);
  return ordered.map((finding) => ({
    finding,
    path: prefix + fileOf(finding, reviewed),
    lines: finding.citation.kind === "checked" ? linesInFile(finding.citation) : undefined,
    fingerprint: fingerprints.get(finding) ?? "",
  }));
}

/** The texts below a finding's title. The proof and the fix may hold fenced code. */
export function detailsOf(finding: AssessedFinding): string[] {
  const { summary, body } = finding;
  const others = otherPlacesOf(finding).join(", ");
  return [
    summary,
    body,
    ...alsoReported(finding),
    fixText(finding),
    proofText(finding),
    others && `Also at ${others}`,
    unverifiableNote(finding),
  ].filter(Boolean);
}

export function verdictLine(synthesis: Synthesis): string {
  return `${synthesis.replay ? `${REPLAY_NOTICE} ` : ""}${headlineOf(synthesis)}. ${synthesis.rationale}`;
}

export function gapLines({ notReviewed }: Synthesis): string[] {
  return notReviewed.flatMap(({ path, reason, gap }) => (gap ? `${path} was not reviewed: ${reason}` : []));
}

/** Says that the findings are not the whole result, since a short list must not look like a clean review. */
export function failureOf(synthesis: Synthesis): string | undefined {
  if (synthesis.status === "complete" && synthesis.verdict !== null) return undefined;
  const reasons = [verdictLine(synthesis), ...synthesis.warnings, ...gapLines(synthesis)];
  return `The review has no complete result. ${reasons.join(" ")}`;
}

/** A finding is never put on a file that it does not name, unless only one file was reviewed. */
function fileOf({ citation }: AssessedFinding, reviewed: readonly string[]): string {
  const file = citation.file === "" && reviewed.length === 1 ? (reviewed[0] ?? "") : citation.file;
  return isWorkspacePath(file) ? file : ".";
}

/** Made from the file and the quoted lines, so it stays the same when lines move or a model rewords the finding. */
function fingerprintsOf(findings: readonly AssessedFinding[]): Map<AssessedFinding, string> {
  const seen = new Map<string, number>();
  const line = ({ citation }: AssessedFinding): number =>
    citation.kind === "checked" ? citation.lines.start : 0;
  const ordered = findings.toSorted(
    (a, b) => line(a) - line(b) || (a.type ?? "").localeCompare(b.type ?? ""),
  );
  return new Map(
    ordered.map((finding) => {
      const { citation, title } = finding;
      const text = citation.kind === "checked" ? citation.anchor.lines.join(" ") || citation.quote : title;
      const hash = sha256(`${citation.file}\n${collapseSpaces(text)}`).slice(0, 32);
      seen.set(hash, (seen.get(hash) ?? 0) + 1);
      return [finding, `${hash}:${seen.get(hash) ?? 1}`];
    }),
  );
}
