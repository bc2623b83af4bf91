import { randomUUID } from "node:crypto";
import type { OutputFolder } from "../store/folder";
import { listSlugs } from "../store/runs";
import { InputError } from "../util/input-error";
import { isTracked } from "../workspace/git/tracked";

// Whoever can commit a stored review can write its verdict, so such a review never decides anything.

/** Marks a slug whose files were tracked. A cache keeps those files after a later push has removed them from git. */
const MARK = ".committed";

export async function isCommitted(folder: OutputFolder, slug: string): Promise<boolean> {
  return (await isMarked(folder, slug)) || isTracked(folder.root, `${folder.name}/runs/${slug}`);
}

/** The same for many slugs. It asks git only once if no review is tracked. */
export async function committedAmong(folder: OutputFolder, slugs: readonly string[]): Promise<Set<string>> {
  const hasTracked = slugs.length > 0 && (await isTracked(folder.root, `${folder.name}/runs`));
  const committed = new Set<string>();
  for (const slug of new Set(slugs)) {
    if (await (hasTracked ? isCommitted : isMarked)(folder, slug)) committed.add(slug);
  }
  return committed;
}

export function committedWarning(slug: string): string {
  return `Files of the review ${slug} were committed to git, so anyone could have written it.`;
}

export async function assertNotCommitted(folder: OutputFolder, slug: string): Promise<void> {
  if (!(await isCommitted(folder, slug))) return;
  throw new InputError(
    `${committedWarning(slug)} Remove ${folder.name}/runs from git, and run: miroprism check`,
  );
}

/** Marks the slugs that git tracks, and moves aside those that it no longer does, so that they can start afresh. */
export async function setAsideCommitted(folder: OutputFolder): Promise<void> {
  const hasTracked = await isTracked(folder.root, `${folder.name}/runs`);
  // A link cannot be listed or written to, and no review is read through one.
  for (const slug of await listSlugs(folder).catch(() => [])) {
    const path = `runs/${slug}`;
    if (hasTracked && (await isTracked(folder.root, `${folder.name}/${path}`))) {
      await folder.create(`${path}/${MARK}`, "").catch(() => false);
    } else if (await isMarked(folder, slug)) {
      // If it cannot be moved, it keeps its mark.
      await folder.move(path, `runs/${MARK}/${randomUUID()}`).catch(() => undefined);
    }
  }
}

function isMarked(folder: OutputFolder, slug: string): Promise<boolean> {
  return folder.list(`runs/${slug}`).then(
    (names) => names.includes(MARK),
    () => true,
  );
}
