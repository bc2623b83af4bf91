import { posix } from "node:path";
import type { LineRange } from "../../util/line-range";
import { splitLines } from "../../protocol/snapshot";
import { pace } from "../../util/pace";
import { type Definition, enclosing, type Outline } from "../syntax/definition";
import { isTestFile, languageOf } from "../syntax/languages";
import { looksDefinedIn, namesIn, type NameUse } from "../syntax/names";
import { outlineOf } from "../syntax/outline";
import { distanceBetween, type Mention } from "./nearby-files";
import { around, contains, lengthOf } from "./ranges";
import type { ReviewedFile } from "./reviewed-file";
import type { ChangedName, UsedName } from "./wanted-names";

/** Lines that might be shown, with how much they would tell a reviewer. */
export interface Candidate {
  path: string;
  lines: readonly string[];
  ranges: LineRange[];
  value: number;
}

/** A file that is searched for definitions and uses. */
interface Source {
  path: string;
  lines: string[];
  outline: Outline;
}

/** A name that more files than this mention is looked up only in the likeliest of them. */
const MAX_FILES_FOR_A_NAME = 8;
const MAX_PARSED_CHARACTERS = 1_500_000;
const MAX_DEFINITION_LINES = 100;
/** How much of a longer definition is shown. */
const HEAD_LINES = { function: 40, container: 12, data: 12 };
const MAX_CALLER_LINES = 100;
const CALL_MARGIN_LINES = 12;
const MAX_USES = 8;
const MAX_TESTS = 2;
const COMMON_NAME_FILES = 8;
/** Below this, not even the shortest definition would be worth showing, so no file is parsed for it. */
const MIN_WEIGHT = 0.25;
/** An import is looked for in this much of the start of a file that has not been parsed. */
const IMPORT_CHARACTERS = 6_000;

/** Looks names up in the reviewed files and in the files that mention them. A file is parsed when first needed. */
export class CandidateFinder {
  private readonly sources = new Map<string, Source>();
  private readonly byName = new Map<string, Mention[]>();
  private room = MAX_PARSED_CHARACTERS;

  constructor(reviewed: readonly ReviewedFile[], mentions: readonly Mention[]) {
    for (const { file, lines, outline } of reviewed)
      this.sources.set(file.path, { path: file.path, lines, outline });
    for (const mention of mentions) {
      for (const name of mention.names) {
        const list = this.byName.get(name) ?? [];
        this.byName.set(name, list);
        list.push(mention);
      }
    }
  }

  /** The definition that a used name most likely refers to. There is none if many fit equally well. */
  async definitionsOf(use: UsedName): Promise<Candidate[]> {
    // The more files use a name, the more likely it is a utility that reviewers understand by its name.
    const familiarity = Math.max(1, this.countMentions(use.name) / COMMON_NAME_FILES) ** 0.5;
    if (use.weight / familiarity < MIN_WEIGHT) return [];
    const origin = this.sourceOf(use.from);
    const matching = (source: Source): { source: Source; definition: Definition }[] =>
      source.outline.definitions
        .filter(
          (definition) =>
            definition.name === use.name && canReach({ ...use, source: origin }, { source, definition }),
        )
        .map((definition) => ({ source, definition }));

    let found = matching(origin);
    if (found.every(({ definition }) => isPrototype(definition, origin))) {
      const mayDefine = ({ path, text }: Mention): boolean =>
        path !== origin.path &&
        (!isTestFile(path) || isTestFile(origin.path)) &&
        looksDefinedIn(text, use.name);
      found = [...found, ...(await this.likeliest(use.name, origin, mayDefine)).flatMap(matching)];
    }
    const bodies = found.filter(({ source, definition }) => !isPrototype(definition, source));
    const ranked = (bodies.length > 0 ? bodies : found).map((match) => ({
      ...match,
      rank: closeness(origin, match.source),
    }));
    const best = ranked.filter(({ rank }) => rank === Math.max(...ranked.map((other) => other.rank)));
    if (best.length > 3) return [];
    return best.map(({ source, definition }) => {
      const { start, line, kind } = definition;
      const range =
        lengthOf(definition) <= MAX_DEFINITION_LINES ? definition : { start, end: line + HEAD_LINES[kind] };
      return {
        path: source.path,
        lines: source.lines,
        ranges: [range],
        value: use.weight / best.length / familiarity,
      };
    });
  }

