import { textCaveats } from "../again/caveats";
import { allRefuted, isStanding, type AssessedFinding } from "./assess";
import { counted } from "../rounds/debate";
import type { Run } from "../run/run";
import type { Gap } from "../run/gap";
import { gapsOf, resumableGaps } from "./account";
import { unanimityOf, type Decision } from "./decision";
import { MODES } from "../modes";
import { listed, plural } from "../../util/wording";
import { sectionsOf } from "./sections";
import type { Seat } from "./seat-verdicts";
import { isBlocking, SEVERITIES, type Verdict } from "../vocabulary";
import { sum } from "../../util/sum";

export interface Conclusion {
  /** Null when the review is inconclusive, and when the run has not finished. */
  verdict: Verdict | null;
  rationale: string;
}

/** The final verdict of a finished run. Its rationale also counts what the report folds away. */
export function conclude(
  run: Run,
  findings: readonly AssessedFinding[],
  seats: readonly Seat[],
  gaps: readonly Gap[],
): Conclusion {
  const { standing, remarks, setAside } = sectionsOf({ findings, verdict: null });
  const unverified = run.finishedIn === 1 ? 0 : setAside.filter(({ state }) => state === "unverified").length;
  const tally = standing.length === 0 && unverified > 0 ? "No verified finding stands" : tallyOf(standing);
  const { verdict, rationale } = applyRules(run, findings, seats, gaps, tally);
  const sentences = [
    rationale,
    ...(run.finishedIn ? [] : [...reservations(run, findings), ...textCaveats(run)]),
    unverified > 0 && `${plural(unverified, "P2 finding")} ${unverified === 1 ? "is" : "are"} not verified.`,
    remarks.length > 0 && `There ${remarks.length === 1 ? "is" : "are"} ${plural(remarks.length, "remark")}.`,
  ];
  return { verdict, rationale: sentences.filter(Boolean).join(" ") };
}

/** How to complete an incomplete review. */
export function remedyFor(run: Run): string {
  if (gapsOf(run).every(({ kind }) => kind === "unread-file")) return "See the files that were not reviewed.";
  return resumableGaps(run).length > 0
    ? "Resume it to ask only for the missing answers."
    : "A second run is recommended.";
}

/** What the verdict rests on besides the saved code and the models' judgement. */
function reservations({ unsaved = [] }: Run, findings: readonly AssessedFinding[]): string[] {
  const setAside = (["struck", "dismissed", "withdrawn"] as const).flatMap((state) => {
    const all = findings.filter((finding) => finding.state === state);
    const counts = countsOf(all);
    return counts
      ? `${counts} ${all.length === 1 ? "finding was" : "findings were"} ${state}, and not counted.`
      : [];
  });
  const where = unsaved.length > 3 ? plural(unsaved.length, "file") : unsaved.join(", ");
  return [
    ...setAside,
    ...(where ? [`The review read unsaved text in ${where}, so this holds only once that is saved.`] : []),
  ];
}

/** The first rule that matches wins. */
function applyRules(
  run: Run,
  findings: readonly AssessedFinding[],
  seats: readonly Seat[],
  gaps: readonly Gap[],
  tally: string,
): Conclusion {
  const standing = findings.filter((finding) => isStanding(finding) && !finding.remark);
  const finishers = seats.filter(({ droppedOut, verdicts }) => !droppedOut && verdicts.length > 0);
  const rejecting = finishers.filter(({ verdict }) => verdict === "REJECT").length;
  // The reviewers gave their verdicts before any edit, so these say nothing once a P0 has been fixed.
  const isOutdated = findings.some(({ severity, state }) => severity === "P0" && state === "fixed");
  const hasP0 = standing.some(({ severity, origin }) => severity === "P0" && origin !== "edit");

  if (hasP0 && !isOutdated && rejecting * 2 > finishers.length) {
    return {
      verdict: "REJECT",
      rationale: `${tally}, and ${rejecting} of ${finishers.length} reviewers reject.`,
    };
  }
  if (standing.some(({ severity }) => isBlocking(severity))) {
    return {
      verdict: "NEEDS WORK",
      rationale: `${tally}. A P0 or P1 blocks until it is fixed or ruled out.`,
    };
  }
  if (gaps.length > 0) {
    const rationale = gaps.every(({ kind }) => kind === "unexplained-verdict")
      ? "Most reviewers block, and list no fault. Read their reasons in the warnings."
      : `The review is incomplete, so it cannot approve. ${remedyFor(run)}`;
    return { verdict: null, rationale };
  }
  if (MODES[run.mode].reliesOnVerifier && allRefuted(findings)) {
    return {
      verdict: null,
      rationale:
        "The verifier rejected every finding. The reviewer and the verifier disagree, so check both.",
    };
  }
  if (standing.some(({ severity }) => severity === "P2")) {
    return { verdict: "APPROVE WITH CONDITIONS", rationale: `${tally}. Nothing blocks.` };
  }
  return {
    verdict: "APPROVE",
    rationale: standing.length > 0 ? `${tally}, and those are only remarks.` : `${tally}.`,
  };
}

/**
 * Coverage times agreement, from 0 to 100. It is not a probability.
 *
 * Coverage is the share of reviewers who finished, times the share of their responses that counted.
 * Agreement is the mean, over findings, of the larger side's share of the counted responses, the verifier's
 * among them. A finding that nobody spoke on scores one half. For a document, that is multiplied by the share of
 * reviewers behind the most recommended option.
 */
export function confidenceOf(
  findings: readonly AssessedFinding[],
  seats: readonly Seat[],
  decision?: Decision,
): number {
  const considered = findings.filter(({ state }) => state !== "struck");
  const heard = ({ responses }: AssessedFinding): number => responses.filter(({ fault }) => !fault).length;
  const asked = sum(considered.map((finding) => finding.asked));
  const finished = seats.filter(({ droppedOut }) => !droppedOut).length / seats.length;
  const coverage = finished * (asked === 0 ? 1 : sum(considered.map(heard)) / asked);

  const shares = considered.map((finding) => {
    const { responses, ruling } = finding;
    const rejected = Number(ruling?.verdict === "rejected");
    const all = heard(finding) + Number(ruling !== undefined);
    const pro = counted(responses, "AGREE").length + (ruling ? 1 - rejected : 0);
    return all === 0 ? 0.5 : Math.max(pro, counted(responses, "DISAGREE").length + rejected) / all;
  });
  const agreement = shares.length === 0 ? 1 : sum(shares) / shares.length;
  return Math.round(100 * coverage * agreement * (decision ? unanimityOf(decision) : 1));
}

/** "2 P0 and 1 P2 findings stand". */
function tallyOf(standing: readonly AssessedFinding[]): string {
  if (standing.length === 0) return "No finding stands";
  return `${countsOf(standing)} ${standing.length === 1 ? "finding stands" : "findings stand"}`;
}

/** "2 P0 and 1 P2". */
function countsOf(findings: readonly AssessedFinding[]): string {
  const counts = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [`${count} ${severity}`] : [];
  });
  return listed(counts);
}
