import { isDeepStrictEqual } from "node:util";
import { addedLines } from "../protocol/again/edit";
import { baseText } from "../protocol/base-text";
import { hasStep, MODES, type Mode } from "../protocol/modes";
import type { Run } from "../protocol/run/run";
import { splitLines, type ArtifactFile, type Snapshot } from "../protocol/snapshot";
import { branchOf, targetOf } from "../protocol/stored-target";
import type { OutputFolder } from "../store/folder";
import { currentRun, findLastFinished } from "../store/runs";
import { unmatched } from "../util/collections";
import type { Compared } from "../workspace/again/compare";
import { isAncestor } from "../workspace/git/history";
import { committedWarning, isCommitted } from "./committed";
import { isRewritten, REWRITE_WARNING, REWRITTEN } from "./plan-again";
import type { Project } from "./project";
import { listReviews } from "./stored";

// Whether a stored review may stand in for the one that is asked for. Each refusal is a sentence for the user.

/** The modes that do all that a mode does, and more. */
const STRONGER: Record<Mode, readonly Mode[]> = {
  extended: [],
  standard: ["extended"],
  budget: ["standard", "extended"],
  quick: ["standard", "extended"],
  "two-pass": ["standard", "extended"],
};

/** The stored reviews of the same change, newest first. After an unfinished one comes the last that finished. */
export async function* reviewsOfSameWork(folder: OutputFolder, { snapshot }: Run): AsyncGenerator<Run> {
  const { reviews } = await listReviews([folder]).catch(() => ({ reviews: [] }));
  const firstWord = (title: string): string | undefined => title.split(" ")[0];
  for (const { slug, title } of reviews) {
    const run =
      firstWord(title) === firstWord(snapshot.title) &&
      (await currentRun(folder, slug).catch(() => undefined));
    if (!run || run.replay || !isDeepStrictEqual(workOf(run.snapshot), workOf(snapshot))) continue;
    yield run;
    const finished = await findLastFinished(folder, slug).catch(() => run);
    if (finished.id !== run.id && isDeepStrictEqual(workOf(finished.snapshot), workOf(snapshot)))
      yield finished;
  }
}

/** Compares how the two reviews are made. `model` is the one that the user named. */
export async function whyNotAsAsked(
  stored: Run,
  asked: Run,
  { workspace, folder }: Project,
  model: string | undefined,
): Promise<string | undefined> {
  if (await isCommitted(folder, stored.slug)) return committedWarning(stored.slug);
  const [was, is] = [stored.snapshot, asked.snapshot];
  const [oldBase = "", base = ""] = [was.revisions?.base, is.revisions?.base];
  const hasReviewers = asked.reviewers.every((role) => stored.reviewers.includes(role));
  const verifies = ({ verify, mode }: Run): boolean => verify && hasStep(mode, "verify");
  const differences = {
    "was made by an earlier release": stored.finishedIn !== undefined || was.branch === undefined,
    [`was in ${MODES[stored.mode].name} mode`]:
      stored.mode !== asked.mode && !STRONGER[asked.mode].includes(stored.mode),
    "had other reviewers": stored.mode === asked.mode && !hasReviewers,
    "had no verifier": verifies(asked) && !verifies(stored),
    [`was made by ${stored.model}`]: model !== undefined && model !== stored.model,
    "had other criteria": stored.criteria.trim() !== asked.criteria.trim(),
    "had another intent": is.description !== undefined && is.description !== was.description,
    "had other excludes": !isDeepStrictEqual(was.exclude, is.exclude),
    "could not read dependencies": is.dependencyFolders !== undefined && was.dependencyFolders === undefined,
    // On the same base, rules differ only because other files are touched.
    "had other project rules": oldBase !== base && !isDeepStrictEqual(was.rules, is.rules),
    "had another base": oldBase !== base && !(await isAncestor(workspace.root, oldBase, base)),
  };
  const [difference] = Object.entries(differences).find(([, differs]) => differs) ?? [];
  return difference && `The last review ${difference}.`;
}

/** One reviewer reads an edit. That is enough only while most of the work is what all reviewers read. */
export function whyNotThisWork(stored: Run, comparison: Compared): string | undefined {
  const now = new Map(comparison.snapshot.files.map((file) => [file.path, file]));
  if (stored.snapshot.files.some((old) => isInBase(old, now.get(old.path)))) {
    return "Work that the last review covered is now in the base.";
  }
  const reviewed = new Set(stored.snapshot.files.map(({ path }) => comparison.files.get(path)?.path ?? path));
  const isOtherWork = !comparison.current.files.some(({ path }) => reviewed.has(path));
  return isOtherWork || isRewritten(stored, comparison) || stored.notices.includes(REWRITE_WARNING)
    ? REWRITTEN
    : undefined;
}

/** A branch is the same work with and without its uncommitted changes, and whatever its base is called. */
function workOf(snapshot: Snapshot): unknown[] {
  const target = targetOf(snapshot);
  if (target.kind !== "changes") return [];
  return [branchOf(snapshot), "base" in target ? "branch" : snapshot.subject, target.paths];
}

/** Whether the base has gained every line that a file's change added. */
function isInBase(old: ArtifactFile, file: ArtifactFile | undefined): boolean {
  const added = addedLines(old).filter((line) => line.trim() !== "");
  if (!file || added.length === 0) return false;
  const lacking = new Set(unmatched([...splitLines(baseText(old)), ...added], splitLines(baseText(file))));
  return !added.some((line) => lacking.has(line));
}
