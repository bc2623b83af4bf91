import { resolve } from "node:path";
import { InputError } from "../../util/input-error";
import type { Files } from "../files/files";
import { atRevision } from "../files/revision";
import type { Comparison } from "../git/comparison";
import type { Change } from "../git/parse-changes";
import { listSome } from "./artifact";

/** Keeps the changes in the target's paths, and adds those to its names. A file that moved in or out is kept. */
export async function narrow(
  files: Files,
  comparison: Comparison,
  changes: Change[],
): Promise<{ comparison: Comparison; changes: Change[] }> {
  const { target, revisions, subject, title } = comparison;
  const sides = [atRevision(files, revisions.head), atRevision(files, revisions.base), files];
  const found = new Set<string>();
  for (const given of target.paths ?? []) found.add(await locate(sides, resolve(files.root, given)));
  if (found.size === 0 || found.has("")) {
    return { comparison: { ...comparison, target: { ...target, paths: undefined } }, changes };
  }

  const paths = [...found].sort();
  const isInside = (path?: string): boolean => paths.some((one) => `${path ?? ""}/`.startsWith(`${one}/`));
  return {
    comparison: {
      ...{ ...comparison, target: { ...target, paths } },
      subject: [subject, ...paths].join("\n"),
      title: `${title} in ${listSome(paths)}`,
    },
    changes: changes.filter(({ path, oldPath }) => isInside(path) || isInside(oldPath)),
  };
}

/** A misspelt path would match no change, and so pass. It must exist on one side or the other. */
async function locate(sides: readonly Files[], given: string): Promise<string> {
  for (const side of sides) {
    const { path, type } = await side.locate(given);
    if (type !== "missing") return path.replace(/\/$/, "");
  }
  throw new InputError(`${given} is no branch, and no file or folder of this change. Check the name.`);
}
