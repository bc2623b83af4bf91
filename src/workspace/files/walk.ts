import type { Cause } from "../omissions";
import { pace } from "../../util/pace";
import type { Entry, Files } from "./files";

/**
 * Visits every file below a folder in order of name. A folder is an entry only when it is left out whole.
 * Links are not followed, so a walk cannot leave the workspace or loop.
 */
export async function* walk(
  files: Files,
  folder: string,
  alsoSkip?: (path: string) => Cause | undefined,
): AsyncGenerator<Entry> {
  const children = (await files.list(folder))?.toSorted((a, b) => (a.path < b.path ? -1 : 1));
  if (!children) yield { path: folder || "./", cause: "unreadable" };
  for (const child of children ?? []) {
    await pace();
    const cause = (await files.guard(child.path)) ?? child.cause ?? alsoSkip?.(child.path);
    if (!cause && child.path.endsWith("/")) yield* walk(files, child.path, alsoSkip);
    else if (cause !== "git") yield { path: child.path, cause };
  }
}
