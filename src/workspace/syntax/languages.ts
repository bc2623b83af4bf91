import { posix } from "node:path";

export interface Language {
  /** The name in the grammar's file name, `tree-sitter-NAME.wasm`. Undefined when there is no grammar. */
  grammar: string | undefined;
  /** Code can refer to names in any file of the same family. */
  family: string;
  /** Whether a file has to import a name from another file in order to use it. */
  needsImports: boolean;
}

const JAVASCRIPT = { family: "javascript", needsImports: true };

const LANGUAGES: [extensions: string, language: Language][] = [
  ["ts mts cts", { grammar: "typescript", ...JAVASCRIPT }],
  ["tsx", { grammar: "tsx", ...JAVASCRIPT }],
  ["js jsx mjs cjs", { grammar: "javascript", ...JAVASCRIPT }],
  ["vue svelte astro", { grammar: undefined, ...JAVASCRIPT }],
  ["py pyi", { grammar: "python", family: "python", needsImports: true }],
  ["go", { grammar: "go", family: "go", needsImports: false }],
  ["rs", { grammar: "rust", family: "rust", needsImports: false }],
  ["java", { grammar: "java", family: "jvm", needsImports: false }],
  ["kt kts scala groovy", { grammar: undefined, family: "jvm", needsImports: false }],
  ["c h cc cpp cxx hh hpp hxx", { grammar: "cpp", family: "c", needsImports: false }],
  ["m mm", { grammar: undefined, family: "c", needsImports: false }],
  ["cs", { grammar: "c-sharp", family: "c-sharp", needsImports: false }],
  ["rb rake", { grammar: "ruby", family: "ruby", needsImports: false }],
  ["php", { grammar: "php", family: "php", needsImports: false }],
  ["sh bash", { grammar: "bash", family: "shell", needsImports: false }],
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
  return BY_EXTENSION.get(extension) ?? { grammar: undefined, family: extension, needsImports: false };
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
