import { awaitsApproval, canContinue, canResume } from "../../protocol/run/progress";
import { MODES } from "../../protocol/modes";
import type { Run } from "../../protocol/run/run";
import type { OpenRun } from "./open-run";
import type { OpenRuns } from "./open-runs";

export type RunAction = "approve" | "cancel" | "resume" | "continue" | "verify" | "again";

/** What can be done with a run now. The tree, the panel and the palette all offer the same. */
export function actionsOn(run: Run, runs: OpenRuns): RunAction[] {
  if (runs.isActive(run.id)) return ["cancel"];
  if (awaitsApproval(run)) return ["approve", "cancel"];
  if (run.status === "cancelled") return ["resume"];
  if (run.status !== "finished") return canResume(run) ? ["resume", "cancel"] : [];
  // A continuation keeps the seed of the review that it continues.
  const continues = ({ run: other }: OpenRun): boolean => other.seed === run.seed && other.id > run.id;
  const replaces = ({ run: other, key }: OpenRun): boolean =>
    key === runs.get(run.id)?.key && other.id > run.id && other.status === "finished";
  const isLatest = !run.replay && !runs.all().some(replaces);
  const again: RunAction[] = isLatest ? ["again"] : [];
  if (isLatest && canResume(run)) return ["resume", ...again];
  if (!canContinue(run) || runs.all().some(continues)) return again;
  return [MODES[run.mode].reliesOnVerifier ? "verify" : "continue", ...again];
}
