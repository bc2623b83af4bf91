import { cached } from "../../../util/collections";
import { pace } from "../../../util/pace";
import type { Definition } from "../../syntax/definition";
import { leadsTo } from "../../syntax/imports";
import { isTestFile, languageOf } from "../../syntax/languages";
import { isDistinctive, type NameUse } from "../../syntax/names";
import { type Codebase, definitionsNamed, distanceBetween, type Source } from "../codebase";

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
      .filesDefining(use.name)
      .filter(({ path }) => path !== origin.path && languageOf(path).family === family)
      .filter(({ path }) => !isTestFile(path) || isTestFile(origin.path))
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
export function canReach(use: NameUse, from: Source, target: Located): boolean {
  const { source, definition } = target;
  if (definition.scope === "local") return false;
  const isMember = definition.scope === "member" && definition.kind !== "container";
  // An imported name means what its import leads to, and nothing else.
  const bindings = from.imports.filter(({ words }) => words.has(use.qualifier ?? use.name));
  if (bindings.length > 0 && languageOf(from.path).family !== "c") {
    if (source.path === from.path) return use.qualifier === undefined && !isMember;
    return bindings.some((one) => leadsTo(one, source.path)) && (!isMember || use.qualifier !== undefined);
  }
  return isMember ? canReachMember(use, from, source) : canReachGlobal(use, from, target);
}

function canReachMember({ name, qualifier, isCall }: NameUse, from: Source, { path }: Source): boolean {
  const { family, needsImports } = languageOf(path);
  if (qualifier === undefined) {
    // Some languages let a class name its own members without `this`. In C, a plain name is never a field.
    const hasImplicitThis = family === "jvm" || family === "c-sharp" || (family === "c" && isCall);
    return family === "ruby" || (path === from.path && hasImplicitThis);
  }
  const isInPackage = !needsImports && distanceBetween(path, from.path) === 0;
  if (path === from.path || isInPackage || importsOf(from, path).length > 0) return true;
  // An object can come from anywhere, so only the name is left to go by.
  return !SELF.test(qualifier) && isDistinctive(name);
}

function canReachGlobal({ name, qualifier, isCall }: NameUse, from: Source, target: Located): boolean {
  const { path, lines } = target.source;
  const { kind, line } = target.definition;
  const { family, grammar, needsImports } = languageOf(path);
  if (path === from.path) return qualifier === undefined || kind === "container" || !grammar;
  if (needsImports)
    return qualifier === undefined && importsOf(from, path).some(({ words }) => words.has("*"));

  const isInPackage = distanceBetween(path, from.path) === 0;
  if (family === "go") return qualifier === undefined && isInPackage;
  if (family === "c") {
    const isPrivate = kind === "container" || /^\s*(?:static|#|typedef)/.test(lines[line - 1] ?? "");
    if ((isPrivate && !/\.h\w*$/.test(path)) || (qualifier !== undefined && !isCall)) return false;
  }
  // A plain word in lower case is far more often a local variable.
  const isPlain = !isCall && !isDistinctive(name) && family !== "shell";
  return !isPlain || importsOf(from, path).length > 0 || (isInPackage && !/^\p{Ll}/u.test(name));
}

/** Every name in a file asks this of the same few paths. */
const importsByPath = new WeakMap<Source["imports"], Map<string, Source["imports"]>>();

function importsOf({ imports }: Source, path: string): Source["imports"] {
  const known = cached(importsByPath, imports, () => new Map());
  return cached(known, path, () => imports.filter((one) => leadsTo(one, path)));
}

/** A C declaration whose body is elsewhere. */
export function isPrototype({ source: { path, lines }, definition: { kind, line } }: Located): boolean {
  return (
    kind === "data" &&
    languageOf(path).family === "c" &&
    /^(?!\s|#|typedef)[^=]*\(/.test(lines[line - 1] ?? "")
  );
}

function closeness(origin: Source, path: string): number {
  if (origin.path === path) return Infinity;
  return (importsOf(origin, path).length > 0 ? 100 : 0) - distanceBetween(origin.path, path);
}
