import { splitLines, type ArtifactFile, type Hunk, type Part, type Snapshot } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { estimateTokens } from "../../protocol/usage";
import { revisionsOf } from "../../protocol/stored-target";
import { openFiles } from "../files/files";
import { atRevision } from "../files/revision";
import { type Workspace, workspaceAfter } from "../workspace";
import { pace } from "../../util/pace";
import { chooseMaterial } from "./choose-material";

/** The share of a part that the lines under review may fill. The rest is for the code around them. */
const REVIEWED_SHARE = 0.7;
/** In characters: what a line's number adds, and about what the context and notes around a hunk or a file add. */
const LINE_OVERHEAD = 8;
const HUNK_OVERHEAD = 400;

/** One line under review. A removed line has the number of the line below it. */
interface Row {
  number: number;
  removed?: string;
  tokens: number;
}

/**
 * Splits a snapshot's files into parts of about `budget` tokens each. Related files stay together, and a file
 * that is too long for one part is cut into stretches. Every line under review is in exactly one part.
 */
export async function splitIntoParts(
  workspace: Workspace,
  snapshot: Snapshot,
  budget: number,
): Promise<Part[]> {
  const { standalone } = workspace;
  const files = atRevision(await openFiles(workspaceAfter(snapshot, workspace)), revisionsOf(snapshot).head);
  const capacity = budget * REVIEWED_SHARE;
  const sized = [];
  for (const file of snapshot.files.toSorted((a, b) =>
    sortKey(a.path).localeCompare(sortKey(b.path), "en"),
  )) {
    await pace();
    const rows = rowsOf(file, snapshot.selection);
    sized.push({ file, rows, tokens: total(rows) + estimateTokens(HUNK_OVERHEAD + file.path.length) });
  }

  const parts: Part[] = [];
  const add = async (given: ArtifactFile[], lines?: LineRange): Promise<void> => {
    const selection = snapshot.kind === "changes" ? undefined : (lines ?? snapshot.selection);
    const bare = given.map((file) => ({ ...file, outline: undefined }));
    const material = await chooseMaterial(files, bare, { budget, selection, standalone });
    const shown = material.files.map(({ path, shown, outline, change }) => ({
      path,
      shown,
      outline,
      hunks: lines && change?.hunks,
    }));
    parts.push({ files: shown, lines, related: material.related });
  };
  for (const group of pack(
    sized.filter(({ tokens }) => tokens <= capacity),
    capacity,
  )) {
    await add(group.map(({ file }) => file));
  }
  for (const { file, rows } of sized.filter(({ tokens }) => tokens > capacity)) {
    for (const stretch of pack(rows, capacity)) {
      const lines = { start: stretch[0]?.number ?? 1, end: stretch.at(-1)?.number ?? 1 };
      // A new file would be shown whole, whatever its hunks.
      const change = file.change && { status: "modified" as const, hunks: hunksOf(stretch) };
      await add([{ ...file, change }], lines);
    }
  }
  return parts;
}

const TEST_MARKERS =
  /(?<=^|\/)(?:tests?|__tests__|specs?|src|lib|main|include)\/|[._-](?:test|spec)s?(?=\.)|(?<=^|\/)test_|Tests?(?=\.)/g;

/** Sorts a file beside its folder's other files, and a test or a header beside the source of the same name. */
function sortKey(path: string): string {
  return path.replace(TEST_MARKERS, "").replace(/\.[^./]*$/, "");
}

function rowsOf({ text, change }: ArtifactFile, selection: LineRange | undefined): Row[] {
  const lines = splitLines(text);
  const { start, end } = selection ?? { start: 1, end: lines.length };
  const hunks = change?.hunks ?? [{ at: start, removed: [], added: end - start + 1 }];
  const tokensOf = (line = ""): number => estimateTokens(line.length + LINE_OVERHEAD);
  return hunks.flatMap(({ at, removed, added }) => {
    const rows: Row[] = [
      ...removed.map((line) => ({ number: at, removed: line, tokens: tokensOf(line) })),
      ...Array.from({ length: added }, (_, index) => ({
        number: at + index,
        tokens: tokensOf(lines[at + index - 1]),
      })),
    ];
    if (rows[0]) rows[0].tokens += estimateTokens(HUNK_OVERHEAD);
    return rows;
  });
}

function hunksOf(rows: readonly Row[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const { number, removed } of rows) {
    let hunk = hunks.at(-1);
    if (!hunk || number !== hunk.at + hunk.added || (removed !== undefined && hunk.added > 0)) {
      hunk = { at: number, removed: [], added: 0 };
      hunks.push(hunk);
    }
    if (removed === undefined) hunk.added++;
    else hunk.removed.push(removed);
  }
  return hunks;
}

/** Cuts a list into as few runs as `capacity` allows, of about equal size. */
function pack<T extends { tokens: number }>(items: readonly T[], capacity: number): T[][] {
  const evenShare = total(items) / Math.ceil(total(items) / capacity);
  const groups: T[][] = [];
  let filled = Infinity;
  for (const item of items) {
    if (filled >= evenShare || filled + item.tokens > capacity) {
      groups.push([]);
      filled = 0;
    }
    groups.at(-1)?.push(item);
    filled += item.tokens;
  }
  return groups;
}

function total(items: readonly { tokens: number }[]): number {
  return items.reduce((sum, { tokens }) => sum + tokens, 0);
}
