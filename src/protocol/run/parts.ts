import { formatLines } from "../citations/citation";
import type { Part, Snapshot } from "../snapshot";
import type { PartIndex } from "./answers";
import { isAboutEdit } from "./kinds";
import type { Finding, Run } from "./run";

const FILES_NAMED = 3;

/** The index of each part. A review that was not split has one part, whose index is undefined. */
export function partsOf(run: Pick<Run, "snapshot" | "again">): PartIndex[] {
  return (isAboutEdit(run) ? undefined : run.snapshot.parts)?.map((_, index) => index) ?? [undefined];
}

/** A finding is debated and verified in the part where its first claim was raised. */
export function partOf({ claims }: Pick<Finding, "claims">): PartIndex {
  return claims[0].part;
}

/** The run narrowed to one part: that part's answers, tasks and digest items. */
export function runInPart(run: Run, part: PartIndex): Run {
  if (part === undefined) return run;
  const isHere = (item: { part?: PartIndex }): boolean => item.part === part;
  const isFindingHere = (id: number): boolean => run.findings[id - 1]?.claims[0].part === part;
  return {
    ...run,
    tasks: run.tasks.filter((task) => task.role !== "clerk" && isHere(task)),
    reviews: run.reviews.filter(isHere),
    rebuttals: run.rebuttals.filter(isHere),
    digests: run.digests.map((digest) => ({ ...digest, order: digest.order.filter(isFindingHere) })),
  };
}

/** What the reviewers of one part are shown. */
export function snapshotOfPart(snapshot: Snapshot, index: PartIndex): Snapshot {
  const part = index === undefined ? undefined : snapshot.parts?.[index];
  if (!part) return snapshot;
  const byPath = new Map(snapshot.files.map((file) => [file.path, file]));
  const files = part.files.flatMap(({ hunks, ...shown }) => {
    const file = byPath.get(shown.path);
    if (!file) return [];
    return {
      ...shown,
      text: file.text,
      change: file.change && { ...file.change, hunks: hunks ?? file.change.hunks },
    };
  });
  return {
    ...snapshot,
    files,
    related: part.related,
    intent: part.intent ?? snapshot.intent,
    selection: snapshot.kind === "changes" ? undefined : (part.lines ?? snapshot.selection),
  };
}

/** "part 2 of 5". Empty in a review that was not split. */
export function partName({ parts }: Pick<Snapshot, "parts">, index: PartIndex): string {
  return parts && index !== undefined ? `part ${index + 1} of ${parts.length}` : "";
}

/** "src/a.ts, src/b.ts, src/c.ts and 4 more", or "src/a.ts:1-900". */
export function contentsOf({ files, lines }: Part): string {
  const named = files
    .slice(0, FILES_NAMED)
    .map(({ path }) => (lines ? `${path}:${formatLines(lines)}` : path));
  return named.join(", ") + (files.length > FILES_NAMED ? ` and ${files.length - FILES_NAMED} more` : "");
}

/** The files of the parts on which no reviewer answered, once Round 1 is over. */
export function filesOfFailedParts({
  snapshot,
  reviews,
  step,
}: Run): { path: string; reason: string; gap: true }[] {
  if (step === "r1") return [];
  const answered = new Set(reviews.map(({ part }) => part));
  return (snapshot.parts ?? []).flatMap(({ files, lines }, index) => {
    const reason = `no reviewer answered on ${partName(snapshot, index)}${lines ? ` (lines ${formatLines(lines)})` : ""}`;
    return answered.has(index) ? [] : files.map(({ path }) => ({ path, reason, gap: true as const }));
  });
}
