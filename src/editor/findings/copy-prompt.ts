import * as vscode from "vscode";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { plural } from "../../util/wording";
import { findingPrompt } from "../../report/finding";
import { toPrompt } from "../../report/formats/prompt";
import type { App } from "../app";
import { notify } from "../ui/notify";
import { linesOf } from "./locator";
import { pickFinding, pickFindingsOfRun } from "./pick-finding";
import type { PlacedFinding } from "./placed-finding";

export async function copyAsPrompt(app: App, argument: unknown): Promise<void> {
  const placed = await pickFinding(app, argument, app.tracker.all);
  if (placed) await copy(findingPrompt(withCurrentPlaces(placed)), 1);
}

export async function copyAllAsPrompt(app: App, argument: unknown): Promise<void> {
  const picked = await pickFindingsOfRun(app, argument);
  if (!picked) return;
  const { openRun, findings } = picked;
  if (findings.length === 0) notify("info", "This review has no open findings.");
  else await copy(toPrompt(openRun.synthesis, findings.map(withCurrentPlaces)), findings.length);
}

async function copy(prompt: string, count: number): Promise<void> {
  await vscode.env.clipboard.writeText(prompt);
  vscode.window.setStatusBarMessage(`$(copy) Copied ${plural(count, "finding")} as a prompt`, 4000);
}

/** The agent reads the files as they are now, so it needs the current paths and lines. */
function withCurrentPlaces({ finding, place, path, otherPlaces }: PlacedFinding): AssessedFinding {
  const { citation: reviewed } = finding;
  if (reviewed.kind !== "checked") return finding;
  const hasMoved = place.lines && place.lines.start !== reviewed.anchor.line;
  const citation = { ...reviewed, file: path, lines: hasMoved ? place.lines : reviewed.lines };
  const locations = finding.locations.map((one, index) => {
    const other = otherPlaces.find((candidate) => candidate.index === index);
    if (!other) return citation;
    return { ...one, file: other.path, lines: other.location ? linesOf(other.location.range) : one.lines };
  });
  return { ...finding, citation, locations };
}
