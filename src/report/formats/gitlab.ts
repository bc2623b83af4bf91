import { sha256 } from "../../util/hash";
import type { Synthesis } from "../../protocol/synthesis/synthesis";
import type { Severity } from "../../protocol/vocabulary";
import { annotationsOf, detailsOf, dismissalsIn, failureOf, type AnnotationOptions } from "./annotations";
import { blocksOf, plainLine } from "../escape";
import { stringify } from "./json";

interface Issue {
  description: string;
  check_name: string;
  fingerprint: string;
  severity: "blocker" | "critical" | "major" | "minor" | "info";
  location: { path: string; lines: { begin: number } };
}

const SEVERITIES: Record<Severity, Issue["severity"]> = {
  P0: "critical",
  P1: "major",
  P2: "minor",
  P3: "info",
};

/** A GitLab Code Quality report. Every issue needs a line, so one with no checked place goes on line 1. */
export function toGitlab(synthesis: Synthesis, options: AnnotationOptions): string {
  const issues = annotationsOf(synthesis, options).map(({ finding, path, lines, fingerprint }): Issue => ({
    description: plainLine(
      `${finding.severity}: ${finding.title.replace(/\.$/, "")}. ${detailsOf(finding)
        .flatMap(blocksOf)
        .map(({ text }) => text)
        .join(" ")}`,
    ),
    check_name: finding.type ?? "OTHER_RISK",
    fingerprint,
    severity: SEVERITIES[finding.severity],
    location: { path, lines: { begin: lines?.start ?? 1 } },
  }));
  const dismissals = dismissalsIn(synthesis, options.prefix).map(
    ({ note, path, lines, fingerprint }): Issue => ({
      description: plainLine(note),
      check_name: "DISMISSED",
      fingerprint,
      severity: "info",
      location: { path, lines: { begin: lines?.start ?? 1 } },
    }),
  );
  return gitlabReport([...issues, ...dismissals], failureOf(synthesis));
}

export function gitlabReport(issues: Issue[], failure: string | undefined): string {
  if (failure === undefined) return stringify(issues);
  const incomplete: Issue = {
    description: plainLine(failure),
    check_name: "INCOMPLETE_REVIEW",
    fingerprint: sha256(failure),
    severity: "blocker",
    location: { path: ".", lines: { begin: 1 } },
  };
  return stringify([incomplete, ...issues]);
}
