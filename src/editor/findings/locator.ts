import * as vscode from "vscode";
import { createAnchor } from "../../protocol/citations/anchor";
import { followAnchor, type FollowedFile } from "../../protocol/citations/follow";
import { followFile } from "../../workspace/files/follow-file";
import { locationOf, type Citation } from "../../protocol/citations/citation";
import { followCitation, placeOf } from "../../protocol/citations/place";
import type { Edit } from "../../protocol/fixes/edit";
import { placesLeft } from "../../protocol/fixes/fix";
import { moveEdits } from "../../protocol/fixes/plan";
import { isNotebook } from "../../protocol/notebook";
import { ROLE_NAMES } from "../../protocol/roles";
import { splitLines, type SourceFile } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import type { AssessedFinding } from "../../protocol/synthesis/assess";
import { rulingOf, stanceOf } from "../../report/phrases";
import { pace } from "../../util/pace";
import { scopeOf } from "../locations/location";
import type { MovedFiles } from "../runs/moved-files";
import type { OpenRun } from "../runs/open-run";
import { showsRemarks } from "../settings";
import { DocumentCache } from "./document-cache";
import { labelOf, locationInCell } from "./notebook-cells";
import type { OtherPlace, PlacedFinding } from "./placed-finding";

const TOP = new vscode.Range(0, 0, 0, 0);

/** Finds the text that a review cited in the files as they are now. */
export class Locator implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when an earlier result may no longer be right. */
  readonly onDidChange = this.changed.event;
  private readonly documents = new DocumentCache(() => this.changed.fire());
  /** By the file as it was reviewed. Each holds until the cache gives other lines. */
  private readonly diffs = new WeakMap<SourceFile, FollowedFile>();
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly moved: MovedFiles) {
    this.subscriptions = vscode.Disposable.from(
      moved.onDidChange(() => this.changed.fire()),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("miroprism.showRemarks")) this.changed.fire();
      }),
    );
  }

  async place(openRun: OpenRun, finding: AssessedFinding): Promise<PlacedFinding> {
    const { citation, remark, state } = finding;
    const { files } = openRun.run.snapshot;
    // Only a checked citation, or a reviewed file, is known to name a path in the workspace.
    const isKnown = citation.kind === "checked" || files.some(({ path }) => path === citation.file);
    const { uri, path } = this.moved.current(openRun, isKnown ? citation.file : (files[0]?.path ?? ""));
    const file = await this.follow(uri, reviewedFile(openRun, citation.file), isInCell(citation));
    const others = [...finding.edits, ...placesLeft(finding)].filter((one) => one.file !== citation.file);
    const followed = await this.followAll(openRun, others);
    const place = placeOf(finding, new Map([...followed, [citation.file, file]]));
    const left = place.left && (await this.locate(openRun, place.left));
    return {
      openRun,
      finding,
      place,
      path: place.left ? this.moved.current(openRun, place.left.file).path : path,
      location:
        left ??
        (await locationAt(uri, place.lines ? rangeOf(place.lines, citation, file?.lines) : TOP, citation)),
      otherPlaces: await this.otherPlaces(openRun, finding),
      evidence: await this.evidence(openRun, finding),
      isFolded:
        state === "withdrawn" || (remark ? !showsRemarks(scopeOf(openRun.location)) : state === "unverified"),
    };
  }

  /** Undefined when the cited text is gone. */
  async locate(openRun: OpenRun, citation: Citation): Promise<vscode.Location | undefined> {
    if (citation.kind !== "checked") return undefined;
    const { uri } = this.moved.current(openRun, citation.file);
    const file = await this.follow(uri, reviewedFile(openRun, citation.file), isInCell(citation));
    const lines = followCitation(citation, file);
    return lines && locationAt(uri, rangeOf(lines, citation, file?.lines), citation);
  }

  /** What is left to apply of a finding's fix, at its current paths and lines. */
  async pendingEdits(openRun: OpenRun, { edits }: AssessedFinding): Promise<Edit[]> {
    return moveEdits(edits, await this.followAll(openRun, edits));
  }

  /** For a "file:line" in a model's prose. The line follows edits only if the file is in the snapshot. */
  async locateLine(openRun: OpenRun, name: string, line: number): Promise<vscode.Location | undefined> {
    const { location, run } = openRun;
    const given = [...run.snapshot.files, ...run.snapshot.supplied];
    const source =
      given.find(({ path }) => path === name) ?? given.find(({ path }) => path.endsWith(`/${name}`));
    if (!source && location.standalone) return undefined;
    const { uri } = this.moved.current(openRun, source?.path ?? name);
    const asCells = isNotebook(uri.path) && uri.scheme === "file";
    const file = await this.follow(uri, source, asCells);
    const reviewed = source ? splitLines(source.text) : file?.lines;
    if (!file || !reviewed || line > reviewed.length) return undefined;
    const now = followAnchor(createAnchor(reviewed, { start: line, end: line }), file);
    if (now === undefined) return undefined;
    const range = new vscode.Range(now - 1, 0, now - 1, 0);
    return asCells ? locationInCell(uri, range) : new vscode.Location(uri, range);
  }

  dispose(): void {
    vscode.Disposable.from(this.subscriptions, this.documents, this.changed).dispose();
  }

  private async followAll(
    openRun: OpenRun,
    places: readonly { file: string }[],
  ): Promise<Map<string, (FollowedFile & { path: string }) | undefined>> {
    const files = new Map<string, (FollowedFile & { path: string }) | undefined>();
    for (const { file: reviewed } of places) {
      const { uri, path } = this.moved.current(openRun, reviewed);
      const file = await this.follow(
        uri,
        reviewedFile(openRun, reviewed),
        isNotebook(path) && uri.scheme === "file",
      );
      files.set(reviewed, file && { ...file, path });
    }
    return files;
  }

  private async follow(
    uri: vscode.Uri,
    source: SourceFile | undefined,
    asCells: boolean,
  ): Promise<FollowedFile | undefined> {
    const lines = await this.documents.linesOf(uri, asCells);
    await pace();
    if (!lines || !source) return lines && { lines };
    const known = this.diffs.get(source);
    const file = known?.lines === lines ? known : await followFile(source.text, lines);
    this.diffs.set(source, file);
    return file;
  }

  private async otherPlaces(
    openRun: OpenRun,
    { citation, locations }: AssessedFinding,
  ): Promise<OtherPlace[]> {
    const places: OtherPlace[] = [];
    for (const [index, other] of locations.entries()) {
      if (other === citation) continue;
      const location = await this.locate(openRun, other);
      const { path } = this.moved.current(openRun, other.file);
      const label = location ? labelOf(path, location) : `${path}, changed`;
      places.push({ index, path, label, location });
    }
    return places;
  }

  private async evidence(openRun: OpenRun, finding: AssessedFinding): Promise<PlacedFinding["evidence"]> {
    const ruling = finding.ruling ?? finding.unverifiable;
    // The Problems view gives each a row, so responses with the same stance and place are listed once.
    const keys = finding.responses.map(({ stance, citation }) => `${stance} ${locationOf(citation)}`);
    const responses = finding.responses.filter((_, index) => keys.indexOf(keys[index] ?? "") === index);
    const statements = [
      ...(ruling ? [{ ...ruling, who: `${ROLE_NAMES.verifier}, ${rulingOf(finding)}` }] : []),
      ...responses.map((one) => ({ ...one, who: `${ROLE_NAMES[one.reviewer]}, ${stanceOf(one)}` })),
    ];
    const located: PlacedFinding["evidence"] = [];
    for (const { citation, who, evidence } of statements) {
      const location = await this.locate(openRun, citation);
      if (location) located.push({ location, text: `${who}: ${evidence}` });
    }
    return located;
  }
}

