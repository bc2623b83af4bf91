import { posix } from "node:path";
import picomatch from "picomatch";
import type { Files } from "../files/files";
import { walk } from "../files/walk";
import { foldersHolding, parentOf } from "../privacy/ignore-rules";

const FRONT_MATTER = /^---[ \t]*\n([\s\S]*?\n)??---[ \t]*(?:\n|$)/;

/** A file that may hold rules. It need not exist. */
export interface RuleCandidate {
  path: string;
  /** Gives the part of the file's text that is for this review, which may be nothing. */
  select?: (text: string) => string;
  hasImports?: boolean;
}

/** The places where teams write rules for assistants, in the order in which they get room in the prompt. */
export async function ruleCandidates(files: Files, reviewed: readonly string[]): Promise<RuleCandidate[]> {
  const folders = foldersOf(reviewed);
  const matches = (globs: string[], folder: string): boolean => {
    const isMatch = picomatch(globs.map(anchored), { dot: true, nonegate: true });
    return reviewed.some(
      (path) => path.startsWith(folder) && (isMatch(path) || isMatch(path.slice(folder.length))),
    );
  };

  const instructions = (await filesBelow(files, ".github/instructions", /\.instructions\.md$/)).map((path) =>
    scoped(path, (field) => matches(field("applyTo"), "") && !field("excludeAgent").includes("code-review")),
  );
  const claudeRules: RuleCandidate[] = [];
  const cursorRules: RuleCandidate[] = [];
  for (const folder of folders) {
    for (const path of await filesBelow(files, `${folder}.claude/rules`, /\.md$/)) {
      claudeRules.push(
        scoped(path, (field) => field("paths").length === 0 || matches(field("paths"), folder)),
      );
    }
    for (const path of await filesBelow(files, `${folder}.cursor/rules`, /\.mdc?$/)) {
      cursorRules.push(
        scoped(path, (field) => field("alwaysApply")[0] === "true" || matches(field("globs"), folder)),
      );
    }
  }
  return [
    ...folders.map((folder) => ({ path: `${folder}REVIEW.md` })),
    ...folders.flatMap((folder) => [
      { path: `${folder}AGENTS.md` },
      { path: `${folder}CLAUDE.md`, hasImports: true },
      { path: `${folder}.claude/CLAUDE.md`, hasImports: true },
    ]),
    ...claudeRules,
    ...instructions,
    ...cursorRules,
    { path: ".github/copilot-instructions.md" },
  ];
}

/** The workspace paths that a CLAUDE.md names as `@path`. As in Claude Code, code does not import. */
export function importsOf(path: string, text: string): string[] {
  const prose = text
    .replace(/^[ \t]*(`{3,}|~{3,})[\s\S]*?(?:^[ \t]*\1|(?![\s\S]))/gm, "")
    .replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/(?<=^|[\s(])@(?![~/])((?:\\ |\S){1,1000})/g)].map(([, name = ""]) =>
    posix.join(parentOf(path), name.replace(/#.*|[.,;:!?)]+$/, "").replaceAll("\\ ", " ")),
  );
}

/** Every folder that holds a reviewed file, the deepest first. */
function foldersOf(paths: readonly string[]): string[] {
  return foldersHolding(paths).sort((a, b) => b.split("/").length - a.split("/").length);
}

async function filesBelow(files: Files, folder: string, name: RegExp): Promise<string[]> {
  const { path, type, refusal } = await files.locate(folder);
  if (refusal || type !== "folder") return [];
  const paths: string[] = [];
  for await (const entry of walk(files, path)) if (name.test(entry.path)) paths.push(entry.path);
  return paths;
}

/** A rule whose front matter says when it applies. */
function scoped(path: string, applies: (field: (name: string) => string[]) => boolean): RuleCandidate {
  const select = (text: string): string => {
    const [whole = "", frontMatter = ""] = FRONT_MATTER.exec(text) ?? [];
    return applies((name) => valuesOf(frontMatter, name)) ? text.slice(whole.length) : "";
  };
  return { path, select };
}

/**
 * A field's values, from a list or from text with commas. A YAML parser cannot do this: Cursor writes
 * `globs: *.ts,*.tsx`, which is not valid YAML.
 */
function valuesOf(frontMatter: string, name: string): string[] {
  const value = new RegExp(`^${name}:(.*(?:\\n[ \\t-].*)*)`, "m").exec(frontMatter)?.[1] ?? "";
  const list = value
    .replace(/(^|\s)#.*/g, "")
    .trim()
    .replace(/^\[([\s\S]*)\]$|^[>|][+-]?/, "$1");
  // A comma inside braces belongs to its glob.
  return list
    .split(/\n|,(?![^{]*\})/)
    .map((item) =>
      item
        .replace(/^\s*- /, "")
        .replace(/["']/g, "")
        .trim(),
    )
    .filter(Boolean);
}

/** A glob with no folder in it matches at any depth. Others start at the rule's folder or at the root. */
function anchored(glob: string): string {
  return glob.includes("/") ? glob.replace(/\/$/, "/**").replace(/^\.?\//, "") : `**/${glob}`;
}
