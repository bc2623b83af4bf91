import { posix } from "node:path";
import { type SourceFile, splitLines } from "../../protocol/snapshot";
import { addTo, cached } from "../../util/collections";
import { pace } from "../../util/pace";
import { isDocument, kindOfText, kindsByName } from "../files/file-kinds";
import type { Files } from "../files/files";
import { walk } from "../files/walk";
import { runGit } from "../git/run-git";
import { parentOf } from "../privacy/ignore-rules";
import type { Definition, Outline } from "../syntax/definition";
import { type Import, parseImports } from "../syntax/imports";
import { isDataFile, languageOf } from "../syntax/languages";
import { looksDefinedIn } from "../syntax/names";
import { outlineOf } from "../syntax/outline";
import { outlineByIndentation } from "../syntax/text-outline";

/** A parsed file. Its text is masked only if it is under review. */
export interface Source {
  path: string;
  lines: string[];
  outline: Outline;
  imports: Import[];
}

// These bound the time and memory that a large workspace takes.
const MAX_VISITED_ENTRIES = 8_000;
const MAX_READ_FILES = 1_500;
const MAX_READ_CHARACTERS = 30_000_000;
const MAX_PARSED_CHARACTERS = 800_000;
const MAX_DISTANT_NAMES = 100;
/** A name that more nearby files than this have would match too many distant ones. */
const MAX_NEARBY_MENTIONS = 20;
const MAX_DISTANT_FILES = 300;
const FILES_AT_ONCE = 32;
const WORD = /[\w\u00aa-\uffff]{2,}/g;

/** The files under review and the code around them, indexed by word. All parts of a review share one. */
export class Codebase {
  /** The paths of the documents near the files under review. */
  readonly documents: string[] = [];
  private readonly byWord = new Map<string, SourceFile[]>();
  private readonly defining = new Map<string, readonly SourceFile[]>();
  private readonly linesByWord = new Map<SourceFile, Map<string, number[]>>();
  private readonly texts = new Map<string, SourceFile | undefined>();
  private readonly sources = new Map<string, Source>();
  private readonly families: Set<string>;
  private readingRoom = MAX_READ_CHARACTERS;
  private parsingRoom = MAX_PARSED_CHARACTERS;
  private hasReadNearby: Promise<boolean> | undefined;

  /** Without `files`, nothing but the files under review is known. */
  constructor(
    private readonly files: Files | undefined,
    private readonly reviewed: readonly SourceFile[],
  ) {
    for (const file of reviewed) this.texts.set(file.path, file);
    const code = reviewed.filter(({ path }) => !isDocument(path) && !isDataFile(path));
    this.families = new Set(code.map(({ path }) => languageOf(path).family));
  }

  /**
   * Indexes the code in the languages under review, the nearest first. If the workspace is too large for that, git
   * searches the rest for the rarer of `names`.
   */
  async index(names: readonly string[]): Promise<void> {
    const isComplete = await (this.hasReadNearby ??= this.indexNearby());
    if (isComplete || !this.files) return;
    const rare = names.filter((name) => this.filesWith(name).length <= MAX_NEARBY_MENTIONS);
    const kindByName = kindsByName();
    const distant: string[] = [];
    for (const path of await searchWithGit(this.files.root, rare.slice(0, MAX_DISTANT_NAMES))) {
      if (distant.length === MAX_DISTANT_FILES) break;
      if (!this.isUnreadCode(path) || kindByName(path)) continue;
      const place = await this.files.locate(path);
      if (place.type === "file" && !place.refusal && place.path === path) distant.push(path);
    }
    this.readingRoom = MAX_READ_CHARACTERS / 4;
    for (const file of await this.readAll(distant)) await this.add(file);
    this.defining.clear();
  }

  /** The indexed files that have this word. */
  filesWith(name: string): readonly SourceFile[] {
    return this.byWord.get(name) ?? [];
  }

  /** The indexed files that seem to define this name. */
  filesDefining(name: string): readonly SourceFile[] {
    // A file under review has most of the names that are looked up, and its outline answers without a search.
    const defines = (file: SourceFile): boolean => {
      const source = this.reviewed.includes(file) && this.sources.get(file.path);
      return source ? definitionsNamed(source, name).length > 0 : looksDefinedIn(file.text, name);
    };
    return cached(this.defining, name, () => this.filesWith(name).filter(defines));
  }

  /** The numbers of a file's lines that have this word. */
  linesWith(file: SourceFile, name: string): readonly number[] {
    let byWord = this.linesByWord.get(file);
    if (!byWord) {
      this.linesByWord.set(file, (byWord = new Map<string, number[]>()));
      for (const [index, line] of splitLines(file.text).entries())
        for (const word of line.match(WORD) ?? []) addTo(byWord, word, index + 1);
    }
    return [...new Set(byWord.get(name))];
  }

  /** Once so much has been parsed that more would delay the review, a file is outlined by its layout. */
  async parse(file: SourceFile): Promise<Source> {
    const known = this.sources.get(file.path);
    if (known) return known;
    const cost = this.reviewed.includes(file) ? 0 : file.text.length;
    const isAffordable = cost <= this.parsingRoom;
    if (isAffordable) this.parsingRoom -= cost;
    const source = await parseSource(
      file,
      isAffordable ? undefined : outlineByIndentation(splitLines(file.text)),
    );
    this.sources.set(file.path, source);
    return source;
  }

