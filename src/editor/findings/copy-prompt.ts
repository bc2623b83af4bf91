import * as vscode from "vscode";
import { replacementFor } from "../../protocol/fixes/edit";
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
  if (placed) await copy(findingPrompt(await asItIsNow(app, placed)), 1);
}

export async function copyAllAsPrompt(app: App, argument: unknown): Promise<void> {
  const picked = await pickFindingsOfRun(app, argument);
  if (!picked) return;
  const { openRun, findings } = picked;
  const current = await Promise.all(findings.map((placed) => asItIsNow(app, placed)));
  if (findings.length === 0) notify("info", "This review has no open findings.");
  else await copy(toPrompt(openRun.synthesis, current), findings.length);
}

async function copy(prompt: string, count: number): Promise<void> {
  await vscode.env.clipboard.writeText(prompt);
  vscode.window.setStatusBarMessage(`$(copy) Copied ${plural(count, "finding")} as a prompt`, 4000);
}

/** The agent reads the files as they are now, so it needs the current paths and lines, and no fix that is stale. */
async function asItIsNow({ locator }: App, placed: PlacedFinding): Promise<AssessedFinding> {
  const edits = await locator.pendingEdits(placed.openRun, placed.finding);
  const finding = { ...placed.finding, ...currentPlaces(placed), edits };
  const fixState = edits.length === 0 && finding.fixState !== "decision" ? "none" : finding.fixState;
  const note = placed.place.state === "outdated" ? " The cited code has changed since the review." : "";
  return {
    ...finding,
    fixState,
    fix: finding.fix + note,
    replacement: replacementFor(finding.citation, edits),
  };
}

function currentPlaces({
  finding,
  place,
  path,
  otherPlaces,
}: PlacedFinding): Pick<AssessedFinding, "citation" | "locations"> {
  const { citation: reviewed, locations } = finding;
  if (reviewed.kind !== "checked") return { citation: reviewed, locations };
  const others = locations.flatMap((one, index) => {
    const other = otherPlaces.find((candidate) => candidate.index === index);
    return other?.location ? { ...one, file: other.path, lines: linesOf(other.location.range) } : [];
  });
  if (!place.lines) return { citation: { kind: "global", file: path }, locations: others };
  if (place.left && others[0]) return { citation: others[0], locations: others };
  const lines = place.lines.start === reviewed.anchor.line ? reviewed.lines : place.lines;
  const citation = {
    ...reviewed,
    file: path,
    lines,
    anchor: { ...reviewed.anchor, line: place.lines.start },
  };
  return { citation, locations: [citation, ...others] };
}
