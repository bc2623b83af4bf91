import type { LineRange } from "../../util/line-range";
import { wellFormed } from "../../util/unicode";
import { MAX_LISTED_ENTRIES, MAX_READ_CHARACTERS, MAX_READ_LINE_CHARACTERS, MAX_READ_LINES } from "../limits";

/** Lines `from` to `to`, numbered, as far as the limits allow, and then how to get the rest. It also says which were shown. */
export function numberedLines(lines: string[], from: number, to: number): { text: string; lines: LineRange } {
  const last = Math.min(to, lines.length);
  const shown: string[] = [];
  let size = 0;
  for (const line of lines.slice(from - 1, Math.min(last, from - 1 + MAX_READ_LINES))) {
    const cut =
      line.length > MAX_READ_LINE_CHARACTERS ? " [This line is cut. Search to see a part of it.]" : "";
    const numbered = `${from + shown.length}| ${clip(line, 0, MAX_READ_LINE_CHARACTERS)}${cut}`;
    size += numbered.length + 1;
    if (size > MAX_READ_CHARACTERS) break;
    shown.push(numbered);
  }
  const next = from + shown.length;
  if (next <= last)
    shown.push(`[Cut after line ${next - 1} of ${lines.length}. Read from line ${next} for more.]`);
  return { text: shown.join("\n"), lines: { start: from, end: next - 1 } };
}

/** Every path when they are few, or else the folder's own entries, with a count for each subfolder. */
export function listing(paths: string[], folder: string): string {
  if (paths.length <= MAX_LISTED_ENTRIES) return paths.join("\n");
  const subfolders = new Map<string, number>();
  const own: string[] = [];
  for (const path of paths) {
    const subfolder = path.slice(0, path.indexOf("/", folder.length) + 1);
    if (subfolder === "") own.push(path);
    else subfolders.set(subfolder, (subfolders.get(subfolder) ?? 0) + 1);
  }
  const counted = [...subfolders].map(
    ([path, count]) => `${path} (${count} ${count === 1 ? "file" : "files"})`,
  );
  const entries = counted.concat(own);
  const extent =
    entries.length > MAX_LISTED_ENTRIES ? `${MAX_LISTED_ENTRIES} entries of the top level` : "the top level";
  const note = `[Cut to ${extent}: there are ${paths.length} files in all. List a subfolder, or search.]`;
  return [...entries.slice(0, MAX_LISTED_ENTRIES), note].join("\n");
}

/** Part of a line, with an ellipsis at each cut. Half an emoji would make the request invalid, so none is left. */
export function clip(line: string, start: number, length: number): string {
  const part = wellFormed(line.slice(start, start + length));
  return `${start > 0 ? "…" : ""}${part}${start + length < line.length ? "…" : ""}`;
}
