import { baseText } from "../../protocol/base-text";
import type { LineRange } from "../../util/line-range";
import { isDocument } from "../files/file-kinds";
import { pace } from "../../util/pace";
import type { Definition } from "../syntax/definition";
import { isDataFile, isTestFile } from "../syntax/languages";
import { namesIn, type NameUse } from "../syntax/names";
import { outlineOf } from "../syntax/outline";
import { around, contains, lineNumbers } from "./ranges";
import { type ReviewedFile, touchedBy } from "./reviewed-file";

/** A name to look up, with how much it matters to the review, from 0 to 1. */
interface Wanted {
  name: string;
  weight: number;
  /** The reviewed file in which the name stands. */
  from: ReviewedFile;
}

/** A name that the reviewed code uses. Its definition is wanted. */
export interface UsedName extends Wanted, NameUse {}

/** A definition that the review covers or that the change removed. Its callers and tests are wanted. */
export interface ChangedName extends Wanted {
  definition: Definition;
}

export interface WantedNames {
  used: UsedName[];
  changed: ChangedName[];
}

const FIELD_INITIALISER = /^\s{0,40}\.?(\w{2,80})\s{0,40}[=:] ?&?(\w{1,80}),?$/;
const NEARBY_LINES = 10;
const WEIGHT = {
  reviewedLine: 1,
  removedLine: 0.6,
  nearbyLine: 0.4,
  distantLine: 0.2,
  notACall: 0.7,
  inATest: 0.3,
};

/** `shown` are the lines of the file that reviewers see. */
export async function wantedNames(from: ReviewedFile, shown: LineRange[]): Promise<WantedNames> {
  const { file, lines, outline, focus } = from;
  if (isDocument(file.path) || isDataFile(file.path)) return { used: [], changed: [] };
  const scale = isTestFile(file.path) ? WEIGHT.inATest : 1;
  const removed = file.change?.hunks.flatMap((hunk) => hunk.removed) ?? [];

  const nearby = focus.map((range) => around(range, NEARBY_LINES));
  const used = new Map<string, UsedName>();
  const note = (text: string, lineWeight: number): void => {
    for (const use of namesIn(text)) {
      const weight = scale * lineWeight * (use.isCall ? 1 : WEIGHT.notACall);
      if (weight > (used.get(use.name)?.weight ?? 0)) used.set(use.name, { ...use, weight, from });
    }
  };
  for (const line of lineNumbers(shown)) {
    if (line % 256 === 0) await pace();
    if (contains(outline.imports, line)) continue;
    const contextWeight = contains(nearby, line) ? WEIGHT.nearbyLine : WEIGHT.distantLine;
    note(lines[line - 1] ?? "", contains(focus, line) ? WEIGHT.reviewedLine : contextWeight);
  }
  for (const text of removed) note(text, WEIGHT.removedLine);

  const touched = new Set(focus.flatMap((range) => touchedBy(outline, range)));
  const changed = [...touched, ...(removed.length > 0 ? await removedDefinitions(from) : [])]
    .filter(({ name, scope }) => name.length > 1 && scope !== "local" && !isTestFile(file.path))
    .map((definition) => {
      // Every use of a class or a struct is seldom affected by a change to one of its members.
      const weight = definition.kind === "container" && !contains(focus, definition.line) ? 0.4 : 1;
      return { name: definition.name, weight, from, definition };
    });
  return { used: [...used.values()], changed: [...changed, ...callbackFields(from, touched)] };
}

/** A function that the change stores in a field, as in `.close = file_close,`, is called by the field's name. */
function callbackFields(from: ReviewedFile, touched: ReadonlySet<Definition>): ChangedName[] {
  if (isTestFile(from.file.path)) return [];
  const functions = new Set([...touched].filter(({ kind }) => kind === "function").map(({ name }) => name));
  return [...lineNumbers(from.focus)].flatMap((line) => {
    const [, name, value] = FIELD_INITIALISER.exec(from.lines[line - 1] ?? "") ?? [];
    if (name === undefined || value === undefined || !functions.has(value)) return [];
    const definition: Definition = { name, kind: "data", scope: "member", line, start: line, end: line };
    return [{ name, weight: 1, from, definition }];
  });
}

/** Whatever still calls a function that the change removed or renamed is broken. */
async function removedDefinitions({ file, outline }: ReviewedFile): Promise<Definition[]> {
  const remaining = new Set(outline.definitions.map(({ name }) => name));
  const before = await outlineOf({ path: file.path, text: baseText(file) });
  return before.definitions.filter(({ name }) => !remaining.has(name));
}
