import { openFiles, type Files } from "../files/files";
import { gitRoot, repositoryPrefix } from "../git/repository";
import { newRules } from "../privacy/ignore-rules";
import type { Workspace } from "../workspace";

// A workspace can be one package of a larger repository. The settings and rules of the folders above it apply too.

export interface Repository {
  /** The whole repository. It is for reading settings and rules, and never reaches a reviewer's tools. */
  files: Files;
  /** The workspace's path in it, with a final slash. */
  prefix: string;
}

/** Undefined unless the workspace lies below the top of a repository. `exclude` is written for that top. */
export async function openRepository(
  workspace: Workspace,
  exclude: string[],
): Promise<Repository | undefined> {
  const prefix = await repositoryPrefix(workspace.root);
  const root = prefix === "" ? undefined : await gitRoot(workspace.root);
  if (root === undefined) return undefined;
  return { prefix, files: await openFiles({ ...workspace, root, exclude, excludePrefix: undefined }) };
}

/** The folders above the workspace, from the top, which is "". */
export function foldersAbove(prefix: string): string[] {
  const names = prefix.split("/").slice(0, -1);
  return names.map((_, depth) =>
    names
      .slice(0, depth)
      .map((name) => `${name}/`)
      .join(""),
  );
}

/** Rewrites .gitignore patterns to mean the same inside the folder `prefix`. It is the reverse of `rebase`. */
export function patternsWithin(patterns: readonly string[], prefix: string): string[] {
  if (newRules().add(patterns).ignores(prefix)) return ["*"];
  return patterns.flatMap((pattern) => {
    const negation = pattern.startsWith("!") ? "!" : "";
    const body = pattern.slice(negation.length).trimEnd();
    if (body.startsWith("#") || !body.slice(0, -1).includes("/")) return pattern;
    const rests = remainders(body.replace(/^\//, "").split("/"), prefix.split("/").slice(0, -1));
    return [...new Set(rests)].filter(Boolean).map((rest) => `${negation}/${rest}`);
  });
}

/** What can be left of a pattern's parts once they have matched these folders. */
function remainders(parts: readonly string[], folders: readonly string[]): string[] {
  const [[part, ...rest], [folder, ...deeper]] = [parts, folders];
  if (folder === undefined) return [parts.join("/")];
  if (!part) return [];
  if (part === "**") return [...remainders(parts, deeper), ...remainders(rest, folders)];
  return newRules().add(`/${part}`).ignores(folder) ? remainders(rest, deeper) : [];
}
