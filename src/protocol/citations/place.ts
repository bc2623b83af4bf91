import type { LineRange } from "../../util/line-range";
import { placesLeft } from "../fixes/fix";
import { planEdit } from "../fixes/plan";
import type { AssessedFinding } from "../synthesis/assess";
import { textOf } from "./anchor";
import type { CheckedCitation, Citation } from "./citation";
import { followAnchor, type FollowedFile } from "./follow";

/** Where a finding is in a file that may have changed since it was reviewed. */
export type Place =
  /** `left` is a place that still has the fault, though the fix has been applied. */
  | { state: "current" | "fixed"; lines: LineRange; left?: CheckedCitation }
  /** Its text is gone, or it never had a checked place. */
  | { state: "outdated" | "unplaced"; lines?: undefined; left?: undefined };

/** `files` has the files of the finding's places and edits as they are now. One that is gone is left out. */
export function placeOf(
  finding: Pick<AssessedFinding, "citation" | "edits" | "fixState" | "locations">,
  files: ReadonlyMap<string, FollowedFile | undefined>,
): Place {
  const { citation, edits } = finding;
  if (citation.kind !== "checked") return { state: "unplaced" };
  const plans = edits.map((edit) => ({ ...planEdit(edit, files.get(edit.file)), file: edit.file }));
  const applied = plans.filter((plan) => plan.state === "applied");
  const distance = ({ range }: { range: LineRange }): number => Math.abs(range.start - citation.lines.start);
  const [nearest] = applied
    .filter(({ file }) => file === citation.file)
    .sort((a, b) => distance(a) - distance(b));
  const file = files.get(citation.file);
  const lines = followCitation(citation, file) ?? (file && nearest && within(file, nearest.range));
  if (edits.length === 0 || applied.length < edits.length) {
    return lines ? { state: "current", lines } : { state: "outdated" };
  }
  const left = placesLeft(finding).find((place) => followCitation(place, files.get(place.file)));
  return { state: left ? "current" : "fixed", lines: lines ?? citation.lines, left };
}

/** The lines that hold a citation's quote now. For removed lines, that is the line where they were. */
export function followCitation(citation: Citation, file: FollowedFile | undefined): LineRange | undefined {
  if (citation.kind !== "checked") return undefined;
  const { anchor } = citation;
  const isOfDeletedFile = textOf(anchor).lines.length === 0;
  if (isOfDeletedFile) return { start: 1, end: 1 };
  const start = file && followAnchor(anchor, file);
  if (!file || start === undefined) return undefined;
  return within(file, { start, end: start + anchor.lines.length - 1 });
}

/** At least one line, and none past the end of the file. */
function within(file: FollowedFile, { start, end }: LineRange): LineRange {
  const clamp = (line: number): number => Math.max(1, Math.min(line, file.lines.length));
  return { start: clamp(start), end: clamp(Math.max(start, end)) };
}
