import { join, relative, sep } from "node:path";
import { cached } from "../../util/collections";
import { filtersOf } from "../git/filters";
import { gitFields } from "../git/run-git";
import { pace } from "../../util/pace";
import { ENCRYPTING_FILTER } from "./encrypted-files";
import { enclosingRepository, isRepository, parentOf } from "./ignore-rules";

/** What git knows about a workspace's paths. Each repository is asked once, when it is first needed. */
export interface GitFiles {
  /** Whether git tracks a path or lists it as untracked. A folder, ending in a slash, must hold such a path. */
  isListed(path: string): Promise<boolean>;
  /** Whether the file is plain text on disk but is encrypted when it is committed. */
  isEncrypted(path: string): Promise<boolean>;
}

export function gitFiles(root: string): GitFiles {
  const repositories = new Map<string, Promise<Repository | undefined>>();

  /** Attributes come from the nearest repository, which may be one inside the workspace. */
  function repositoryOf(folder: string): Promise<Repository | undefined> {
    return cached(repositories, folder, () => findRepository(folder));
  }

  async function findRepository(folder: string): Promise<Repository | undefined> {
    const absolute = join(root, folder);
    if (folder === "") return (await enclosingRepository(root)) ? loadRepository(root) : undefined;
    return (await isRepository(absolute)) ? loadRepository(absolute) : repositoryOf(parentOf(folder));
  }

  return {
    isListed: async (path) => (await repositoryOf(""))?.listed.has(path) ?? false,
    isEncrypted: async (path) => {
      const repository = path.endsWith("/") ? undefined : await repositoryOf(parentOf(path));
      if (!repository || repository.encrypted?.size === 0) return false;
      const name = relative(repository.folder, join(root, path)).replaceAll(sep, "/");
      if (repository.encrypted && repository.listed.has(name)) return repository.encrypted.has(name);
      return ((await findEncrypted(repository.folder, [name]))?.size ?? 1) > 0;
    },
  };
}

interface Repository {
  folder: string;
  listed: Set<string>;
  /** Those of the listed files that are encrypted. Undefined if there were too many to ask about at once. */
  encrypted: Set<string> | undefined;
}

async function loadRepository(folder: string): Promise<Repository | undefined> {
  const args = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const paths = await gitFields(folder, args).catch(() => undefined);
  if (!paths) {
    const isGitUsable = await findEncrypted(folder, [".gitattributes"]);
    return isGitUsable && { folder, listed: new Set(), encrypted: undefined };
  }
  const listed = new Set<string>();
  for (const file of paths) {
    await pace();
    for (let path = file; path !== "" && !listed.has(path); path = parentOf(path)) listed.add(path);
  }
  return { folder, listed, encrypted: await findEncrypted(folder, paths) };
}

async function findEncrypted(folder: string, paths: string[]): Promise<Set<string> | undefined> {
  const filters = await filtersOf(folder, paths).catch(() => undefined);
  if (!filters) return undefined;
  return new Set([...filters].filter(([, filter]) => ENCRYPTING_FILTER.test(filter)).map(([path]) => path));
}
