import type { Cause } from "../omissions";
import { foldersHolding } from "../privacy/ignore-rules";
import type { Files } from "./files";

const IN_DEPENDENCIES = /(?:^|\/)(?:node_modules|site-packages|vendor)(?:\/|$)/;
const VIRTUAL_ENVIRONMENTS = [".venv", "venv", "env"];
const MAX_SEARCHED_FOLDERS = 50;

export function isDependencyPath(path: string): boolean {
  return IN_DEPENDENCIES.test(path);
}

/** The working tree with ignore rules lifted for installed packages. Excludes and secret files are still refused. */
export function withDependencies(workingTree: Files): Files {
  const guard = (path: string): Promise<Cause | undefined> =>
    workingTree.guard(path, { tracked: isDependencyPath(path) });
  return {
    ...workingTree,
    guard,
    async locate(given) {
      // The real path decides, so a link from a package to another ignored folder is refused.
      const place = await workingTree.locate(given);
      return place.refusal === "ignored" ? { ...place, refusal: await guard(place.path) } : place;
    },
  };
}

/** The folders of installed packages that lie beside or above the given files. */
export async function findDependencyFolders(workingTree: Files, paths: readonly string[]): Promise<string[]> {
  const files = withDependencies(workingTree);
  const found = new Set<string>();
  for (const parent of foldersHolding(paths).slice(0, MAX_SEARCHED_FOLDERS)) {
    const candidates = [`${parent}node_modules`, `${parent}vendor`];
    for (const environment of VIRTUAL_ENVIRONMENTS) {
      const versions = (await files.list(`${parent}${environment}/lib/`)) ?? [];
      candidates.push(
        `${parent}${environment}/Lib/site-packages`,
        ...versions.map(({ path }) => `${path}site-packages`),
      );
    }
    for (const candidate of candidates) {
      const { path, type, refusal } = await files.locate(candidate);
      if (type === "folder" && !refusal && isDependencyPath(path)) found.add(path);
    }
  }
  return [...found];
}
