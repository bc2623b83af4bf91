import { addTo } from "../../util/collections";
import type { FollowedFile } from "../citations/follow";
import type { AssessedFinding } from "../synthesis/assess";
import { filesOf } from "./edit";
import { droppedEditsNote } from "./fix";
import { collide, FIX_REFUSALS, FOR_A_NEW_FIX, planEdits, type Refusal, type Splice } from "./plan";

/** A file that fixes edit, as it is now. */
export interface FixTarget {
  /** Undefined if it does not exist. */
  file: FollowedFile | undefined;
  /** Why these lines cannot be written to it, if they cannot. */
  refuse?(splices: readonly Splice[]): Refusal | undefined;
}

interface SkippedFix {
  finding: AssessedFinding;
  cause: Refusal | "overlap";
  reason: string;
}

export interface CombinedFixes {
  chosen: AssessedFinding[];
  skipped: SkippedFix[];
  /** By the path in the review. No two overlap. */
  splices: Map<string, Splice[]>;
}

/** Takes each finding's fix whole or not at all. Of two that overlap, the earlier is taken. */
export function combineFixes(
  findings: readonly AssessedFinding[],
  targets: ReadonlyMap<string, FixTarget | Refusal>,
): CombinedFixes {
  const combined: CombinedFixes = { chosen: [], skipped: [], splices: new Map() };
  const taken: { finding: AssessedFinding; path: string; splice: Splice }[] = [];
  for (const finding of findings) {
    const planned = planFix(finding, targets);
    if (typeof planned === "string") {
      const reason = droppedEditsNote(finding) || FIX_REFUSALS[planned];
      combined.skipped.push({ finding, cause: planned, reason });
      continue;
    }
    // Two fixes may need the very same edit, such as an import.
    const fresh = planned.filter((one) => !taken.some((other) => keyOf(other) === keyOf(one)));
    const rival = taken.find((other) =>
      fresh.some((one) => one.path === other.path && collide(one.splice, other.splice)),
    );
    if (rival) {
      const reason = `It overlaps the fix for "${rival.finding.title}". ${FOR_A_NEW_FIX}`;
      combined.skipped.push({ finding, cause: "overlap", reason });
      continue;
    }
    combined.chosen.push(finding);
    taken.push(...fresh.map((one) => ({ ...one, finding })));
  }
  for (const { path, splice } of taken) addTo(combined.splices, path, splice);
  return combined;
}

interface Planned {
  path: string;
  splice: Splice;
}

function planFix(
  { edits, fixState }: AssessedFinding,
  targets: ReadonlyMap<string, FixTarget | Refusal>,
): Planned[] | Refusal {
  if (edits.length === 0) return fixState === "decision" ? "decision" : "none";
  const planned: Planned[] = [];
  for (const path of filesOf(edits)) {
    const target = targets.get(path) ?? "outdated";
    if (typeof target === "string") return target;
    const splices = planEdits(
      edits.filter(({ file }) => file === path),
      target.file,
    );
    if (typeof splices === "string") return splices;
    const refusal = target.refuse?.(splices);
    if (refusal) return refusal;
    planned.push(...splices.map((splice) => ({ path, splice })));
  }
  return planned.length > 0 ? planned : "applied";
}

function keyOf({ path, splice }: Planned): string {
  return JSON.stringify([path, splice]);
}
