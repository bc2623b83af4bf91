import type { PartIndex } from "../../protocol/run/answers";
import { partName } from "../../protocol/run/parts";
import type { Snapshot } from "../../protocol/snapshot";
import { countEach } from "../../util/collections";
import { plural } from "../../util/wording";

/** Every part repeats the list, so it must not grow with the size of the review. */
export const MAX_LIST_CHARACTERS = 4_000;

/** Tells the reviewers of one part that there are others, and lists all files under review. */
export function partIntroduction(snapshot: Snapshot, part: PartIndex): string | undefined {
  if (part === undefined || (snapshot.parts?.length ?? 0) < 2) return undefined;
  return [
    `The review is split, and this is ${partName(snapshot, part)}. Report the faults of the lines shown here, including what they break elsewhere. Others review the rest, which you can read with the tools. These files are under review in all:`,
    ...listOf(snapshot.files),
  ].join("\n");
}

/** The files, or if they are too many, their folders down to the deepest level that fits. */
function listOf(files: Snapshot["files"]): string[] {
  const fits = (lines: string[]): boolean => lines.join("\n").length <= MAX_LIST_CHARACTERS;
  let lines = files.map(
    ({ path, change }) => `- ${JSON.stringify(path)}${change ? ` (${change.status})` : ""}`,
  );
  for (let depth = 4; depth >= 0 && !fits(lines); depth--) {
    const counts = countEach(
      files.map(({ path }) => path.split("/").slice(0, -1).slice(0, depth).join("/") || "."),
    );
    lines = [...counts].map(
      ([folder, count]) => `- ${JSON.stringify(`${folder}/`)}: ${plural(count, "file")}`,
    );
  }
  return lines;
}
