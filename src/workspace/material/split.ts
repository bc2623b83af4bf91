import type { ArtifactFile, Hunk, Part, Snapshot } from "../../protocol/snapshot";
import type { LineRange } from "../../util/line-range";
import { estimateTokens } from "../../protocol/usage";
import { revisionsOf } from "../../protocol/stored-target";
import { openFiles } from "../files/files";
import { atRevision } from "../files/revision";
import { type Workspace, workspaceAfter } from "../workspace";
import { commitsOf, messagesOf } from "../snapshot/commit-messages";
import { chooseMaterial } from "./choose-material";
import { Codebase } from "./codebase";
import { groupFiles } from "./group-files";
import { lengthOf } from "./ranges";
import { analyseFile, type ReviewedFile } from "./reviewed-file";

/** The share of a part that the lines under review may fill. The rest is for the code around them. */
const REVIEWED_SHARE = 0.7;
/** In characters: what a line's number adds, and about what the context and notes around a hunk or a file add. */
const LINE_OVERHEAD = 8;
const HUNK_OVERHEAD = 150;

/** One line under review. A removed line has the number of the line below it. */
interface Row {
  hunk: Hunk;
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
  const files = atRevision(await openFiles(workspaceAfter(snapshot, workspace)), revisionsOf(snapshot).head);
  const codebase = new Codebase(workspace.standalone ? undefined : files, snapshot.files);
  const commits = await commitsOf(files.root, snapshot);
  const capacity = budget * REVIEWED_SHARE;
  const sized = [];
  for (const file of snapshot.files) {
    const reviewed = await analyseFile(file, snapshot.selection);
    const rows = rowsOf(reviewed);
    sized.push({ reviewed, rows, tokens: total(rows) + estimateTokens(HUNK_OVERHEAD + file.path.length) });
  }

  const parts: Part[] = [];
  const add = async (given: ArtifactFile[], lines?: LineRange): Promise<void> => {
    const paths = new Set(given.flatMap(({ path, change }) => [path, change?.oldPath]));
    const messages = await messagesOf(
      commits.filter((commit) => commit.paths.some((path) => paths.has(path))),
    );
    const intent = [snapshot.description, messages].filter(Boolean).join("\n\n");
    const selection = snapshot.kind === "changes" ? undefined : (lines ?? snapshot.selection);
    const material = await chooseMaterial(codebase, given, { budget, selection });
    const shown = material.files.map(({ path, shown, summarised, siblings, outline, change }) => ({
      ...{ path, shown, summarised, siblings, outline },
      hunks: lines && change?.hunks,
    }));
    parts.push({ files: shown, lines, related: material.related, ...(messages && { intent }) });
  };
  const fitting = sized.filter(({ tokens }) => tokens <= capacity);
  const groups = groupFiles(fitting, commits, capacity).map((members) => ({
    members,
    tokens: total(members),
  }));
  for (const bin of packInAnyOrder(groups, capacity))
    await add(bin.flatMap(({ members }) => members.map(({ reviewed }) => reviewed.file)));
  for (const { reviewed, rows } of sized.filter(({ tokens }) => tokens > capacity)) {
    const { file } = reviewed;
    for (const stretch of pack(rows, capacity)) {
      const lines = { start: stretch[0]?.number ?? 1, end: stretch.at(-1)?.number ?? 1 };
      await add([{ ...file, change: file.change && { ...file.change, hunks: hunksOf(stretch) } }], lines);
    }
  }
  return parts;
}

function rowsOf({ file, lines, hunks, focus }: ReviewedFile): Row[] {
  const summaries = new Map(file.summarised?.map((summary) => [summary.at, summary]));
  const all: Hunk[] = file.change
    ? hunks
    : focus.map((range) => ({ at: range.start, removed: [], added: lengthOf(range) }));
  return all.flatMap((hunk) => {
    const { at, removed, added } = hunk;
    const summary = summaries.get(at);
    // A repeated edit may be too rare in its part to be summarised there, so its lines count.
    const tokensOf = (line = ""): number =>
      summary && !summary.sameAs ? 0 : estimateTokens(line.length + LINE_OVERHEAD);
    const rows: Row[] = [
      ...removed.map((line) => ({ hunk, number: at, removed: line, tokens: tokensOf(line) })),
      ...Array.from({ length: added }, (_, index) => ({
        hunk,
        number: at + index,
        tokens: tokensOf(lines[at + index - 1]),
      })),
    ];
    if (rows[0] && !summary) rows[0].tokens += estimateTokens(HUNK_OVERHEAD);
    return rows;
  });
}

/** The hunks that these rows come from, cut to the rows. */
function hunksOf(rows: readonly Row[]): Hunk[] {
  const pieces = new Map<Hunk, Hunk>();
  for (const { hunk, number, removed } of rows) {
    const piece = pieces.get(hunk) ?? { ...hunk, at: number, removed: [], added: 0 };
    pieces.set(hunk, piece);
    if (removed === undefined) piece.added++;
    else piece.removed.push(removed);
  }
  return [...pieces.values()];
}

/** Puts each item into the first bin that has room for it, and less than an even share. */
function packInAnyOrder<T extends { tokens: number }>(items: readonly T[], capacity: number): T[][] {
  const evenShare = total(items) / Math.ceil(total(items) / capacity);
  const bins: { items: T[]; tokens: number }[] = [];
  for (const item of items) {
    const bin = bins.find(({ tokens }) => tokens < evenShare && tokens + item.tokens <= capacity) ?? {
      items: [],
      tokens: 0,
    };
    if (bin.items.length === 0) bins.push(bin);
    bin.items.push(item);
    bin.tokens += item.tokens;
  }
  return bins.map((bin) => bin.items);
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
