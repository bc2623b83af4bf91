import { pace } from "../../../util/pace";
import type { Definition } from "../../syntax/definition";
import { leadsTo } from "../../syntax/imports";
import { isTestFile, languageOf } from "../../syntax/languages";
import { isDistinctive, looksDefinedIn, type NameUse } from "../../syntax/names";
import { type Codebase, distanceBetween, type Source } from "../codebase";

export interface Located {
  source: Source;
  definition: Definition;
}

/** A name that more files than this seem to define is looked up only in the likeliest of them. */
const MAX_FILES_FOR_A_NAME = 6;
/** Alternatives for several platforms are all wanted. More than this are namesakes. */
const MAX_EQUAL_DEFINITIONS = 2;
const SELF = /^(?:this|self|Self|cls|static)$/;

/** The definition that a name in `origin` refers to. There is none if many fit equally well. */
export async function resolve(codebase: Codebase, use: NameUse, origin: Source): Promise<Located[]> {
  await pace();
  const definedIn = (source: Source): Located[] =>
    definitionsNamed(source, use.name)
      .map((definition) => ({ source, definition }))
      .filter((target) => canReach(use, origin, target));

  const found = definedIn(origin);
  if (found.every(isPrototype)) {
    const { family } = languageOf(origin.path);
    const likeliest = codebase
      .filesWith(use.name)
      .filter(({ path }) => path !== origin.path && languageOf(path).family === family)
      .filter(
        ({ path, text }) => (!isTestFile(path) || isTestFile(origin.path)) && looksDefinedIn(text, use.name),
      )
      .map((file) => ({ file, closeness: closeness(origin, file.path) }))
      .sort((a, b) => b.closeness - a.closeness);
    for (const { file } of likeliest.slice(0, MAX_FILES_FOR_A_NAME)) {
      found.push(...definedIn(await codebase.parse(file)));
    }
  }
  const bodies = found.filter((target) => !isPrototype(target));
  const pool = bodies.length > 0 ? bodies : found;
  const closest = Math.max(...pool.map(({ source }) => closeness(origin, source.path)));
  const best = pool.filter(({ source }) => closeness(origin, source.path) === closest);
  return best.length > MAX_EQUAL_DEFINITIONS ? [] : best;
}

/** Whether a name in `from` can refer to a definition, as far as files, packages and imports show. Types are not known. */
export function canReach(use: NameUse, from: Source, { source, definition }: Located): boolean {
  const { name, qualifier, isCall } = use;
  const { family, needsImports } = languageOf(source.path);
  const { scope, kind, line } = definition;
  if (scope === "local") return false;
  const isMember = scope === "member" && kind !== "container";
  const isHere = source.path === from.path;
  // An imported name means what its import leads to, and nothing else.
  const bindings = family === "c" ? [] : from.imports.filter(({ words }) => words.has(qualifier ?? name));
  const isBound = bindings.some((one) => leadsTo(one, source.path));
  if (bindings.length > 0 && !isHere) return isBound && (!isMember || qualifier !== undefined);

  const imports = from.imports.filter((one) => leadsTo(one, source.path));
  const isInPackage = !needsImports && distanceBetween(source.path, from.path) === 0;
  if (isMember) {
    // Some languages let a class name its own members without `this`.
    if (qualifier === undefined)
      return (
        family === "ruby" ||
        (isHere && !needsImports && !/^(?:go|rust|php)$/.test(family) && (isCall || family !== "c"))
      );
    if (isHere) return bindings.length === 0;
    if (SELF.test(qualifier)) return imports.length > 0 || isInPackage;
    return imports.length > 0 || isInPackage || isDistinctive(name) || (family === "c" && !isCall);
  }

  if (isHere) return qualifier === undefined || kind === "container" || !languageOf(from.path).grammar;
  if (needsImports) return qualifier === undefined && imports.some(({ words }) => words.has("*"));
  if (family === "go") return qualifier === undefined && isInPackage;
  if (family === "c") {
    const isHeader = /\.h\w*$/.test(source.path);
    const isPrivate =
      !isHeader && (kind === "container" || /^\s*(?:static|#|typedef)/.test(source.lines[line - 1] ?? ""));
    if (isPrivate || (qualifier !== undefined && !isCall)) return false;
  }
  // A plain word in lower case is far more often a local variable.
  return (
    isCall ||
    imports.length > 0 ||
    isDistinctive(name) ||
    (isInPackage && !/^\p{Ll}/u.test(name)) ||
    family === "shell"
  );
}

/** A C declaration whose body is elsewhere. */
export function isPrototype({ source: { path, lines }, definition: { kind, line } }: Located): boolean {
  return (
    kind === "data" &&
    languageOf(path).family === "c" &&
    /^(?!\s|#|typedef)[^=]*\(/.test(lines[line - 1] ?? "")
  );
}

const namedDefinitions = new WeakMap<Source["outline"], Map<string, Definition[]>>();

export function definitionsNamed({ outline }: Source, name: string): Definition[] {
  let byName = namedDefinitions.get(outline);
  if (!byName) {
    namedDefinitions.set(outline, (byName = new Map<string, Definition[]>()));
    for (const definition of outline.definitions) {
      if (!byName.has(definition.name)) byName.set(definition.name, []);
      byName.get(definition.name)?.push(definition);
    }
  }
  return byName.get(name) ?? [];
}

function closeness(origin: Source, path: string): number {
  if (origin.path === path) return Infinity;
  const isImported = origin.imports.some((one) => leadsTo(one, path));
  return (isImported ? 100 : 0) - distanceBetween(origin.path, path);
}
