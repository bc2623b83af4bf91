import { addTo, unmatched } from "../../util/collections";
import type { LineRange } from "../../util/line-range";
import { isMostlyUncertain } from "../rounds/debate";
import { distinctFindings } from "../rounds/join";
import { dueForVerifier } from "../rounds/verifier-input";
import type { Claim } from "../run/answers";
import { hasDroppedOut } from "../run/events";
import { isSameTask, type Gap } from "../run/gap";
import { isAboutEdit, stepsOf } from "../run/kinds";
import { partOf, partsOf, snapshotOfPart } from "../run/parts";
import type { Run } from "../run/run";
import { splitLines, type ArtifactFile, type Hunk } from "../snapshot";
import { harshness, isBlocking } from "../vocabulary";
import { seatOf } from "./seat-verdicts";

// A review may approve only with a full account: each line under review was in a request that a model received
// whole and answered, and each claim that a model made is in a finding. All that is missing from it is a gap.

/** What a run lacks. It is the same for every kind of run. */
export function gapsOf(run: Run): Gap[] {
  const { snapshot, reviews, rebuttals, verification } = run;
  const lost = (task: Omit<Gap, "kind" | "detail">, parts: readonly string[] = []): Gap[] =>
    parts.length > 0 ? [{ kind: "lost-answer", ...task, detail: parts.join("; ") }] : [];
  // Without a merge or a comparison with what was settled, findings only stand that otherwise might not.
  const dropouts = run.tasks
    .filter((task) => hasDroppedOut(task) && task.role !== "clerk" && task.step !== "settle")
    .map(({ step, role, part, detail }): Gap => ({ kind: "no-answer", step, role, part, detail }));
  // Until it finishes, a run is bound to lack answers. One from an earlier release keeps the result that it had.
  const isDue = run.status === "finished" && !run.finishedIn;
  return [
    ...(run.gaps ?? []),
    ...dropouts,
    ...(isDue ? unanswered(run).filter((gap) => !dropouts.some((one) => isSameTask(one, gap))) : []),
    ...reviews.flatMap((one) => lost({ step: "r1", role: one.reviewer, part: one.part }, one.lost)),
    ...rebuttals.flatMap((one) =>
      lost({ step: `r${one.round}`, role: one.reviewer, part: one.part }, one.lost),
    ),
    ...lost({ step: "verify", role: "verifier" }, verification?.lost),
    ...(isDue ? [...lostClaims(run), ...unexplainedVerdicts(run)] : []),
    ...failedCriteria(run),
    ...snapshot.notReviewed.flatMap(({ path, reason, gap }): Gap[] =>
      gap ? [{ kind: "unread-file", path, detail: reason }] : [],
    ),
    ...(isMostlyUncertain(run) ? [{ kind: "mostly-uncertain", detail: "" } as const] : []),
  ];
}

/** The gaps that asking a model again would close. */
export function resumableGaps(run: Run): Gap[] {
  const steps = stepsOf({ ...run, reopened: true });
  return gapsOf(run).filter(
    ({ kind, step, review }) =>
      ["no-answer", "lost-answer", "cut-prompt"].includes(kind) && !review && step && steps.includes(step),
  );
}

/** The gaps that a review which builds on this one still has. Files and rulings are asked for afresh. */
export function lastingGaps(run: Run): Gap[] {
  const isRetried = ({ kind, step }: Gap): boolean =>
    kind === "unread-file" || (kind === "no-answer" && step === "verify");
  return gapsOf(run).filter((gap) => !isRetried(gap));
}

/** Those of them that Review Again must store, since it cannot work them out from the answers that it takes over. */
export function inheritedGaps(run: Run): Gap[] {
  return (run.gaps ?? []).map((gap) => ({ review: run.number ?? 1, ...gap }));
}

