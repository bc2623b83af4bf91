import type * as vscode from "vscode";
import { locationOf } from "../../protocol/citations/citation";
import type { Place } from "../../protocol/citations/place";
import { testOf } from "../../protocol/run/proof";
import { type AssessedFinding, isOpen } from "../../protocol/synthesis/assess";
import type { OpenRun } from "../runs/open-run";
import { labelOf } from "./notebook-cells";

/** A finding, with where it is in the files as they are now. */
export interface PlacedFinding {
  openRun: OpenRun;
  finding: AssessedFinding;
  place: Place;
  /** The path of its file, after any rename. */
  path: string;
  /** The top of the file when the finding has no line. */
  location: vscode.Location;
  /** One for each of `finding.locations` other than the main one. */
  otherPlaces: OtherPlace[];
  evidence: { location: vscode.Location; text: string }[];
  /** A remark, or an unverified or withdrawn finding, which gets no diagnostic, and a thread only when the user opens it. */
  isFolded: boolean;
}

export interface OtherPlace {
  /** Its index in `finding.locations`. */
  index: number;
  path: string;
  /** "src/a.ts:14". */
  label: string;
  /** Undefined when the cited text is gone. */
  location: vscode.Location | undefined;
}

/** The argument that tells a command which finding to act on. */
export function idsOf({ openRun, finding }: Pick<PlacedFinding, "openRun" | "finding">): {
  runId: string;
  findingId: number;
} {
  return { runId: openRun.run.id, findingId: finding.id };
}

/** Whether it has a diagnostic, and commands that act on all findings include it. */
export function needsAttention({ isFolded, place }: PlacedFinding): boolean {
  return !isFolded && place.state !== "fixed";
}

/** "src/a.ts:14", with the current path and lines. `placed` is undefined when the review is not shown. */
export function describePlace({ citation }: AssessedFinding, placed: PlacedFinding | undefined): string {
  if (placed?.place.state === "current") return labelOf(placed.path, placed.location);
  if (placed && placed.place.state !== "unplaced") return `${placed.path}, ${placed.place.state}`;
  return locationOf(citation);
}

/** The words that the `when` clauses of menus test for. `place` is undefined when the review is not shown. */
export function actionsOnFinding(finding: AssessedFinding, place: Place | undefined): string[] {
  if (!isOpen(finding)) return [...new Set([finding.state, ...(finding.dismissal ? ["dismissed"] : [])])];
  return finding.edits.length > 0 && (place?.state ?? "current") === "current" && !place?.left
    ? ["open", "fixable", ...(testOf(finding).length > 0 ? ["tested"] : [])]
    : ["open"];
}

export function isFixable({ finding, place }: PlacedFinding): boolean {
  return actionsOnFinding(finding, place).includes("fixable");
}
