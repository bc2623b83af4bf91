import { withCitation, withFirstClaim } from "../run/answers";
import { freshStart, newSeed } from "../run/new-run";
import type { Run } from "../run/run";
import type { ArtifactFile, Snapshot } from "../snapshot";
import { assess, isOpen } from "../synthesis/assess";
import { inheritedGaps } from "../synthesis/account";
import { compareSeverity } from "../vocabulary";
import { carryOver, type CurrentFile } from "./carry-over";

/** How many findings the verifier is shown although the edit is not near them, in case it fixes them anyway. */
const MAX_UNTOUCHED = 30;

/** A reviewed target as it is now, compared with its last review. */
export interface EditComparison {
  snapshot: Snapshot;
  /** What the author changed. */
  edit: ArtifactFile[];
  /** Files outside the target that have changed, and that its code depends on. */
  changedElsewhere: string[];
  /** The changed files and the cited ones, by their earlier paths. */
  files: Map<string, CurrentFile>;
}

/**
 * The slug's next review, which keeps the findings of a finished one and examines only the edit since.
 * Undefined when nothing has changed.
 */
export function newAgainRun(earlier: Run, comparison: EditComparison): Run | undefined {
  const { snapshot, edit, changedElsewhere, files } = comparison;
  const assessed = assess(earlier, []);
  const cited = earlier.findings.map((finding) => {
    const citation = assessed.find(({ id }) => id === finding.id)?.citation;
    return withFirstClaim(finding, (claim) => withCitation(claim, citation ?? claim.citation));
  });
  const { touched, lost, ...carried } = carryOver({ ...earlier, findings: cited }, files);
  const findings = assessed
    .filter((finding) => isOpen(finding) || finding.state === "fixed")
    .sort((a, b) => compareSeverity(a.severity, b.severity));
  const open = findings.filter(isOpen);
  const required = findings.filter(({ id }) => touched.includes(id));

  const unread = ({ notReviewed }: Snapshot): string =>
    JSON.stringify(notReviewed.flatMap(({ path, gap }) => (gap ? path : [])));
  const hasChanged =
    [...files.values()].some(({ change }) => change) ||
    edit.length + changedElsewhere.length + required.length > 0 ||
    unread(snapshot) !== unread(earlier.snapshot);
  if (!hasChanged) return undefined;

  const mayBeFixed = edit.some(({ change }) => change?.hunks.length) || changedElsewhere.length > 0;
  const unsettled = open.filter(({ id }) => mayBeFixed && earlier.again?.unanswered?.includes(id));
  const asked = [...new Set([...required, ...unsettled])];
  const untouched = open.filter((finding) => mayBeFixed && !finding.remark && !asked.includes(finding));
  const next: Run = {
    ...earlier,
    ...freshStart(),
    seed: newSeed(),
    kind: "again",
    step: "recheck",
    tasks: earlier.tasks.filter(({ step }) => step !== "recheck" && step !== "verify"),
  };
  return {
    ...next,
    ...carried,
    gaps: inheritedGaps(earlier),
    snapshot,
    again: {
      after: earlier.number ?? 1,
      edit,
      changedElsewhere,
      lastId: earlier.findings.length,
      wasOpen: open.map(({ id }) => id),
      touched: asked.map(({ id }) => id),
      untouched: untouched.slice(0, MAX_UNTOUCHED).map(({ id }) => id),
      lost,
    },
  };
}
