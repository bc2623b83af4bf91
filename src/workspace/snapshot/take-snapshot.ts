import { sha256 } from "../../util/hash";
import { InputError } from "../../util/input-error";
import type { ArtifactFile, Omission, Snapshot } from "../../protocol/snapshot";
import { revisionsOf, targetOf } from "../../protocol/stored-target";
import { listSome } from "./artifact";
import { gatherChanges } from "./changes";
import { isDocument } from "../files/file-kinds";
import { type Files, openFiles } from "../files/files";
import { atRevision } from "../files/revision";
import { commitOf, gitRoot, thisBranch } from "../git/repository";
import { isPrivate, NothingReviewed } from "../omissions";
import { type Gathered, gatherPaths, gatherSelection, type SnapshotOptions } from "./named-paths";
import { applyProjectFile } from "./project-file";
import { findProjectRules } from "./project-rules";
import { isMaskedCopy, maskSecrets } from "../privacy/secrets";
import { findDependencyFolders } from "../files/dependencies";
import { chooseMaterial } from "../material/choose-material";
import { Codebase } from "../material/codebase";
import { separateIndentation } from "../material/white-space";
import type { Target } from "../../protocol/target";
import { workspaceAfter, type Workspace } from "../workspace";

/** Captures what a run's reviewers are shown. Rejects with NothingReviewed when no file can be sent. */
export async function takeSnapshot(
  given: Workspace,
  target: Target,
  options: SnapshotOptions = {},
): Promise<Snapshot> {
  const { workspace, project, notes: projectNotes, repository } = await applyProjectFile(given, target);
  const files = await openFiles(workspace);
  const { artifact, notes: targetNotes = [], ...heading } = await gather(workspace, files, target, options);
  if (workspace.standalone && heading.kind !== "file" && heading.kind !== "selection") {
    throw new InputError("Only one file can be reviewed outside a workspace. Open its folder first.");
  }
  if (artifact.files.length === 0) throw nothingReviewed(heading, artifact.notReviewed, targetNotes);

  const { revisions } = heading;
  const head = revisions ? atRevision(files, revisions.head) : files;
  // Read the rules from the base revision, so that a change cannot relax them.
  const base = revisions ? atRevision(files, revisions.base) : files;
  const outer =
    repository && revisions
      ? { ...repository, files: atRevision(repository.files, revisions.base) }
      : repository;
  const { standalone } = workspace;
  const reviewed: ArtifactFile[] = [];
  for (const file of artifact.files) reviewed.push(await separateIndentation(file));
  const codebase = new Codebase(standalone ? undefined : head, reviewed);
  const material = await chooseMaterial(codebase, reviewed, { selection: heading.selection });
  const description = await maskSecrets(options.intent?.trim() ?? "");
  const intent = [description, heading.intent].filter(Boolean).join("\n\n");
  const paths = artifact.files.map((file) => file.path);
  const dependencyFolders =
    workspace.readDependencies && !standalone && (await findDependencyFolders(files, paths));
  const { rules, notes } = workspace.standalone
    ? { rules: [], notes: [] }
    : await findProjectRules(base, artifact, project.criteria, outer);
  return {
    ...(!standalone && (await gitRoot(files.root)) && { branch: await thisBranch(files.root) }),
    ...heading,
    // Standalone files share one store, so two files with the same name need different subjects.
    subject: workspace.standalone ? `${heading.subject} ${sha256(files.root).slice(0, 8)}` : heading.subject,
    prose: options.prose ?? artifact.files.every((file) => isDocument(file.path)),
    ...(intent && { intent }),
    ...(description && { description }),
    ...material,
    supplied: [],
    ...(dependencyFolders && { dependencyFolders }),
    rules,
    ...(project.mode && { projectMode: project.mode }),
    exclude: workspace.exclude,
    notReviewed: artifact.notReviewed,
    notes: [...targetNotes, ...projectNotes, ...artifact.notes, ...notes],
  };
}

/** The files that were edited, or that joined the target, in the place that it came from: the disk, the index or a branch. */
export async function changedSince(workspace: Workspace, snapshot: Snapshot): Promise<string[]> {
  const target = targetOf(snapshot);
  const { head } = revisionsOf(snapshot);
  const isBranch = target.kind === "changes" && target.scope === "branch" && head !== "working-tree";
  const tip = isBranch ? await commitOf(workspace.root, target.branch ?? target.head ?? "HEAD") : undefined;
  const files = atRevision(await openFiles(workspace), tip ?? head);
  const changed: string[] = [];
  for (const file of snapshot.files) {
    // A run can be finished on its snapshot even when the repository has gone.
    const now = await readAgain(files, file.path).catch(() => "unreadable");
    const isSame =
      file.change?.status === "deleted"
        ? now === "missing"
        : typeof now !== "string" && isMaskedCopy(file.text, now.text);
    if (!isSame) changed.push(file.path);
  }
  return [...changed, ...(await addedSince(workspace, snapshot).catch(() => []))];
}

async function addedSince(given: Workspace, snapshot: Snapshot): Promise<string[]> {
  if (snapshot.kind !== "changes" && snapshot.kind !== "files") return [];
  const workspace = workspaceAfter(snapshot, given);
  const { artifact } = await gather(workspace, await openFiles(workspace), targetOf(snapshot), {
    confirmed: true,
  });
  const known = new Set([...snapshot.files, ...snapshot.notReviewed].map(({ path }) => path));
  return artifact.files.map(({ path }) => path).filter((path) => !known.has(path));
}

function gather(
  workspace: Workspace,
  files: Files,
  target: Target,
  options: SnapshotOptions,
): Promise<Gathered> {
  switch (target.kind) {
    case "paths":
      return gatherPaths(files, target.paths, options);
    case "selection":
      return gatherSelection(files, target, options);
    case "changes":
      return gatherChanges(files, target, workspace.outputFolder);
  }
}

async function readAgain(files: Files, name: string): ReturnType<Files["read"]> {
  const { path, refusal } = await files.locate(name);
  return refusal && !isPrivate(refusal) ? refusal : files.read(path);
}

function nothingReviewed(
  { kind, title }: Pick<Snapshot, "kind" | "title">,
  omissions: Omission[],
  notes: string[],
): NothingReviewed {
  const list = (items: Omission[]): string =>
    listSome(items.map(({ path, reason }) => `${path} (${reason})`));
  const gaps = omissions.filter(({ gap }) => gap);
  const none = kind === "changes" ? "There are no changes in this workspace." : "There are no files in it.";
  const result =
    gaps.length > 0
      ? `the review is incomplete. Could not review ${list(gaps)}.`
      : `nothing to review. ${omissions.length === 0 ? none : `Left out: ${list(omissions)}.`}`;
  return new NothingReviewed([`${title}: ${result}`, ...notes].join(" "), omissions);
}
