import { isDeepStrictEqual } from "node:util";
import { type ChangeObject, diffArrays } from "diff";
import { sharedScopes } from "../../protocol/citations/scope";
import { type Hunk, MASK, splitLines } from "../../protocol/snapshot";
import { pace } from "../../util/pace";
import { type MaskedText, maskFile } from "../privacy/secrets";

/** A file with more moved lines than this is shown as if it were rewritten. */
const MAX_EDITS = 3_000;
const SYNCHRONOUS_MILLISECONDS = 8;

/** The hunks since an earlier review, which stored only masked text. A change to a masked value is among them. */
export async function diffMasked(stored: MaskedText & { path: string }, now: MaskedText): Promise<Hunk[]> {
  if (stored.text === now.text && isDeepStrictEqual(stored.fingerprints, now.fingerprints)) return [];
  // The rules that masked the stored text may have missed what today's rules find.
  const again = await maskFile(stored.text, stored.path);
  const old = { text: again.text, fingerprints: { ...again.fingerprints, ...stored.fingerprints } };
  const [before, after] = [splitLines(old.text), splitLines(now.text)];
  const identify = (lines: string[], other: string[], { fingerprints }: MaskedText): string[] =>
    sharedScopes(lines, other).map(
      (scope, index) => `${scope}\n${fingerprints?.[index + 1] ?? ""}:${lines[index] ?? ""}`,
    );
  const hunks = await findHunks(identify(before, after, old), identify(after, before, now), before);
  return withChangedSecrets(hunks, old, now);
}

/** Notes each added line that takes the place of a masked line, and hides another value than that one did. */
export function withChangedSecrets(hunks: Hunk[], before: MaskedText, after: MaskedText): Hunk[] {
  if (!after.fingerprints) return hunks;
  const lines = splitLines(after.text);
  let shift = 0;
  return hunks.map((hunk) => {
    const removed = hunk.removed
      .map((text, index) => ({ text, hidden: before.fingerprints?.[hunk.at + shift + index] }))
      .filter(({ text }) => text.includes(MASK));
    shift += hunk.removed.length - hunk.added;
    const added = Array.from({ length: hunk.added }, (_, index) => hunk.at + index);
    const changedSecrets = added.filter((number) => {
      const hidden = after.fingerprints?.[number];
      if (hidden === undefined || removed.length === 0) return false;
      const alike = removed.filter(({ text }) => text === lines[number - 1]);
      return (alike.length > 0 ? alike : removed).every((line) => line.hidden !== hidden);
    });
    return changedSecrets.length > 0 ? { ...hunk, changedSecrets } : hunk;
  });
}

/**
 * The hunks that turn `before` into `after`. Removed lines are quoted from `masked`, which is `before` as a
 * model may see it. Comparing the true lines is what shows a change inside a masked value.
 */
export async function findHunks(before: string[], after: string[], masked: string[]): Promise<Hunk[]> {
  const hunks: Hunk[] = [];
  let [oldNext, newNext] = [0, 0];
  const keep = (oldIndex: number, newIndex: number): void => {
    if (oldIndex > oldNext || newIndex > newNext) {
      hunks.push({ at: newNext + 1, removed: masked.slice(oldNext, oldIndex), added: newIndex - newNext });
    }
    [oldNext, newNext] = [oldIndex + 1, newIndex + 1];
  };

  // A line that only one side has cannot match. Leaving those out makes most comparisons trivial.
  const oldShared = await indicesOfShared(before, after);
  const newShared = await indicesOfShared(after, before);
  const changes = await compare(
    oldShared.map((index) => before[index]),
    newShared.map((index) => after[index]),
  );
  await pace();
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, count } of changes) {
    if (!added && !removed) {
      for (let step = 0; step < count; step++)
        keep(oldShared[oldAt + step] ?? 0, newShared[newAt + step] ?? 0);
    }
    if (!added) oldAt += count;
    if (!removed) newAt += count;
  }
  keep(before.length, after.length);
  return hunks;
}

async function indicesOfShared(lines: string[], others: string[]): Promise<number[]> {
  const known = new Set<string>();
  const indices: number[] = [];
  for (const [index, line] of others.entries()) {
    if (index % 4_096 === 0) await pace();
    known.add(line);
  }
  for (const [index, line] of lines.entries()) {
    if (index % 4_096 === 0) await pace();
    if (known.has(line)) indices.push(index);
  }
  return indices;
}

/** The library's asynchronous form gives the same answer but sleeps after every edit, so it is the fallback. */
async function compare<Line>(before: Line[], after: Line[]): Promise<ChangeObject<Line[]>[]> {
  await pace();
  const quick = diffArrays(before, after, { maxEditLength: MAX_EDITS, timeout: SYNCHRONOUS_MILLISECONDS });
  if (quick) return quick;
  return new Promise((resolve) => {
    diffArrays(before, after, { maxEditLength: MAX_EDITS, callback: (changes) => resolve(changes ?? []) });
  });
}