  /** The callers and tests of a changed definition. Each further one is worth less than the last. */
  async usesOf(changed: ChangedName): Promise<Candidate[]> {
    const { name, from, definition } = changed;
    const origin = this.sourceOf(from);
    const others = await this.likeliest(name, origin, ({ path }) => path !== origin.path);
    // Types are not resolved, so a call to a method that several classes have may be to any of them.
    const namesakes = others.filter(({ outline }) =>
      outline.definitions.some(
        (other) => other.name === name && other.kind === "function" && other.scope === "member",
      ),
    );
    const weight = changed.weight / (1 + 2 * namesakes.length);
    const uses = [origin, ...others].flatMap((source) => {
      const defined = source.outline.definitions.filter((other) => other.name === name);
      // A file that has its own definition of the name means that one.
      const isShadowed =
        source !== origin && defined.some((other) => other.scope === "file" && !isPrototype(other, source));
      if (isShadowed && !isPrototype(definition, origin)) return [];
      return linesWith(source, name).flatMap((line) => {
        const use = namesIn(source.lines[line - 1] ?? "").find((other) => other.name === name);
        if (!use || contains(source.outline.imports, line) || defined.some((other) => other.line === line))
          return [];
        return canReach({ ...use, source }, { source: origin, definition }) ? [{ source, line }] : [];
      });
    });

    const candidates = new Map<string, Candidate>();
    for (const { source, line } of uses) {
      const ranges = callerAt(source.outline, line);
      const key = `${source.path}:${enclosing(source.outline, line).find(({ kind }) => kind === "function")?.line ?? line}`;
      const known = candidates.get(key);
      if (!known) candidates.set(key, { path: source.path, lines: source.lines, ranges, value: weight });
      else if (known.ranges.length < 6 && !contains(known.ranges, line)) known.ranges.push(...ranges);
    }
    const all = [...candidates.values()];
    const callers = all.filter(({ path }) => !isTestFile(path));
    const tests = all.filter(({ path }) => isTestFile(path));
    return [
      ...callers.slice(0, MAX_USES).map((caller, index) => ({
        ...caller,
        value: weight / (1 + index / 4) / Math.max(1, callers.length / MAX_USES) ** 0.5,
      })),
      ...tests.slice(0, MAX_TESTS).map((test, index) => ({ ...test, value: (0.4 * weight) / (1 + index) })),
    ];
  }

  private countMentions(name: string): number {
    return this.byName.get(name)?.length ?? 0;
  }

  private sourceOf({ file, lines, outline }: ReviewedFile): Source {
    return this.sources.get(file.path) ?? { path: file.path, lines, outline };
  }

  /** The files most likely to share a name with `origin`: first those that import it or that it imports, then the nearest. */
  private async likeliest(
    name: string,
    origin: Source,
    accept: (mention: Mention) => boolean,
  ): Promise<Source[]> {
    await pace();
    const { family } = languageOf(origin.path);
    const imports = importText(origin);
    const rank = ({ path, text }: Mention): number =>
      (mentionsModule(imports, path) || mentionsModule(text.slice(0, IMPORT_CHARACTERS), origin.path)
        ? 0
        : 100) + distanceBetween(origin.path, path);
    const ranked = (this.byName.get(name) ?? [])
      .filter((mention) => languageOf(mention.path).family === family && accept(mention))
      .map((mention) => ({ mention, rank: rank(mention) }))
      .sort((a, b) => a.rank - b.rank);
    const sources: Source[] = [];
    for (const { mention } of ranked.slice(0, MAX_FILES_FOR_A_NAME)) {
      const { path, text } = mention;
      if (!this.sources.has(path) && text.length <= this.room) {
        this.room -= text.length;
        this.sources.set(path, { path, lines: splitLines(text), outline: await outlineOf(mention) });
      }
      const source = this.sources.get(path);
      if (source) sources.push(source);
    }
    return sources;
  }
}

