import { mapRange } from "../../protocol/again/edit";
import { splitLines, type Snapshot } from "../../protocol/snapshot";
import { targetOf } from "../../protocol/stored-target";
import type { Target } from "../../protocol/target";
import { InputError } from "../../util/input-error";
import type { Files } from "../files/files";
import type { Moves } from "../files/renames";
import { listSome } from "../snapshot/artifact";
import { findHunks } from "../snapshot/hunks";
import type { SnapshotOptions } from "../snapshot/named-paths";
import { takeSnapshot } from "../snapshot/take-snapshot";
import type { Workspace } from "../workspace";

export interface RetakeOptions extends SnapshotOptions {
  /** The new path of each reviewed file that is known to have moved. */
  moved?: Moves;
}

/** What a new snapshot keeps of the earlier one. The subject has it stored under the same slug. */
export function identityOf({
  kind,
  subject,
  intent,
  description,
  dependencyFolders,
}: Snapshot): Pick<Snapshot, "kind" | "subject" | "intent" | "description" | "dependencyFolders"> {
  return { kind, subject, intent, description, dependencyFolders };
}

/** A snapshot of reviewed files, or of a selection, as they are now in the working tree. */
export async function retakeFiles(
  workspace: Workspace,
  files: Files,
  before: Snapshot,
  options: RetakeOptions,
): Promise<Snapshot> {
  const target = targetOf(before);
  const take = (live: Target): Promise<Snapshot> =>
    takeSnapshot(workspace, live, { ...options, prose: before.prose });
  const identity = identityOf(before);

  const given = target.kind === "selection" ? [target.path] : (target.paths ?? []);
  const named = given.map((path) => options.moved?.get(path) ?? path);
  // A file that has left a reviewed folder is named by itself from now on.
  for (const [was, is] of options.moved ?? []) {
    const covers = (path: string): boolean =>
      path === is || path === "./" || (path.endsWith("/") && is.startsWith(path));
    if (was !== is && !named.some(covers)) named.push(is);
  }
  const places = await Promise.all(named.map((path) => files.locate(path)));
  const paths = named.filter((_, index) => places[index]?.type !== "missing");
  const [path] = paths;
  if (path === undefined) {
    throw new InputError(
      `${listSome(named)} was deleted or renamed after the review. Restore it, or start a new review under its new name.`,
    );
  }
  if (target.kind !== "selection") return { ...(await take({ kind: "paths", paths })), ...identity };

  const whole = await take({ kind: "selection", path, lines: { start: 1, end: 1 } });
  const [was = [], is = []] = [before, whole].map(({ files }) => splitLines(files[0]?.text ?? ""));
  const lines = mapRange(await findHunks(was, is, was), target.lines);
  if (lines.end < lines.start) {
    throw new InputError(
      `The lines of ${before.title} were deleted or moved far away. Select the code again and start a new review.`,
    );
  }
  return { ...(await take({ kind: "selection", path, lines })), ...identity };
}
