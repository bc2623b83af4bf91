import { posix } from "node:path";

export interface Language {
  /** The name in the grammar's file name, `tree-sitter-NAME.wasm`. Undefined when there is no grammar. */
  grammar: string | undefined;
  /** Code can refer to names in any file of the same family. */
  family: string;
  /** Whether a file has to import a name from another file in order to use it. */
  needsImports: boolean;
  /** The white space that means nothing outside a literal. */
  ignores: readonly Spacing[];
}

/** `margins` are blank lines and the space at a line's end. `gaps` are the spaces between tokens. */
type Spacing = "margins" | "indentation" | "gaps" | "line-breaks";

const FREE_FORM = ["margins", "indentation", "gaps", "line-breaks"] as const;
/** A line break can end a statement. */
const BY_LINE = ["margins", "indentation", "gaps"] as const;
/** A space can separate arguments. */
const BY_WORD = ["margins", "indentation"] as const;

const JAVASCRIPT = { family: "javascript", needsImports: true };

const LANGUAGES: [extensions: string, language: Language][] = [
  ["ts mts cts", { grammar: "typescript", ...JAVASCRIPT, ignores: BY_LINE }],
  ["tsx", { grammar: "tsx", ...JAVASCRIPT, ignores: BY_LINE }],
  ["js jsx mjs cjs", { grammar: "javascript", ...JAVASCRIPT, ignores: BY_LINE }],
  ["vue svelte astro", { grammar: undefined, ...JAVASCRIPT, ignores: [] }],
  ["py pyi", { grammar: "python", family: "python", needsImports: true, ignores: ["margins", "gaps"] }],
  ["go", { grammar: "go", family: "go", needsImports: false, ignores: BY_LINE }],
  ["rs", { grammar: "rust", family: "rust", needsImports: false, ignores: FREE_FORM }],
  ["java", { grammar: "java", family: "jvm", needsImports: false, ignores: FREE_FORM }],
  ["kt kts scala groovy", { grammar: undefined, family: "jvm", needsImports: false, ignores: [] }],
  ["c h cc cpp cxx hh hpp hxx", { grammar: "cpp", family: "c", needsImports: false, ignores: FREE_FORM }],
  ["m mm", { grammar: undefined, family: "c", needsImports: false, ignores: [] }],
  ["cs", { grammar: "c-sharp", family: "c-sharp", needsImports: false, ignores: FREE_FORM }],
  ["rb rake", { grammar: "ruby", family: "ruby", needsImports: false, ignores: BY_WORD }],
  ["php", { grammar: "php", family: "php", needsImports: false, ignores: FREE_FORM }],
  ["sh bash", { grammar: "bash", family: "shell", needsImports: false, ignores: BY_WORD }],
];

const BY_EXTENSION = new Map(
  LANGUAGES.flatMap(([extensions, language]) => extensions.split(" ").map((name) => [`.${name}`, language])),
);

/** The files that the build copies from @vscode/tree-sitter-wasm. */
export const TREE_SITTER_FILES = [
  "tree-sitter.js",
  "tree-sitter.wasm",
  ...LANGUAGES.flatMap(([, { grammar }]) => (grammar ? [`tree-sitter-${grammar}.wasm`] : [])),
];

/** Any other extension is a family of its own, with no grammar. */
export function languageOf(path: string): Language {
  const extension = posix.extname(path).toLowerCase();
  return (
    BY_EXTENSION.get(extension) ?? { grammar: undefined, family: extension, needsImports: false, ignores: [] }
  );
}

export function isSourceFile(path: string): boolean {
  return BY_EXTENSION.has(posix.extname(path).toLowerCase());
}

const TEST_FILE =
  /(?:^|\/)(?:tests?|__tests__|specs?|e2e)\/|[._-](?:test|spec)s?\.\w+$|(?:^|\/)test_[^/]*$|[a-z]Tests?\.\w+$/;

export function isTestFile(path: string): boolean {
  return TEST_FILE.test(path);
}

/** Settings and data, in which a word is not the name of anything in another file. */
export function isDataFile(path: string): boolean {
  return /\.(?:json[c5l]?|ya?ml|toml|ini|xml|csv|tsv|svg|html?|properties|po|s?css|less)$|(?:^|\/)\.?[^./]*$/i.test(
    path,
  );
}
