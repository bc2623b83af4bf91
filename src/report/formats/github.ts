import type { Synthesis } from "../../protocol/synthesis/synthesis";
import { compareSeverity, type Severity } from "../../protocol/vocabulary";
import {
  annotationsOf,
  detailsOf,
  dismissalsIn,
  failureOf,
  verdictLine,
  type Annotation,
  type AnnotationOptions,
} from "./annotations";
import { blocksOf, plainLine, plainText } from "../escape";

type Level = "error" | "warning" | "notice";

const LEVELS: Record<Severity, Level> = { P0: "error", P1: "warning", P2: "notice", P3: "notice" };

/** Workflow commands for GitHub Actions. It keeps only the first few of a step, so the most serious come first. */
export function toGithub(synthesis: Synthesis, options: AnnotationOptions): string {
  const findings = annotationsOf(synthesis, options)
    .sort((a, b) => compareSeverity(a.finding.severity, b.finding.severity))
    .map(({ finding, path, lines }) =>
      command(LEVELS[finding.severity], detailsOf(finding), {
        ...placeOf({ path, lines }),
        title: plainLine(`${finding.severity}: ${finding.title}`),
      }),
    );
  const dismissals = dismissalsIn(synthesis, options.prefix).map((one) =>
    command("notice", [one.note], { ...placeOf(one), title: "Dismissed finding" }),
  );
  return githubSummary(verdictLine(synthesis), failureOf(synthesis)) + [...dismissals, ...findings].join("");
}

function placeOf({ path, lines }: Pick<Annotation, "path" | "lines">): Record<string, string> {
  return { file: path, ...(lines && { line: String(lines.start), endLine: String(lines.end) }) };
}

export function githubSummary(message: string, failure: string | undefined): string {
  return command(failure ? "error" : "notice", [failure ?? message], { title: "MiroPRISM" });
}

/** One line, whatever the text holds, so that a model's words cannot start another command. */
function command(level: Level, paragraphs: readonly string[], properties: Record<string, string>): string {
  const escape = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);
  const pairs = Object.entries(properties).map(
    ([name, value]) => `${name}=${escape(plainText(value), /[%\n:,]/g)}`,
  );
  const lines = paragraphs.flatMap(blocksOf).map(({ text }) => text);
  return `::${level} ${pairs.join(",")}::${escape(lines.join("\n"), /[%\n\u2028\u2029]/g)}\n`;
}