  /** Reads a path that may be missing or forbidden. */
  async open(given: string): Promise<SourceFile | undefined> {
    const place = await this.files?.locate(given);
    return place?.type === "file" && !place.refusal ? this.read(place.path) : undefined;
  }

  /** Reads paths that the guard has passed. */
  async readAll(paths: readonly string[]): Promise<SourceFile[]> {
    const all: SourceFile[] = [];
    for (let start = 0; start < paths.length && this.readingRoom > 0; start += FILES_AT_ONCE) {
      const batch = await Promise.all(
        paths.slice(start, start + FILES_AT_ONCE).map((path) => this.read(path)),
      );
      all.push(...batch.filter((file) => file !== undefined));
    }
    return all;
  }

  private async read(path: string): Promise<SourceFile | undefined> {
    if (this.texts.has(path)) return this.texts.get(path);
    const content = await this.files?.read(path);
    const isText = typeof content === "object" && !kindOfText(content.text, isDocument(path));
    const file = isText ? { path, text: content.text } : undefined;
    this.readingRoom -= file?.text.length ?? 0;
    this.texts.set(path, file);
    return file;
  }

  /** Returns whether that was all the code. */
  private async indexNearby(): Promise<boolean> {
    for (const file of this.reviewed) if (!isDocument(file.path)) await this.add(file);
    if (!this.files || this.families.size === 0) return true;
    const nearby: string[] = [];
    let visited = 0;
    let isComplete = true;
    const paths = this.reviewed.map(({ path }) => path);
    for await (const { path, cause } of walkOutwards(this.files, paths)) {
      if (!cause && isDocument(path)) this.documents.push(path);
      else if (!cause && this.isUnreadCode(path)) nearby.push(path);
      isComplete = ++visited < MAX_VISITED_ENTRIES && nearby.length < MAX_READ_FILES;
      if (!isComplete) break;
    }
    for (const file of await this.readAll(nearby)) await this.add(file);
    return isComplete && this.readingRoom > 0;
  }

  private isUnreadCode(path: string): boolean {
    return !this.texts.has(path) && this.families.has(languageOf(path).family);
  }

  private async add(file: SourceFile): Promise<void> {
    await pace();
    for (const word of new Set(file.text.match(WORD))) addTo(this.byWord, word, file);
  }
}

export async function parseSource(file: SourceFile, given?: Outline): Promise<Source> {
  const { path } = file;
  const [lines, outline] = [splitLines(file.text), given ?? (await outlineOf(file))];
  const statements = new Set(outline.imports.map(({ start, end }) => lines.slice(start - 1, end).join("\n")));
  const imports = [...statements].flatMap((statement) => parseImports(statement, path));
  return { path, lines, outline, imports };
}

const namedDefinitions = new WeakMap<Source["outline"], Map<string, Definition[]>>();

export function definitionsNamed({ outline }: Source, name: string): Definition[] {
  let byName = namedDefinitions.get(outline);
  if (!byName) {
    namedDefinitions.set(outline, (byName = new Map<string, Definition[]>()));
    for (const definition of outline.definitions) {
      addTo(byName, definition.name, definition);
    }
  }
  return byName.get(name) ?? [];
}

/** Walks the folders of `paths`, then their parents, and so on up to the root. */
async function* walkOutwards(files: Files, paths: readonly string[]): ReturnType<typeof walk> {
  const kindByName = kindsByName();
  const walked = new Set<string>();
  const skip = (path: string): ReturnType<typeof kindByName> | "excluded" =>
    walked.has(path) ? "excluded" : kindByName(path);
  let folders = paths.map(parentOf);
  while (!walked.has("")) {
    for (const folder of [...new Set(folders)].sort((a, b) => b.length - a.length)) {
      if ([...walked].some((done) => folder.startsWith(done))) continue;
      yield* walk(files, folder, skip);
      walked.add(folder);
    }
    folders = folders.map((folder) => (folder === "" ? "" : parentOf(folder)));
  }
}

/** The tracked files that hold any of the names. Empty outside a repository. */
async function searchWithGit(root: string, names: string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const pattern = `(${names.join("|").replaceAll("$", "\\$")})`;
  const options = [
    "--no-color",
    "--no-textconv",
    "--no-full-name",
    "--no-recurse-submodules",
    "-I",
    "-l",
    "-z",
    "-w",
  ];
  const grep = (syntax: string): Promise<Buffer> => runGit(root, ["grep", ...options, syntax, "-e", pattern]);
  // Perl syntax is several times faster, but git can be built without it.
  const output = await grep("-P")
    .catch(() => grep("-E"))
    .catch(() => "");
  return output.toString().split("\0").filter(Boolean);
}

/** The number of folders to go up and down from one file to reach the other. */
export function distanceBetween(a: string, b: string): number {
  const route = posix.relative(posix.dirname(`/${a}`), posix.dirname(`/${b}`));
  return route === "" ? 0 : route.split("/").length;
}
