import { isDeepStrictEqual } from "node:util";
import { canResume } from "../protocol/run/progress";
import { targetOf } from "../protocol/stored-target";
import { isStanding } from "../protocol/synthesis/assess";
import type { ChangesTarget } from "../protocol/target";
import { isBlocking } from "../protocol/vocabulary";
import { pathBelow } from "../workspace/files/files";
import { isAncestor } from "../workspace/git/history";
import { thisBranch } from "../workspace/git/repository";
import type { Project } from "./project";
import { latestOnBranch, resultOf } from "./stored";

/**
 * A main branch with no upstream is its own base, so a commit would take its faults out of the change. It keeps the base
 * of its last review until that one is complete and nothing in it blocks.
 */
export async function withOpenWork(
  target: ChangesTarget,
  { workspace: { root }, folder }: Project,
): Promise<ChangesTarget> {
  if (target.scope !== "branch-and-uncommitted" || target.base !== (await thisBranch(root))) return target;
  const last = await latestOnBranch(folder, ({ snapshot }) => {
    const stored = targetOf(snapshot);
    return (
      "base" in stored &&
      isDeepStrictEqual(
        stored.paths,
        target.paths?.map((path) => pathBelow(root, path) ?? path),
      )
    );
  }).catch(() => undefined);
  const base = last?.snapshot.revisions?.base;
  if (!last || !base || !(await isAncestor(root, base, "HEAD"))) return target;
  const { findings } = (await resultOf(last, folder)).synthesis;
  const isOpen = canResume(last) || findings.some((one) => isStanding(one) && isBlocking(one.severity));
  return isOpen ? { ...target, base: base.slice(0, 12) } : target;
}