/** The files with lines under review that are in no request. A snapshot never changes, so a run asks this once. */
export function unsentLines(run: Run): Gap[] {
  const { snapshot, again } = run;
  const sent = again?.edit ?? partsOf(run).flatMap((part) => snapshotOfPart(snapshot, part).files);
  const requests = new Map<string, ArtifactFile[]>();
  for (const file of sent) addTo(requests, file.path, file);

  return (again?.edit ?? snapshot.files).flatMap(({ path, text, shown, change }): Gap[] => {
    const copies = requests.get(path) ?? [];
    const seen = new Set(copies.flatMap((copy) => copy.shown.flatMap(numbersIn)));
    const summarised = new Set(copies.flatMap((copy) => copy.summarised?.map(({ at }) => at) ?? []));
    // Removed lines are printed above the line that follows them.
    const lastLine = splitLines(text).length;
    const linesOf = ({ at, added }: Hunk): LineRange[] =>
      summarised.has(at) ? [] : [{ start: at, end: Math.min(at + Math.max(added, 1) - 1, lastLine) }];
    const needed = change?.hunks.flatMap(linesOf) ?? (snapshot.selection ? [snapshot.selection] : shown);
    const missing = needed.flatMap(numbersIn).find((line) => !seen.has(line));
    if (copies.length > 0 && missing === undefined) return [];
    return [{ kind: "unsent-lines", path, detail: `from line ${missing ?? 1}` }];
  });
}

/** The claims that no finding holds. A claim's place and fix can change, so it is known by its author and words. */
export function claimsWithoutFate(run: Run): Claim[] {
  const keyOf = ({ author, title, summary }: Claim): string => JSON.stringify([author, title, summary]);
  const raised = [...run.reviews, ...run.rebuttals, run.verification, run.again].flatMap(
    (answer) => answer?.claims ?? [],
  );
  const held = distinctFindings(run).flatMap(({ claims }) => claims);
  return unmatched(raised, held, keyOf);
}

/** Every reviewer must have read every part, and the verifier must have been given what it is to rule on. */
function unanswered(run: Run): Gap[] {
  const { reviewers, reviews, again } = run;
  const unread = partsOf(run).flatMap((part) =>
    reviewers
      .filter(
        (role) => !isAboutEdit(run) && !reviews.some((one) => one.reviewer === role && one.part === part),
      )
      .map((role) => ({ step: "r1", role, part }) as const),
  );
  const unreadEdit = again?.edit.some(({ change }) => change?.hunks.length) && !again.claims;
  const unverified = [...new Set(dueForVerifier(run).map(partOf))].map(
    (part) => ({ step: "verify", role: "verifier", part }) as const,
  );
  return [...unread, ...(unreadEdit ? [{ step: "recheck", role: "code" } as const] : []), ...unverified].map(
    (task) => ({ kind: "no-answer", ...task, detail: "It was never asked." }),
  );
}

function lostClaims(run: Run): Gap[] {
  return claimsWithoutFate(run).map(({ author, part, citation, severity, title }) => ({
    kind: "lost-claim",
    ...{ role: author, part, path: citation.file },
    detail: `${severity} "${title}"`,
  }));
}

/** Most reviewers block and none raised a finding, or most reject and none raised more than a remark. */
function unexplainedVerdicts(run: Run): Gap[] {
  const claims = [...run.reviews, ...run.rebuttals].flatMap((answer) => answer.claims);
  if (claims.some(({ severity }) => severity !== "P3")) return [];
  const seats = run.reviewers.map((reviewer) => seatOf(run, reviewer)).filter(({ verdict }) => verdict);
  const least = harshness(claims.length > 0 ? "REJECT" : "NEEDS WORK");
  const blocking = seats.filter(({ verdict }) => verdict && harshness(verdict) >= least);
  return (blocking.length * 2 > seats.length ? blocking : []).map(({ reviewer, verdict, assessment }) => ({
    kind: "unexplained-verdict",
    role: reviewer,
    detail: `${verdict ?? ""}: ${assessment || "It gave no reason."}`,
  }));
}

/** A failed acceptance criterion is always a P0. */
function failedCriteria({ reviews }: Run): Gap[] {
  if (reviews.some(({ claims }) => claims.some(({ severity }) => isBlocking(severity)))) return [];
  return reviews.flatMap(({ reviewer, part, checksRun }): Gap[] => {
    const detail = checksRun.map((check) => /^(AC-\w+): FAIL\b/.exec(check)?.[1]).find(Boolean);
    return detail ? [{ kind: "failed-criterion", role: reviewer, part, detail }] : [];
  });
}

function numbersIn({ start, end }: LineRange): number[] {
  return Array.from({ length: end - start + 1 }, (_, index) => start + index);
}