/** The text that a review has of a file, if it has any. */
function reviewedFile({ run }: OpenRun, path: string): SourceFile | undefined {
  return [...run.snapshot.files, ...run.snapshot.supplied].find((file) => file.path === path);
}

/** The lines of a range, counted from 1. */
export function linesOf({ start, end }: vscode.Range): LineRange {
  return { start: start.line + 1, end: end.line + 1 };
}

/** The quote itself when it lies within one line, and otherwise its lines without their indentation. */
function rangeOf(
  { start, end }: LineRange,
  citation: Citation,
  file: readonly string[] | undefined,
): vscode.Range {
  const first = file?.[start - 1] ?? "";
  const quote = citation.kind === "checked" ? citation.quote.trim() : "";
  const column = start === end && quote !== "" ? first.indexOf(quote) : -1;
  if (column >= 0) return new vscode.Range(start - 1, column, start - 1, column + quote.length);
  const last = file?.[end - 1] ?? "";
  return new vscode.Range(start - 1, first.length - first.trimStart().length, end - 1, last.trimEnd().length);
}

function isInCell(citation: Citation): boolean {
  return citation.kind === "checked" && citation.cell !== undefined;
}

async function locationAt(
  uri: vscode.Uri,
  range: vscode.Range,
  citation: Citation,
): Promise<vscode.Location> {
  return isInCell(citation) ? locationInCell(uri, range) : new vscode.Location(uri, range);
}