function linesWith({ lines }: Source, text: string): number[] {
  const found: number[] = [];
  for (let index = 0; index < lines.length; index++) if (lines[index]?.includes(text)) found.push(index + 1);
  return found;
}

/** Whether a use can refer to a definition, as far as syntax and imports show. Types are not resolved. */
function canReach(
  use: NameUse & { source: Source },
  target: { source: Source; definition: Definition },
): boolean {
  const { source, definition } = target;
  const { family, needsImports } = languageOf(source.path);
  if (definition.scope === "local") return false;
  const isMember = definition.scope === "member";
  // In other languages a method or a field can be named without `this`.
  const needsQualifier =
    needsImports || family === "go" || source !== use.source || definition.kind === "data";
  if (isMember && !use.isQualified && needsQualifier && definition.kind !== "container" && family !== "ruby")
    return false;
  if (
    !isMember &&
    use.isQualified &&
    (source === use.source || family === "c") &&
    definition.kind !== "container"
  )
    return false;
  if (source === use.source) return true;

  const head = source.lines[definition.line - 1] ?? "";
  if (family === "c" && !isMember && head.startsWith("static") && !/\.h\w*$/.test(source.path)) return false;
  const imports = importText(use.source);
  const isImported = mentionsModule(imports, source.path) || imports.includes(definition.name);
  const isNeighbour = distanceBetween(source.path, use.source.path) === 0;
  if (isMember) return isImported || isDistinctive(definition.name) || (isNeighbour && !needsImports);
  if (needsImports)
    return use.isQualified
      ? mentionsModule(imports, source.path)
      : imports.includes(definition.name) || (isImported && imports.includes("*"));
  if (family === "go") return use.isQualified ? isImported : isNeighbour;
  return isImported || isNeighbour || use.isCall || isDistinctive(definition.name);
}

/** A name of several words is unlikely to mean something else in another file. */
function isDistinctive(name: string): boolean {
  return name.length >= 8 && /[a-z][A-Z]|[^_]_[^_]/.test(name);
}

/** A C declaration whose body is elsewhere. */
function isPrototype({ kind, line }: Definition, { path, lines }: Source): boolean {
  return (
    kind === "data" &&
    languageOf(path).family === "c" &&
    /^(?!\s|#|typedef)[^=]*\(/.test(lines[line - 1] ?? "")
  );
}

function closeness(origin: Source, other: Source): number {
  if (origin === other) return Infinity;
  return (
    (mentionsModule(importText(origin), other.path) ? 100 : 0) - distanceBetween(origin.path, other.path)
  );
}

const importTexts = new WeakMap<Source, string>();

function importText(source: Source): string {
  const text =
    importTexts.get(source) ??
    source.outline.imports.flatMap(({ start, end }) => source.lines.slice(start - 1, end)).join("\n");
  importTexts.set(source, text);
  return text;
}

/** Whether a text names the module that a file is. That is its folder for a Go file, an index or the like. */
function mentionsModule(text: string, path: string): boolean {
  const { name, dir, ext } = posix.parse(path);
  const module = ext === ".go" || /^(?:index|__init__|mod)$/.test(name) ? posix.basename(dir) : name;
  for (let at = text.indexOf(module); at >= 0 && module !== ""; at = text.indexOf(module, at + 1)) {
    const [before, after] = [text.slice(Math.max(0, at - 7), at), text.charAt(at + module.length)];
    if (/(?:[/."'<:\\]|(?:from|import) )$/.test(before) && !/[\w-]/.test(after)) return true;
  }
  return false;
}

/** The whole of a short function around a line, or else its first line and the lines near the use. */
function callerAt(outline: Outline, line: number): LineRange[] {
  const outer = enclosing(outline, line).find(({ kind }) => kind === "function");
  const point = { start: line, end: line };
  if (!outer) return [around(point, 2)];
  if (lengthOf(outer) <= MAX_CALLER_LINES) return [outer];
  const { start, end } = around(point, CALL_MARGIN_LINES);
  return [
    { start: outer.line, end: outer.line },
    { start: Math.max(start, outer.line), end: Math.min(end, outer.end) },
  ];
}
