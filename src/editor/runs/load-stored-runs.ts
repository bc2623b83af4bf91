import * as vscode from "vscode";
import { messageOf } from "../../util/input-error";
import type { Run } from "../../protocol/run/run";
import { committedAmong } from "../../runner/committed";
import { listRuns, readDismissals } from "../../runner/stored";
import type { OutputFolder } from "../../store/folder";
import type { ReviewLocation } from "../locations/location";
import type { ReviewLocations } from "../locations/locations";
import type { OpenRuns } from "./open-runs";

/** For each output folder. Older runs stay on disk, and their reports in the archive. */
const RUNS_LISTED = 50;

/** Returns a message for each file that could not be read. */
export async function loadDismissals(runs: OpenRuns, folder: OutputFolder): Promise<string[]> {
  const { dismissals, problems } = await readDismissals(folder);
  runs.setDismissals(folder, dismissals);
  return problems;
}

/** Adds the stored runs of all locations to `runs`, and returns their ids. */
export async function loadStoredRuns(
  runs: OpenRuns,
  locations: ReviewLocations,
): Promise<{ ids: Set<string>; problems: string[] }> {
  const ids = new Set<string>();
  const problems: string[] = [];
  const read = async (
    folder: OutputFolder,
    locate: (run: Run) => ReviewLocation | undefined,
  ): Promise<void> => {
    problems.push(...(await loadDismissals(runs, folder)));
    const listed = await listRuns(folder, RUNS_LISTED, (id) => runs.get(id)?.run);
    problems.push(...listed.problems);
    const slugs = listed.runs.map(({ slug }) => slug);
    const committed = await committedAmong(folder, slugs);
    for (const run of listed.runs) {
      const location = locate(run);
      if (location) runs.adopt(run, location, committed.has(run.slug));
      ids.add(run.id);
    }
  };
  try {
    // The tree unfolds the first review that it is given, which should be the user's own.
    for (const location of [...workspaceLocations(locations, problems), locations.sample])
      await read(location.folder, () => location);
    if (vscode.workspace.isTrusted)
      await read(locations.standaloneFolder, ({ snapshot }) => locations.ofStandalone(snapshot));
  } catch (error) {
    problems.push(messageOf(error));
  }
  return { ids, problems };
}

/** Stored runs can come with a cloned repository and can hold edits, so they are read only in a trusted workspace. */
export function workspaceLocations(locations: ReviewLocations, problems: string[]): ReviewLocation[] {
  return (vscode.workspace.isTrusted ? locations.roots() : []).flatMap((root) => {
    try {
      return [locations.at(root)];
    } catch (error) {
      problems.push(messageOf(error));
      return [];
    }
  });
}
