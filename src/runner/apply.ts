import { readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { combineFixes, type CombinedFixes, type FixTarget } from "../protocol/fixes/combine";
import { filesOf } from "../protocol/fixes/edit";
import { reviewedText, withTest } from "../protocol/fixes/fix";
import type { Refusal, Splice } from "../protocol/fixes/plan";
import { isNotebook } from "../protocol/notebook";
import type { Run } from "../protocol/run/run";
import { splitLines } from "../protocol/snapshot";
import { isOpen, isStanding, type AssessedFinding } from "../protocol/synthesis/assess";
import { compareSeverity } from "../protocol/vocabulary";
import { toPatch } from "../report/formats/patch";
import { isMissing } from "../util/input-error";
import { openFiles } from "../workspace/files/files";
import { followFile } from "../workspace/files/follow-file";
import { findMovedFiles } from "../workspace/files/renames";
import { isSafeToWrite, writeFiles, type FileChange } from "../workspace/files/write-files";
import { openBytes, spliceText } from "../workspace/fixes/edit-bytes";
import { repositoryPrefix } from "../workspace/git/repository";
import type { Workspace } from "../workspace/workspace";

/** What some fixes would do to the files on disk. */
export interface FixPlan extends Pick<CombinedFixes, "chosen" | "skipped"> {
  changes: (FileChange & { text: { before: string; after: string } })[];
}

interface Target extends FixTarget {
  /** Undefined if the file's encoding cannot hold the new lines. */
  change(splices: readonly Splice[]): FixPlan["changes"][number] | undefined;
}

/** The findings whose fixes are meant when none is named, the most severe first. */
export function findingsToFix(findings: readonly AssessedFinding[], withRemarks = false): AssessedFinding[] {
  return findings
    .filter((finding) => (finding.remark ? withRemarks && isOpen(finding) : isStanding(finding)))
    .sort((a, b) => compareSeverity(a.severity, b.severity));
}

/** Fits the fixes to the files as they are now, under the names that they have now. It writes nothing. */
export async function planFixes(
  run: Run,
  given: readonly AssessedFinding[],
  workspace: Workspace,
  withTests = false,
): Promise<FixPlan> {
  const moved = await findMovedFiles(await openFiles(workspace), run);
  const pathOf = (reviewed: string): string => moved.get(reviewed) ?? reviewed;
  // A test names the code by the path that it had.
  const findings = given.map((one) =>
    withTests && !one.edits.some(({ file }) => pathOf(file) !== file) ? withTest(one) : one,
  );
  const targets = new Map<string, Target | Refusal>();
  for (const path of filesOf(findings.flatMap(({ edits }) => edits))) {
    targets.set(path, await openTarget(workspace.root, pathOf(path), reviewedText(run.snapshot, path)));
  }
  const { chosen, skipped, splices } = combineFixes(findings, targets);
  const changes = [...targets].flatMap(([path, target]) => {
    const own = splices.get(path);
    return (own && typeof target !== "string" && target.change(own)) || [];
  });
  return { chosen, skipped, changes };
}

/** Changes all of the plan's files or none. It rejects if one has changed since the plan was made. */
export function applyPlan({ changes }: FixPlan, { root }: Workspace): Promise<void> {
  return writeFiles(root, changes);
}

/** The plan as a patch that `git apply` takes at the root of the repository or of the workspace. Each file keeps its own bytes. */
export async function patchOf({ changes }: FixPlan, { root }: Workspace): Promise<Buffer> {
  const prefix = await repositoryPrefix(root);
  const files = changes.map(({ path, before, after }) => ({
    path: prefix + path,
    before: before?.toString("latin1"),
    after: after.toString("latin1"),
  }));
  return Buffer.from(toPatch(files), "latin1");
}

async function openTarget(
  root: string,
  path: string,
  reviewed: string | undefined,
): Promise<Target | Refusal> {
  if (!(await isSafeToWrite(root, path))) return "outside";
  if (isNotebook(path)) return "notebook";
  const file = join(root, path);
  const before = await readFile(file).catch((error: unknown) => (isMissing(error) ? undefined : null));
  if (before === null || (before && ((await stat(file)).mode & 0o200) === 0)) return "read-only";
  const editable = await openBytes(before ?? Buffer.alloc(0));
  if (!editable) return "encoding";
  const change: Target["change"] = (splices) => {
    const text = { before: editable.text, after: spliceText(editable.text, splices) };
    const after = editable.encode(text.after);
    return after && { path, before, after, text };
  };
  return {
    file: before && (await followFile(reviewed, splitLines(editable.text))),
    refuse: (splices) => (change(splices) ? undefined : "encoding"),
    change,
  };
}
