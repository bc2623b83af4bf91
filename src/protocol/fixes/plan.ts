import type { LineRange } from "../../util/line-range";
import { rangesAfter } from "../again/edit";
import { createAnchor, findAnchor, type Anchor } from "../citations/anchor";
import { followAnchor, isRewording, spanOf, type FollowedFile } from "../citations/follow";
import { addedComment, findOccurrences } from "../citations/match-lines";
import { areEqual, fitReplacement } from "../citations/replacement";
import { createsFile, type Edit } from "./edit";

/** Review Again checks a finding against the edited code, but only a reply has the verifier write another fix. */
export const FOR_A_NEW_FIX = "For a new fix, review again and then ask for one in a reply.";

export const FIX_REFUSALS = {
  none: "This finding has no fix that can be applied.",
  decision: "Its fix needs a decision from you.",
  outdated: `The code is no longer what was reviewed. ${FOR_A_NEW_FIX}`,
  applied: "This fix has already been applied.",
  exists: "A file that the fix creates already exists.",
  encoding: "The fix cannot be written in its file's encoding.",
  misread: "The file is open in the wrong encoding. Saving the fix would damage it.",
  outside: "A file of the fix is outside the workspace, behind a link, or in .git.",
  "read-only": "A file of the fix is read-only, or cannot be read.",
  notebook: "A fix in a notebook can be applied only in the editor.",
};
export type Refusal = keyof typeof FIX_REFUSALS;

/** Lines to write in place of a range of a file as it is now. */
export interface Splice {
  range: LineRange;
  lines: string[];
}

/** What has become of an edit. Once it is applied, `range` is where its lines stand. */
export type EditPlan =
  ({ state: "pending" } & Splice) | { state: "applied"; range: LineRange } | { state: "outdated" | "exists" };

/** What is left to write of a fix's edits in one file, or why they do not apply. `file` is undefined if there is none. */
export function planEdits(edits: readonly Edit[], file: FollowedFile | undefined): Splice[] | Refusal {
  const splices: Splice[] = [];
  for (const edit of edits) {
    const plan = planEdit(edit, file);
    if (plan.state === "applied") continue;
    if (plan.state !== "pending") return plan.state;
    if (splices.some((other) => collide(other, plan))) return "outdated";
    splices.push({ range: plan.range, lines: plan.lines });
  }
  return splices;
}

/** What is left to do of a fix, at its new lines. Nothing is, if the code under any of its edits has changed. */
export function moveEdits(
  edits: readonly Edit[],
  files: ReadonlyMap<string, (FollowedFile & { path: string }) | undefined>,
): Edit[] {
  const moved: Edit[] = [];
  for (const edit of edits) {
    const file = files.get(edit.file);
    const plan = files.has(edit.file) ? planEdit(edit, file) : undefined;
    if (plan?.state === "applied") continue;
    if (plan && plan.state !== "pending") return [];
    if (!plan || !file || createsFile(edit)) moved.push(edit);
    else moved.push({ file: file.path, anchor: createAnchor(file.lines, plan.range), lines: plan.lines });
  }
  return moved;
}

export function collide({ range: a }: Splice, { range: b }: Splice): boolean {
  return a.start === b.start || (a.start <= b.end && b.start <= a.end);
}

export function planEdit(edit: Edit, file: FollowedFile | undefined): EditPlan {
  const { anchor } = edit;
  if (createsFile(edit)) {
    if (!file?.lines.length) return { state: "pending", range: { start: 1, end: 0 }, lines: edit.lines };
    const range = { start: 1, end: edit.lines.length };
    return areEqual(file.lines, edit.lines) ? { state: "applied", range } : { state: "exists" };
  }
  if (!file) return { state: "outdated" };
  const start = followAnchor(anchor, file);
  if (start === undefined) {
    const range = findApplied(edit, file);
    return range ? { state: "applied", range } : { state: "outdated" };
  }

  const range = { start, end: start + anchor.lines.length - 1 };
  const written = findWritten(edit, file.lines, start);
  if (written) return { state: "applied", range: written };
  const cited = file.lines.slice(start - 1, range.end);
  const comments = cited.map((line, index) => addedComment(anchor.lines[index] ?? "", line));
  const current = cited.map((line, index) =>
    line.slice(0, line.trimEnd().length - (comments[index] ?? "").length),
  );
  if (edit.lines.length === 0) return { state: "pending", range, lines: [] };
  if (areEqual(cited, anchor.lines) && !hasAdditions(edit.lines, anchor, range, file)) {
    return { state: "pending", range, lines: edit.lines };
  }
  const wanted = fitReplacement(edit.lines.join("\n"), edit, file.lines, current);
  const isApplied =
    areEqual(wanted, cited) || areEqual(wanted, current) || hasAdditions(wanted, anchor, range, file);
  return isApplied
    ? { state: "applied", range }
    : { state: "pending", range, lines: withComments(wanted, current, comments) };
}

