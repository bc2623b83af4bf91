import pLimit from "p-limit";
import { messageOf } from "../../util/input-error";
import { baseText } from "../../protocol/base-text";
import type { LineRange } from "../../util/line-range";
import { type Snapshot, type SourceFile, splitLines } from "../../protocol/snapshot";
import { listing, numberedLines } from "./excerpts";
import { hasBinaryName } from "../files/file-kinds";
import { reasonFor } from "../omissions";
import { pace } from "../../util/pace";
import { createSearch, formatMatches, type SearchOptions, type SearchResult } from "./search";
import { describeSymbol } from "./symbols";
import { type Workspace, workspaceAfter } from "../workspace";
import { ReadableFiles } from "./readable-files";

/** A tool's answer to a model. */
export interface Reading {
  text: string;
  isError: boolean;
  /** Set when `readFile` showed a file. */
  file?: string;
  /** The lines of files that were shown whole, on the new side of a change. Search matches do not count. */
  shown?: { path: string; lines: LineRange }[];
}

/** What reviewers may read in one run. No method rejects, and a file once read stays the same. */
export interface Reader {
  readFile(path: string, from?: number, to?: number): Promise<Reading>;
  /** Reads a file as it was before the change. A renamed file can be named by either path. */
  readBase(path: string, from?: number, to?: number): Promise<Reading>;
  search(text: string, folder?: string, options?: SearchOptions): Promise<Reading>;
  /** Shows the definitions and the uses of a name, such as `refund` or `Gateway.refund`. */
  findSymbol(name: string, folder?: string): Promise<Reading>;
  listFiles(folder?: string): Promise<Reading>;
  /** The file as reviewers see it, under its workspace path. Undefined when it is missing or forbidden. */
  source(path: string): Promise<SourceFile | undefined>;
  /** Whether a path is allowed and has no file, so that a fix may create one. */
  isFree(path: string): Promise<boolean>;
  /** Whether at least this many readable files exist. */
  hasFiles(count: number): Promise<boolean>;
}

export function createReader(workspace: Workspace, snapshot: Snapshot, signal?: AbortSignal): Reader {
  const view = new ReadableFiles(
    { ...workspaceAfter(snapshot, workspace), buffers: new Map(workspace.buffers) },
    snapshot,
    signal,
  );
  const searchIn = createSearch(view, signal);
  // The first search reads every file and builds Bloom filters, which make the later ones fast.
  const oneAtATime = pLimit(1);

  async function readFile(path: string, from = 1, to = Infinity): Promise<Reading> {
    const file = await view.file(path);
    if (file === "folder") return failure("That is a folder. Use list_files.");
    if (file === "missing") return failure("There is no such file. Use list_files or search to find it.");
    if (typeof file === "string") return failure(`That file cannot be read: ${reasonFor(file)}.`);

    await pace();
    const lines = splitLines(file.text);
    if (lines.length === 0) {
      const change = snapshot.files.find((reviewed) => reviewed.path === file.path)?.change;
      const state = change?.status === "deleted" ? "deleted by this change" : "empty";
      return { text: `The file is ${state}.`, isError: false, file: file.path };
    }
    return readLines(file.path, lines, from, to);
  }

  async function readBase(path: string, from = 1, to = Infinity): Promise<Reading> {
    const current = await view.file(path);
    const name = typeof current === "object" ? current.path : path;
    const changed =
      snapshot.files.find((file) => file.path === name) ??
      snapshot.files.find((file) => file.change?.oldPath === name);
    if (!changed?.change) return readFile(path, from, to);
    const lines = splitLines(baseText(changed));
    if (lines.length === 0)
      return { text: "The file was missing or empty before this change.", isError: false };
    return { ...readLines(changed.path, lines, from, to), shown: [] };
  }

  async function search(text: string, folder = "", options: SearchOptions = {}): Promise<Reading> {
    if (text.trim() === "" || /[\r\n]/.test(text)) return failure("Give one line of text to search for.");
    const result = await findMatches(text, folder, options);
    return "isError" in result ? result : { text: formatMatches(result, options), isError: false };
  }

  async function findSymbol(given: string, folder = ""): Promise<Reading> {
    const [, owner, name] = SYMBOL.exec(given.trim().slice(-200)) ?? [];
    if (name === undefined) return failure("Give the name of one function, type or variable.");
    const result = await findMatches(name, folder, { matchCase: true, wholeWord: true });
    return "isError" in result ? result : { ...(await describeSymbol(name, owner, result)), isError: false };
  }

  async function findMatches(
    text: string,
    folder: string,
    options: SearchOptions,
  ): Promise<SearchResult | Reading> {
    const found = await view.pathsIn(folder);
    if (typeof found === "string") return failure(`That folder cannot be searched: ${reasonFor(found)}.`);
    return oneAtATime(() => searchIn(text, found.paths, options));
  }

  async function listFiles(folder = ""): Promise<Reading> {
    const found = await view.pathsIn(folder);
    if (typeof found === "string") return failure(`That folder cannot be listed: ${reasonFor(found)}.`);
    await pace();
    return { text: listing(found.paths, found.folder) || "No readable files.", isError: false };
  }

  async function hasFiles(count: number): Promise<boolean> {
    let wanted = count;
    for await (const path of view.paths()) if (!hasBinaryName(path) && --wanted <= 0) return true;
    return wanted <= 0;
  }

  async function answer(tool: () => Promise<Reading>): Promise<Reading> {
    try {
      signal?.throwIfAborted();
      return await tool();
    } catch (error) {
      return failure(signal?.aborted ? "The run was stopped." : `Reading failed: ${messageOf(error)}`);
    }
  }

  return {
    readFile: (path, from, to) => answer(() => readFile(path, from, to)),
    readBase: (path, from, to) => answer(() => readBase(path, from, to)),
    search: (text, folder, options) => answer(() => search(text, folder, options)),
    findSymbol: (name, folder) => answer(() => findSymbol(name, folder)),
    listFiles: (folder) => answer(() => listFiles(folder)),
    source: async (path) => {
      const file = await view.file(path).catch(() => undefined);
      return typeof file === "object" ? file : undefined;
    },
    isFree: async (path) =>
      !workspace.standalone && (await view.file(path).catch(() => undefined)) === "missing",
    hasFiles: (count) => hasFiles(count).catch(() => false),
  };
}

/** A name at the end of a text, which may have its class before it and brackets after it. */
const SYMBOL = /(?:([\p{L}\d_$]+)(?:\.|::|#|->))?([\p{L}_$][\p{L}\d_$]*)[?!]?(?:\(\))?$/u;

function readLines(path: string, lines: string[], from: number, to: number): Reading {
  const first = Math.max(1, Math.floor(from));
  if (!(first <= lines.length && first <= to)) return failure(`Ask for lines from 1 to ${lines.length}.`);
  const { text, lines: shown } = numberedLines(lines, first, Math.floor(to));
  return { text, isError: false, file: path, shown: [{ path, lines: shown }] };
}

function failure(text: string): Reading {
  return { text, isError: true };
}
