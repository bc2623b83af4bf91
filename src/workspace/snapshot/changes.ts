import { posix } from "node:path";
import { addedLines, rangesAfter, removedLines } from "../../protocol/again/edit";
import { Dismissal } from "../../protocol/citations/dismissal";
import type { ArtifactFile } from "../../protocol/snapshot";
import { plural } from "../../util/wording";
import type { Files } from "../files/files";
import { atRevision } from "../files/revision";
import { type Comparison, resolveComparison } from "../git/comparison";
import { listCommits } from "../git/history";
import { listChanges } from "../git/list-changes";
import type { Change } from "../git/parse-changes";
import { commitOf } from "../git/repository";
import { MAX_INTENT_COMMITS, MAX_LINE_CHARACTERS } from "../limits";
import { maskSecrets } from "../privacy/secrets";
import type { ChangesTarget } from "../../protocol/target";
import { Artifact } from "./artifact";
import { messagesOf } from "./commit-messages";
import { type ChangedText, classifyChanges } from "./coverage";
import type { Gathered } from "./named-paths";
import { narrow } from "./narrow";

export async function gatherChanges(
  files: Files,
  given: ChangesTarget,
  outputFolder: string,
): Promise<Gathered> {
  const whole = await resolveComparison(files.root, given);
  const all = await listChanges(files.root, whole.revisions, [...files.buffers.keys()]);
  const { comparison, changes } = await narrow(files, whole, all);
  const { target, revisions, subject, title, branch } = comparison;

  const artifact = new Artifact(
    "Stage and review fewer files, choose a more recent base, or exclude some files.",
  );
  for await (const outcome of classifyChanges(files, changes, (count) => artifact.checkCount(count))) {
    if ("cause" in outcome) {
      // Git lists the working tree against HEAD, so the files that it merged by itself come up, and are the same.
      const isMerged = whole.isMerging && outcome.cause.startsWith("same-");
      if (!isMerged) artifact.omit(outcome.path, outcome.cause);
    } else {
      const file = await diffOf(outcome, artifact);
      if (hasLongLine(file)) artifact.omit(file.path, "long-line");
      else await artifact.add(file);
    }
  }

  const notes = [
    ...(comparison.notes ?? []),
    ...(await dismissalNotes(atRevision(files, revisions.head), all, outputFolder)),
  ];
  const intent = await commitMessages(files.root, comparison);
  const isHistory = target.scope === "commit" || target.scope === "range";
  const checkedOut = isHistory && (await commitOf(files.root, "HEAD"));
  return {
    ...{ kind: "changes", subject, title, target, revisions, artifact, notes },
    ...(branch && { branch }),
    ...(intent && { intent }),
    ...(checkedOut && { checkedOut }),
  };
}

async function diffOf(versions: ChangedText, artifact: Artifact): Promise<ArtifactFile> {
  const { path, oldPath, before, after } = versions;
  const { hunks, ...masked } = await artifact.diff(versions);
  const file = { path, ...masked, fileLines: after?.fileLines, shown: rangesAfter(hunks) };
  if (!before || !after) return { ...file, change: { status: after ? "added" : "deleted", hunks } };
  return { ...file, change: oldPath ? { status: "renamed", oldPath, hunks } : { status: "modified", hunks } };
}

async function commitMessages(root: string, { lastCommit, revisions }: Comparison): Promise<string> {
  const commits = lastCommit ? await listCommits(root, MAX_INTENT_COMMITS, lastCommit, revisions.base) : [];
  return messagesOf(commits);
}

function hasLongLine(file: ArtifactFile): boolean {
  return [...removedLines(file), ...addedLines(file)].some(({ length }) => length > MAX_LINE_CHARACTERS);
}

/** A dismissal hides a finding, and no model sees it, so the reader is told of each one that a change brings. */
async function dismissalNotes(head: Files, changes: Change[], outputFolder: string): Promise<string[]> {
  const folder = posix.join(outputFolder.replaceAll("\\", "/"), "dismissals/").toLowerCase();
  const added = changes.filter(
    ({ path, newBlob, inWorkingTree }) =>
      path.toLowerCase().startsWith(folder) && path.endsWith(".json") && (newBlob ?? inWorkingTree),
  );
  const names: string[] = [];
  for (const { path } of added) {
    const content = await head.read(path);
    names.push(`${path}${typeof content === "string" ? "" : describeDismissal(content.text)}`);
  }
  if (names.length === 0) return [];
  return [
    await maskSecrets(`This change adds or edits ${plural(names.length, "dismissal")}: ${names.join("; ")}.`),
  ];
}

function describeDismissal(json: string): string {
  try {
    const { severity, signature } = Dismissal.omit({ id: true }).parse(JSON.parse(json));
    return ` (${severity} "${signature.title}")`;
  } catch {
    return "";
  }
}
