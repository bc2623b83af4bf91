import { posix } from "node:path";
import { languageOf } from "./languages";

/** One statement that imports. */
export interface Import {
  /** The module's path without an extension. It starts at the workspace's root if `isRelative`. */
  module: string[];
  isRelative: boolean;
  /** Every word of the statement, which includes the names that it binds. `*` if it binds them all. */
  words: Set<string>;
}

const QUOTED = /["'<]([^"'<>\s]+)["'>]/g;
const DOTTED = /\b(?:from|import|use|using)\s+(?:static\s+)?([\w.:\\]+)/;
/** These stand for their folder. */
const INDEX_FILE = /^(?:index|__init__|mod|lib)$/;

/** Reads the text of an import statement in the file at `path`. Go has many imports in one. */
export function parseImports(statement: string, path: string): Import[] {
  const { family } = languageOf(path);
  return (family === "go" ? statement.split("\n") : [statement]).flatMap((text) => {
    const quoted = [...text.matchAll(QUOTED)].at(-1)?.[1];
    const given = quoted?.replace(/(?<=\w)\.[a-z]{1,4}$/, "") ?? dottedPath(DOTTED.exec(text)?.[1]);
    if (!given) return [];
    const isRelative = given.startsWith(".");
    const module = (isRelative ? posix.join(posix.dirname(path), given) : given)
      .split("/")
      .filter((segment) => !/^(?:|[.@~#]|crate|self|super)$/.test(segment));
    // A quoted path binds nothing, except in Go, where its last word is the package.
    const bindings = quoted && family !== "go" ? text.replace(quoted, "") : text;
    const words = new Set(bindings.match(/[\p{L}\d_$]+|\*(?! as\b)/gu));
    return [{ module, isRelative, words }];
  });
}

/** Whether an import can lead to a file: to its module, or to a package that holds it and may pass its names on. */
export function leadsTo({ module, isRelative }: Import, path: string): boolean {
  const { dir, name, ext } = posix.parse(path);
  const folders = dir === "" ? [] : dir.split("/");
  const target = ext === ".go" || INDEX_FILE.test(name) ? folders : [...folders, name];
  const wanted = INDEX_FILE.test(module.at(-1) ?? "") ? module.slice(0, -1) : module;
  if (isRelative) return wanted.every((segment, index) => target[index] === segment);
  // A Go import begins with the name of the project, and ends with the package's folder.
  if (ext === ".go") return target.every((segment, index) => module.at(index - target.length) === segment);
  // Any other begins at some source folder. It may have an alias for that in front, and the imported name behind.
  const { family } = languageOf(path);
  const isExact = family === "python" || family === "c";
  const starts = isExact ? [wanted] : [wanted, wanted.slice(1)];
  const spellings =
    isExact || family === "javascript" ? starts : starts.flatMap((one) => [one, one.slice(0, -1)]);
  return spellings.some((one) => one.length > 0 && `/${target.join("/")}/`.includes(`/${one.join("/")}/`));
}

/** `a.b` and `a::b` are `a/b`. Python's `..a` is `./../a`. */
function dottedPath(dotted: string | undefined): string | undefined {
  const [, dots = "", rest = ""] = /^(\.*)(.*)/.exec(dotted ?? "") ?? [];
  return (dots && `./${"../".repeat(dots.length - 1)}`) + rest.replace(/[.:\\]+/g, "/");
}
