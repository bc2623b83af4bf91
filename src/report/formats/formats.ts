import type { Mode } from "../../protocol/modes";
import type { Omission } from "../../protocol/snapshot";
import { sectionsOf } from "../../protocol/synthesis/sections";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import type { AnnotationOptions } from "./annotations";
import { codeSpan } from "../escape";
import { githubSummary, toGithub } from "./github";
import { gitlabReport, toGitlab } from "./gitlab";
import { emptyEnvelope, toJson } from "./json";
import { toMarkdown } from "./markdown";
import { toPrompt } from "./prompt";
import { rdjsonResult, toRdjson } from "./rdjson";
import { sarifLog, toSarif } from "./sarif";
import { emptySummary, toSummary } from "./summary";
import { terminalLine, toText } from "./text";

export const FORMAT_IDS = [
  "text",
  "markdown",
  "summary",
  "json",
  "sarif",
  "rdjson",
  "github",
  "gitlab",
  "prompt",
] as const;
export type FormatId = (typeof FORMAT_IDS)[number];

interface RenderOptions extends AnnotationOptions {
  /** The column at which text wraps. */
  width: number;
}

/** Why no review was made. It is incomplete if a file needed one. */
interface EmptyResult {
  message: string;
  mode: Mode;
  notReviewed: Omission[];
  isIncomplete: boolean;
}

const NOTHING_SENT = "The review is incomplete, and nothing was sent. Not reviewed:";

interface Format {
  label: string;
  description: string;
  extension: string;
  /** Whether the editor's Export Report offers it. The command line offers all. */
  canExport: boolean;
  render(synthesis: Synthesis, options: RenderOptions): string;
  /** The output when no file could be sent. A pipeline still needs a document that it can parse. */
  renderEmpty(result: EmptyResult): string;
}

export const FORMATS: Record<FormatId, Format> = {
  text: {
    ...{ label: "Text", description: "For a terminal", extension: "txt", canExport: false },
    render: (synthesis, { width, showRemarks }) => toText(synthesis, width, showRemarks),
    renderEmpty: (result) =>
      result.isIncomplete
        ? `${NOTHING_SENT}\n${omissionLines(result)
            .map((line) => `  ${terminalLine(line)}\n`)
            .join("")}`
        : "",
  },
  markdown: {
    ...{ label: "Markdown", description: "A readable report", extension: "md", canExport: true },
    render: (synthesis) => toMarkdown(synthesis),
    renderEmpty: emptyMarkdown,
  },
  summary: {
    ...{
      label: "Summary",
      description: "For a comment on a pull request",
      extension: "md",
      canExport: false,
    },
    render: toSummary,
    renderEmpty: ({ message, isIncomplete }) => emptySummary(message, isIncomplete),
  },
  json: {
    ...{ label: "JSON", description: "For scripts and other tools", extension: "json", canExport: true },
    render: (synthesis) => toJson(synthesis),
    renderEmpty: ({ mode, message, notReviewed }) => emptyEnvelope(mode, message, notReviewed),
  },
  sarif: {
    ...{ label: "SARIF", description: "For code scanning", extension: "sarif", canExport: true },
    render: (synthesis, { prefix, showRemarks }) => toSarif(synthesis, prefix, showRemarks),
    renderEmpty: (result) =>
      sarifLog([], !result.isIncomplete, [result.message], result.isIncomplete ? omissionLines(result) : []),
  },
  rdjson: {
    ...{ label: "rdjson", description: "For reviewdog", extension: "json", canExport: false },
    render: toRdjson,
    renderEmpty: (result) => rdjsonResult([], emptyFailure(result)),
  },
  github: {
    ...{ label: "GitHub", description: "For workflow annotations", extension: "txt", canExport: false },
    render: toGithub,
    renderEmpty: (result) => githubSummary(result.message, emptyFailure(result)),
  },
  gitlab: {
    ...{ label: "GitLab", description: "For Code Quality", extension: "json", canExport: false },
    render: toGitlab,
    renderEmpty: (result) => gitlabReport([], emptyFailure(result)),
  },
  prompt: {
    ...{ label: "Prompt", description: "For a coding agent", extension: "md", canExport: false },
    render: (synthesis, { showRemarks }) => {
      const { standing, remarks } = sectionsOf(synthesis);
      return toPrompt(synthesis, showRemarks ? [...standing, ...remarks] : standing);
    },
    renderEmpty: emptyMarkdown,
  },
};

function omissionLines({ notReviewed }: EmptyResult): string[] {
  return notReviewed.map(({ path, reason }) => `${path}: ${reason}`);
}

function emptyFailure(result: EmptyResult): string | undefined {
  return result.isIncomplete ? `${NOTHING_SENT} ${omissionLines(result).join("; ")}.` : undefined;
}

function emptyMarkdown({ notReviewed, isIncomplete }: EmptyResult): string {
  const bullets = notReviewed.map(({ path, reason }) => `- ${codeSpan(path)}: ${reason}\n`);
  return isIncomplete ? `${NOTHING_SENT}\n\n${bullets.join("")}` : "";
}
