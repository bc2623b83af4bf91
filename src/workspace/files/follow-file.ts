import type { FollowedFile } from "../../protocol/citations/follow";
import { sharedScopes } from "../../protocol/citations/scope";
import { splitLines } from "../../protocol/snapshot";
import { findHunks } from "../snapshot/hunks";

/** Compares a file with its reviewed text, if the review has that, so that citations can be followed into it. */
export async function followFile(text: string | undefined, lines: readonly string[]): Promise<FollowedFile> {
  if (text === undefined) return { lines };
  const reviewed = splitLines(text);
  const [was, is] = [identify(reviewed, lines), identify(lines, reviewed)];
  // Matching both ends first keeps one of two equal lines in its place when the other is edited.
  const shortest = Math.min(was.length, is.length);
  let [head, tail] = [0, 0];
  while (head < shortest && was[head] === is[head]) head++;
  while (head + tail < shortest && was.at(-1 - tail) === is.at(-1 - tail)) tail++;
  const middle = (file: string[]): string[] => file.slice(head, file.length - tail);
  const hunks = await findHunks(middle(was), middle(is), middle(reviewed));
  return { lines, since: { reviewed, hunks: hunks.map((hunk) => ({ ...hunk, at: hunk.at + head })) } };
}

function identify(file: readonly string[], other: readonly string[]): string[] {
  return sharedScopes(file, other).map((scope, index) => `${scope}\n${file[index]?.trim() ?? ""}`);
}
