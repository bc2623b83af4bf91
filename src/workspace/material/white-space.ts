import { type ArtifactFile, type Hunk, MASK } from "../../protocol/snapshot";
import { pace } from "../../util/pace";
import { findHunks } from "../snapshot/hunks";
import { isCommentLine } from "../syntax/definition";
import { languageOf } from "../syntax/languages";
import { tokensIn } from "../syntax/tokens";
import { parseSource, type Source } from "./codebase";
import { lineNumbers } from "./ranges";

/** A hunk's two sides, without the white space that provably means nothing there. */
export interface Sides {
  before: string[];
  after: string[];
}

/** Makes a function that gives the sides of a hunk in this file. A hunk with a mask has none: what it hides may differ. */
export function sidesIn({ path, lines, outline }: Source): (hunk: Hunk) => Sides | undefined {
  const verbatim = new Set(lineNumbers(outline.verbatim ?? []));
  return ({ at, removed, added }) => {
    const inserted = lines.slice(at - 1, at - 1 + added);
    if ([...removed, ...inserted].some((line) => line.includes(MASK))) return undefined;
    const above = lines[at - 2] ?? "";
    const isVerbatim =
      !outline.verbatim ||
      [removed[0], lines[at - 1], lines[at - 1 + added]].some((line) => line?.trim().startsWith("#!")) ||
      above.trimEnd().endsWith("\\") ||
      // A blank line can part a comment from the line that it directs.
      (isCommentLine(above) && isBlank(removed[0] ?? lines[at - 1 + added]) !== isBlank(lines[at - 1])) ||
      [...lineNumbers([{ start: at, end: at + Math.max(0, added - 1) }])].some((line) =>
        verbatim.has(line),
      ) ||
      (added === 0 && verbatim.has(at - 1));
    const ignores = isVerbatim ? [] : languageOf(path).ignores;
    return { before: tokensIn(removed, ignores), after: tokensIn(inserted, ignores) };
  };
}

export function isWhiteSpace({ before, after }: Sides): boolean {
  return before.length === after.length && before.every((token, index) => token === after[index]);
}

/** Cuts the lines that were only indented anew out of their hunks, and makes them hunks of their own. */
export async function separateIndentation(file: ArtifactFile): Promise<ArtifactFile> {
  const { change, path } = file;
  const isMixed = ({ removed, added, changedSecrets }: Hunk): boolean =>
    Math.min(removed.length, added) > 1 && !changedSecrets;
  if (!change?.hunks.some(isMixed) || !languageOf(path).ignores.includes("indentation")) return file;
  const source = await parseSource(file);
  const sidesOf = sidesIn(source);
  const isBlankEdit = (hunk: Hunk): boolean => {
    const sides = sidesOf(hunk);
    return sides !== undefined && isWhiteSpace(sides);
  };
  const hunks: Hunk[][] = [];
  for (const hunk of change.hunks) {
    await pace();
    hunks.push(isMixed(hunk) && !isBlankEdit(hunk) ? await cut(hunk, source.lines, isBlankEdit) : [hunk]);
  }
  return { ...file, change: { ...change, hunks: hunks.flat() } };
}

async function cut(
  { at, removed, added }: Hunk,
  lines: readonly string[],
  isBlankEdit: (hunk: Hunk) => boolean,
): Promise<Hunk[]> {
  const trimmed = (list: string[]): string[] => list.map((line) => line.trim());
  const edits = await findHunks(trimmed(removed), trimmed(lines.slice(at - 1, at - 1 + added)), removed);
  const pieces: { hunk: Hunk; isBlank: boolean }[] = [];
  let [oldNext, newNext] = [0, at];
  const take = (oldCount: number, newCount: number): void => {
    const hunk = { at: newNext, removed: removed.slice(oldNext, oldNext + oldCount), added: newCount };
    [oldNext, newNext] = [oldNext + oldCount, newNext + newCount];
    const [last, isBlank] = [pieces.at(-1), isBlankEdit(hunk)];
    // No two hunks may begin at one line, so a removal takes in the line below it.
    if (!last || (last.isBlank !== isBlank && last.hunk.added > 0)) pieces.push({ hunk, isBlank });
    else {
      last.hunk.removed = last.hunk.removed.concat(hunk.removed);
      last.hunk.added += hunk.added;
      last.isBlank &&= isBlank;
    }
  };
  for (const edit of edits) {
    while (newNext < at + edit.at - 1) take(1, 1);
    take(edit.removed.length, edit.added);
  }
  while (newNext < at + added) take(1, 1);
  return pieces.map(({ hunk }) => hunk);
}

function isBlank(line = ""): boolean {
  return line.trim() === "";
}
