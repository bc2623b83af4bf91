import type { Run } from "../../protocol/run/run";
import { revisionsOf } from "../../protocol/stored-target";
import { openFiles } from "../files/files";
import type { Workspace } from "../workspace";

/** The files that a run reviews or cites, and whose text it takes from an editor and not from the disk. */
export async function unsavedFiles(
  workspace: Workspace,
  { snapshot, again, findings }: Run,
): Promise<string[]> {
  if (!workspace.buffers?.size || revisionsOf(snapshot).head !== "working-tree") return [];
  const { buffers } = await openFiles(workspace);
  const paths = [
    ...[...snapshot.files, ...(again?.edit ?? [])].map(({ path }) => path),
    ...(again?.changedElsewhere ?? []),
    ...findings.flatMap(({ claims }) => claims.map(({ citation }) => citation.file)),
  ];
  return [...new Set(paths)].filter((path) => buffers.has(path));
}
