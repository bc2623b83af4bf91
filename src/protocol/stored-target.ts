import type { Revisions, Snapshot } from "./snapshot";
import type { Target } from "./target";

type Stored = Pick<Snapshot, "kind" | "subject" | "files" | "selection" | "target" | "revisions" | "branch">;

/** What a snapshot was taken of. Pass it to `takeSnapshot` to review the same target as it is now. */
export function targetOf(snapshot: Stored): Target {
  return snapshot.target ?? legacyTarget(snapshot);
}

/** The two sides of a snapshot. A file or a selection has only the working tree. */
export function revisionsOf(snapshot: Stored): Revisions {
  if (snapshot.revisions) return snapshot.revisions;
  const target = targetOf(snapshot);
  if (target.kind !== "changes" || target.scope === "uncommitted") return { head: "working-tree" };
  // Earlier releases stored no commit ids, so the base is unknown.
  return { head: target.scope === "staged" ? "index" : "HEAD" };
}

/** The branch that a snapshot was taken on, if that is known. */
export function branchOf(snapshot: Stored): string | undefined {
  return snapshot.branch ?? ("base" in targetOf(snapshot) ? snapshot.subject.split(" ")[0] : undefined);
}

/** Earlier releases stored the target only in the subject, in these forms. */
function legacyTarget({ kind, subject, files, selection }: Stored): Target {
  const path = files[0]?.path ?? "";
  if (selection) return { kind: "selection", path, lines: selection };
  if (kind !== "changes") return { kind: "paths", paths: kind === "files" ? subject.split("\n") : [path] };
  if (subject === "uncommitted changes") return { kind, scope: "uncommitted" };
  if (subject === "staged changes") return { kind, scope: "staged" };
  return { kind, scope: "branch", base: subject.replace(/^\S+ against /, "") };
}
