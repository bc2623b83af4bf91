import { baseText } from "../../../protocol/base-text";
import { splitLines } from "../../../protocol/snapshot";
import { pace } from "../../../util/pace";
import { isDocument } from "../../files/file-kinds";
import { type Definition, enclosing } from "../../syntax/definition";
import { isDataFile, isTestFile, languageOf } from "../../syntax/languages";
import { isDistinctive, namesIn } from "../../syntax/names";
import { outlineByIndentation } from "../../syntax/text-outline";
import { type Codebase, definitionsNamed, distanceBetween, type Source } from "../codebase";
import { contains, lengthOf, lineNumbers, oneLine } from "../ranges";
import { changedDefinitions, type ReviewedFile } from "../reviewed-file";
import { excerptAt } from "../surroundings";
import type { Candidate } from "./candidate";
import { canReach, isPrototype, type Located, resolve } from "./resolve";
import type { UsedName } from "./used-names";

/** A definition that the review covers or that the change removed, with how likely its users are to be affected. */
interface ChangedName {
  name: string;
  weight: number;
  target: Located;
}

interface Site {
  source: Source;
  line: number;
}

/** A name that more files than this mention is looked for only in the nearest of them. */
const MAX_FILES_FOR_A_NAME = 8;
const MAX_SITES_IN_A_FILE = 40;
const MAX_SITES = 8;
/** Beyond this many uses, any one of them says less. */
const FEW_SITES = 4;
const MAX_TESTS = 2;
/** A caller of so few lines is shown whole. */
const SHORT_CALLER_LINES = 15;
const MARGIN_LINES = { call: 4, state: 2 };
const WEIGHT = { signature: 1, body: 0.5, members: 0.15, test: 0.4, unassigned: 0.4 };
const FIELD_INITIALISER = /^\s{0,40}\.?(\w{2,80})\s{0,40}[=:] ?&?(\w{1,80}),?$/;

export function changedNames(from: ReviewedFile): ChangedName[] {
  const { path, lines, focus, hunks } = from;
  if (isTestFile(path) || isDocument(path) || isDataFile(path)) return [];
  const inFocus = new Set(lineNumbers(focus));
  const changed = changedDefinitions(from);
  const weightOf = ({ kind, line }: Definition): number =>
    inFocus.has(line) ? WEIGHT.signature : kind === "container" ? WEIGHT.members : WEIGHT.body;

  // Whatever still calls a function that the change removed or renamed is broken.
  const removedLines = new Set(hunks.flatMap(({ removed }) => removed));
  const oldLines = removedLines.size > 0 ? splitLines(baseText(from.file)) : [];
  const removed = outlineByIndentation(oldLines).definitions.filter(
    ({ name, line }) =>
      removedLines.has(oldLines[line - 1] ?? "") && definitionsNamed(from, name).length === 0,
  );

  // A function that the change stores in a field, as in `.close = file_close,`, is called by the field's name.
  const functions = new Set(changed.filter(({ kind }) => kind === "function").map(({ name }) => name));
  const fields = [...inFocus].flatMap((line): Definition[] => {
    const [, name = "", value = ""] = FIELD_INITIALISER.exec(lines[line - 1] ?? "") ?? [];
    return functions.has(value) ? [{ name, kind: "data", scope: "member", line, ...oneLine(line) }] : [];
  });

  const before = { ...from, lines: oldLines };
  return [
    ...[...changed, ...fields].map((definition) => ({
      weight: weightOf(definition),
      source: from,
      definition,
    })),
    ...removed.map((definition) => ({ weight: WEIGHT.signature, source: before, definition })),
  ]
    .filter(({ definition: { name, scope } }) => name.length > 1 && scope !== "local")
    .map(({ weight, ...target }) => ({ name: target.definition.name, weight, target }));
}

/** The callers and tests of a changed definition. */
export async function usesOf(codebase: Codebase, { weight, target }: ChangedName): Promise<Candidate[]> {
  const margin = target.definition.kind === "function" ? MARGIN_LINES.call : MARGIN_LINES.state;
  return candidatesAt(await sitesOf(codebase, target), weight, margin);
}

/** The other places that read or write a field or a global that the changed lines use. */
export async function sharersOf(codebase: Codebase, use: UsedName): Promise<Candidate[]> {
  const { name, qualifier, isCall, isAssigned, from } = use;
  const weight = isAssigned ? Math.min(1, 2 * use.weight) : use.weight * WEIGHT.unassigned;
  const isShared = qualifier !== undefined || isDistinctive(name);
  if (isCall || !isShared || from.hunks.length === 0 || weight < WEIGHT.unassigned) return [];
  if (codebase.filesWith(name).length > MAX_FILES_FOR_A_NAME) return [];
  const [target] = await resolve(codebase, use, from);
  if (target?.definition.kind !== "data") return [];
  const sites = await sitesOf(codebase, target);
  return candidatesAt(
    sites.filter(({ source }) => !isTestFile(source.path)),
    weight,
    MARGIN_LINES.state,
  );
}

/** The lines that can refer to a definition, the nearest first. */
async function sitesOf(codebase: Codebase, target: Located): Promise<Site[]> {
  const { name, scope } = target.definition;
  const home = target.source.path;
  const nearest = codebase
    .filesWith(name)
    .filter(({ path }) => languageOf(path).family === languageOf(home).family)
    .map((file) => ({ file, distance: file.path === home ? -1 : distanceBetween(home, file.path) }))
    .sort((a, b) => a.distance - b.distance);
  const sites: Site[] = [];
  for (const { file } of nearest.slice(0, MAX_FILES_FOR_A_NAME)) {
    await pace();
    const source = await codebase.parse(file);
    const own = definitionsNamed(source, name);
    // A file that has its own definition of the name means that one.
    const isShadowed = own.some(
      (definition) => definition.scope === scope && !isPrototype({ source, definition }),
    );
    if (isShadowed && source.path !== home && !isPrototype(target)) continue;
    for (const line of codebase.linesWith(file, name).slice(0, MAX_SITES_IN_A_FILE)) {
      const use = namesIn(source.lines[line - 1] ?? "").find((other) => other.name === name);
      const isDeclaration = contains(source.outline.imports, line) || own.some((one) => one.line === line);
      if (use && !isDeclaration && canReach(use, source, target)) sites.push({ source, line });
    }
  }
  return sites;
}

/** One candidate for each function with a site. Each further one is worth less than the last. */
function candidatesAt(sites: readonly Site[], weight: number, margin: number): Candidate[] {
  const byCaller = new Map<Definition | Site, Candidate>();
  for (const site of sites) {
    const { source, line } = site;
    const caller = enclosing(source.outline, line).findLast(({ kind }) => kind === "function");
    const isShort = caller && margin === MARGIN_LINES.call && lengthOf(caller) <= SHORT_CALLER_LINES;
    const ranges = isShort ? [caller] : excerptAt(source, line, margin);
    const known = byCaller.get(caller ?? site);
    if (known) known.ranges.push(...ranges);
    else byCaller.set(caller ?? site, { path: source.path, lines: source.lines, ranges, value: weight });
  }
  const all = [...byCaller.values()];
  const [callers, tests] = [
    all.filter(({ path }) => !isTestFile(path)),
    all.filter(({ path }) => isTestFile(path)),
  ];
  const value = weight * Math.min(1, FEW_SITES / callers.length);
  return [
    ...callers.slice(0, MAX_SITES).map((caller) => ({ ...caller, value })),
    ...tests
      .slice(0, MAX_TESTS)
      .map((test, index) => ({ ...test, value: (WEIGHT.test * weight) / (1 + index) })),
  ];
}
