import { diffArrays } from "diff";
import type { Hunk, Summarised } from "../../protocol/snapshot";
import { addTo } from "../../util/collections";
import { pace } from "../../util/pace";
import { languageOf } from "../syntax/languages";
import type { ReviewedFile } from "./reviewed-file";
import { isWhiteSpace, type Sides, sidesIn } from "./white-space";

/** An edit that is made fewer times than this is shown each time. */
const MIN_REPEATS = { replacement: 5, rewrite: 20 };
/** A replacement of more tokens than this, on both sides together, is not mechanical. */
const MAX_EDIT_TOKENS = 12;
const MAX_HUNK_EDITS = 200;
const WHITE_SPACE = "";
const NAME = /^[\p{L}_$][\p{L}\d_$]*$/u;

/**
 * Finds the hunks that need only be counted: those that change nothing but white space, and those that make the same
 * edit as another. The shortest of each kind is left to be shown as the example.
 */
export async function summarise(files: readonly ReviewedFile[]): Promise<Map<ReviewedFile, Summarised[]>> {
  const byEdit = new Map<string, { file: ReviewedFile; at: number; size: number; least: number }[]>();
  for (const file of files) {
    const sidesOf = sidesIn(file);
    for (const hunk of file.file.change?.hunks ?? []) {
      await pace();
      const sides = sidesOf(hunk);
      if (!sides) continue;
      const small = isWhiteSpace(sides) ? WHITE_SPACE : replacementIn(sides, file.path);
      const edit = small ?? rewriteIn(sides, hunk, file.path);
      if (edit === undefined) continue;
      const least = small === WHITE_SPACE ? 0 : MIN_REPEATS[small ? "replacement" : "rewrite"];
      addTo(byEdit, edit, { file, at: hunk.at, size: hunk.added + hunk.removed.length, least });
    }
  }

  const summarised = new Map(files.map((file): [ReviewedFile, Summarised[]] => [file, []]));
  for (const [edit, hunks] of byEdit) {
    const [example, ...others] = hunks.sort((a, b) => a.size - b.size);
    if (!example || hunks.length < example.least) continue;
    const sameAs = edit !== WHITE_SPACE && { sameAs: { path: example.file.path, at: example.at } };
    for (const { file, at } of others) summarised.get(file)?.push({ at, ...sameAs });
  }
  for (const list of summarised.values()) list.sort((a, b) => a.at - b.at);
  return summarised;
}

/** Identifies lines that are rewritten one for one, by all their old and new tokens and by their file. Adding or removing alone is no rewrite. */
function rewriteIn({ before, after }: Sides, { added, removed }: Hunk, path: string): string | undefined {
  const lacks = (side: string[], other: string[]): boolean => {
    const tokens = new Set(side);
    return other.some((token) => !tokens.has(token));
  };
  const isRewrite = added === removed.length && lacks(before, after) && lacks(after, before);
  return isRewrite ? JSON.stringify([path, before, after]) : undefined;
}

/**
 * Identifies the one replacement that a hunk makes, once or many times. Unless it replaces a name by a name, it
 * includes the tokens back to the last name, so that dropping an argument of `warn` is not dropping one of `free`.
 * Whole statements that are added or removed have none, because where they stand is what matters.
 */
function replacementIn({ before, after }: Sides, path: string): string | undefined {
  if (before.length === 0 || after.length === 0) return undefined;
  const changes = diffArrays(before, after, { maxEditLength: MAX_HUNK_EDITS }) ?? [];
  const replacements = new Set<string>();
  for (const [index, change] of changes.entries()) {
    const previous = changes[index - 1];
    if (!(change.added || change.removed) || previous?.added || previous?.removed) continue;
    const next = changes[index + 1];
    const pair = next?.added || next?.removed ? [change, next] : [change];
    const removed = pair.find((one) => one.removed)?.value ?? [];
    const added = pair.find((one) => one.added)?.value ?? [];
    const tokens = [...removed, ...added];
    if (tokens.length > MAX_EDIT_TOKENS || tokens.some((token) => /^[;{}\n]$/.test(token))) return undefined;

    const kept = previous?.value ?? [];
    const isRename = removed.length === 1 && added.length === 1 && tokens.every((token) => NAME.test(token));
    const anchor = isRename ? kept.length : kept.findLastIndex((token) => NAME.test(token));
    if (anchor < 0) return undefined;
    replacements.add(JSON.stringify([languageOf(path).family, kept.slice(anchor), removed, added]));
  }
  return replacements.size === 1 ? [...replacements][0] : undefined;
}
