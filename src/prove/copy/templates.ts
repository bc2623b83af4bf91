import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Snapshot } from "../../protocol/snapshot";
import { revisionsOf } from "../../protocol/stored-target";
import { listSome } from "../../workspace/snapshot/artifact";
import type { Mount } from "../sandbox/mount";
import { type Dependency, isEnvironment, linkDependency } from "./dependencies";
import { restoreSnapshot } from "./restore-snapshot";
import { type Origin, writeRevision } from "./write-revision";

/** The code as it was reviewed, or as it was before the reviewed change. */
export type Side = "reviewed" | "base";

/** One side's files. No command sees them: each copy is cloned from here. */
export interface Template {
  folder: string;
  /** The installed dependencies, with targets relative to the copy. */
  mounts: Mount[];
  /** The folders of the dependencies' programs, relative to the copy. */
  programs: string[];
  notes: string[];
}

export interface Project extends Origin {
  snapshot: Snapshot;
  dependencies: Dependency[];
}

/** Writes a side into a new folder of `scratch`. */
export async function writeTemplate(project: Project, side: Side, scratch: string): Promise<Template> {
  const { head, base } = revisionsOf(project.snapshot);
  const revision = side === "base" ? base : head;
  if (revision === undefined) throw new Error("This review has no base.");
  const [folder, empty] = [join(scratch, side), join(scratch, "empty")];
  await mkdir(folder);
  await mkdir(empty, { recursive: true });

  const failed = await writeRevision(project, revision, folder);
  // A commit cannot have changed since its review.
  const canDiffer = side === "reviewed" && ["working-tree", "index"].includes(revision);
  const inexact = canDiffer ? await restoreSnapshot(project, project.snapshot, folder) : [];
  const mounts: Mount[] = [];
  for (const dependency of project.dependencies)
    mounts.push(...(await linkDependency(dependency, folder, empty)));

  const environments = project.dependencies.filter(
    ({ path, source }) => !path.includes("/") && isEnvironment(source),
  );
  const notes = [
    ...(failed.length > 0 ? [`Too large or unreadable, and so not in the copy: ${listSome(failed)}.`] : []),
    ...(inexact.length > 0
      ? [`The copy does not have the exact text that was reviewed of ${listSome(inexact)}.`]
      : []),
  ];
  return {
    folder,
    mounts,
    programs: [...environments.map(({ path }) => `${path}/bin`), "node_modules/.bin"],
    notes,
  };
}