/** An edit's old lines can outlast it, as when it deletes one of two equal lines. Then its surroundings tell. */
function findWritten({ anchor, lines }: Edit, file: readonly string[], near: number): LineRange | undefined {
  const { before, after } = anchor;
  const reach = before.length + anchor.lines.length + lines.length + after.length;
  const from = Math.max(0, near - 1 - reach);
  const find = (middle: readonly string[]): number | undefined => {
    const text = [...before, ...middle, ...after];
    const index = file
      .slice(from, near + reach)
      .findIndex((_, at) => text.every((line, offset) => line === file[from + at + offset]));
    return index < 0 ? undefined : from + index + before.length + 1;
  };
  const start = find(anchor.lines) === undefined ? find(lines) : undefined;
  return start === undefined ? undefined : { start, end: start + lines.length - 1 };
}

/** The new lines may stand elsewhere too, so they count only where the replaced ones were. */
function findApplied({ anchor, lines }: Edit, file: FollowedFile): LineRange | undefined {
  const at = (start: number | undefined): LineRange | undefined =>
    start === undefined ? undefined : { start, end: start + lines.length - 1 };
  const span = spanOf(anchor, file);
  if (!span) return at(findAnchor({ ...anchor, lines }, file.lines));
  if (lines.length > 0) {
    // A diff can match some of the new lines with old ones beside them, which leaves them just outside the span.
    const isThere = (line: number): boolean =>
      line <= Math.max(span.start, span.end) && span.start < line + lines.length;
    return at(findOccurrences(lines, file.lines).find(isThere));
  }
  const successors = file.lines.slice(span.start - 1, span.end);
  const isLeft = successors.some((line) => anchor.lines.some((own) => isRewording(own, line)));
  return isLeft ? undefined : at(span.start);
}

/** Keeps each comment that was typed on a cited line since: on that line if the fix has it, or else in its position. */
function withComments(
  wanted: readonly string[],
  cited: readonly string[],
  comments: readonly string[],
): string[] {
  const lines = [...wanted];
  for (const [index, comment] of comments.entries()) {
    const kept = wanted.findIndex((line) => line.trim() === cited[index]?.trim());
    const at = kept >= 0 ? kept : Math.min(index, wanted.length - 1);
    lines[at] = `${lines[at] ?? ""}${comment}`;
  }
  return lines;
}

/**
 * A fix that only adds lines leaves the cited text in place, so this looks for the added lines. They may have
 * been reformatted since, or separated from the cited text by another fix.
 */
function hasAdditions(
  wanted: readonly string[],
  anchor: Anchor,
  { start, end }: LineRange,
  { lines, since }: FollowedFile,
): boolean {
  const bare = (text: readonly string[]): string => text.join("").replace(/[\s"'`;,]/g, "");
  const inserted = (test: (range: LineRange) => boolean): string[] =>
    rangesAfter(since?.hunks.filter(({ removed }) => removed.length === 0) ?? [])
      .filter(test)
      .flatMap((range) => lines.slice(range.start - 1, range.end));
  const { length } = anchor.lines;
  const around = [...anchor.before, ...anchor.lines, ...anchor.after];
  const isUntouched = findOccurrences(around, lines).includes(start - anchor.before.length);
  const [above, below] = [inserted((one) => one.end === start - 1), inserted((one) => one.start === end + 1)];
  if (wanted.length <= length || (isUntouched && above.length + below.length === 0)) return false;
  const holds = (added: string[], beside: string[], adjacent: string[]): boolean =>
    bare(beside).includes(bare(added)) || bare(adjacent) === bare(added);
  return wanted.slice(length - 1).some((_, first) => {
    const [head, tail] = [wanted.slice(0, first), wanted.slice(first + length)];
    return (
      bare(wanted.slice(first, first + length)) === bare(anchor.lines) &&
      holds(head, above, lines.slice(Math.max(0, start - 1 - head.length), start - 1)) &&
      holds(tail, below, lines.slice(end, end + tail.length))
    );
  });
}
