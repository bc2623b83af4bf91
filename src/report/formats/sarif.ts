import type { Location, Log, Notification, ReportingDescriptor, Result } from "sarif";
import { linesInFile } from "../../protocol/citations/citation";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import type { LineRange } from "../../util/line-range";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { FINDING_TYPES, type FindingType, type Severity } from "../../protocol/vocabulary";
import { annotationsOf, detailsOf, dismissalsIn, gapLines } from "./annotations";
import { plainLine } from "../escape";
import { stringify } from "./json";
import { labelsOf } from "../labels";
import { headlineOf, REPLAY_NOTICE } from "../phrases";

const LEVELS: Record<Severity, Result.level> = { P0: "error", P1: "warning", P2: "note", P3: "note" };

const RULES: Record<FindingType, string> = {
  INJECTION: "Untrusted input reaches an interpreter",
  LOGIC_BUG: "The logic gives a wrong result",
  SECURITY_RISK: "A trust boundary or a secret is at risk",
  PERFORMANCE_ISSUE: "The cost in time, memory or money is too high",
  DESIGN_CONCERN: "The design rests on a weak assumption",
  INTEGRATION_GAP: "The work does not fit what exists",
  SIMPLICITY_ISSUE: "A simpler solution would do",
  OTHER_RISK: "Another kind of risk",
};

/**
 * SARIF 2.1.0 with the standing findings alone: code scanning ignores suppressions, and would open an alert
 * for a dismissed one. `prefix` is the workspace's path within its repository, since URIs start there.
 */
export function toSarif(synthesis: Synthesis, prefix = "", showRemarks = false): string {
  const { warnings, replay, rationale } = synthesis;
  const results = annotationsOf(synthesis, { prefix, showRemarks }).map(
    ({ finding, path, lines, fingerprint }): Result => {
      const related = finding.locations.filter((location) => location !== finding.citation);
      return {
        ruleId: finding.type ?? "OTHER_RISK",
        level: LEVELS[finding.severity],
        message: { text: literal(resultMessage(finding)) },
        // Code scanning needs a line, so a finding with no checked place goes to the top of its file.
        locations: [locationAt(path, lines ?? { start: 1, end: 1 })],
        ...(related.length > 0 && {
          relatedLocations: related.map((place, index) => ({
            id: index + 1,
            message: { text: "The same fault" },
            ...locationAt(prefix + place.file, linesInFile(place)),
          })),
        }),
        partialFingerprints: { "miroprism/v1": fingerprint },
        properties: { severity: finding.severity, tier: finding.tier, flags: finding.flags },
      };
    },
  );
  // GitHub refuses the upload of a run that was not successful, and every alert would be lost with it.
  return sarifLog(
    results,
    synthesis.verdict !== null,
    [...(replay ? [REPLAY_NOTICE] : []), `${headlineOf(synthesis)}. ${rationale}`],
    [...warnings, ...gapLines(synthesis), ...dismissalsIn(synthesis).map(({ note }) => note)],
  );
}

export function sarifLog(
  results: Result[],
  executionSuccessful: boolean,
  notes: readonly string[],
  warnings: readonly string[] = [],
): string {
  const notification = (level: Notification.level, text: string): Notification => ({
    level: executionSuccessful ? level : "error",
    message: { text: literal(text) },
  });
  const toolExecutionNotifications = [
    ...notes.map((text) => notification("note", text)),
    ...warnings.map((text) => notification("warning", text)),
  ];
  const log: Log = {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "MiroPRISM", rules: FINDING_TYPES.map(ruleOf) } },
        invocations: [{ executionSuccessful, toolExecutionNotifications }],
        columnKind: "utf16CodeUnits",
        results,
      },
    ],
  };
  return stringify(log);
}

function ruleOf(id: FindingType): ReportingDescriptor {
  const text = RULES[id];
  return {
    id,
    shortDescription: { text },
    fullDescription: { text: `${text}.` },
    help: { text: `${text}. The message holds the fix.` },
  };
}

function resultMessage(finding: AssessedFinding): string {
  return `${finding.severity} ${labelsOf(finding)} ${finding.title}. ${detailsOf(finding).join(" ")}`;
}

function locationAt(path: string, { start, end }: LineRange): Location {
  const uri = path
    .replace(/\p{Surrogate}/gu, "\uFFFD")
    .split("/")
    .map(encodeURIComponent)
    .join("/");
  return {
    physicalLocation: {
      artifactLocation: { uri, uriBaseId: "%SRCROOT%" },
      region: { startLine: start, endLine: end },
    },
  };
}

/** In SARIF's plain text, brackets make a link and braces a placeholder. */
function literal(text: string): string {
  return plainLine(text)
    .replace(/[\\[\]]/g, "\\$&")
    .replace(/[{}]/g, "$&$&");
}
