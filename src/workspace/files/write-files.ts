import { randomUUID } from "node:crypto";
import { chmod, chown, lstat, mkdir, readFile, rename, rm, rmdir, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isWorkspacePath } from "../../protocol/snapshot";
import { InputError, messageOf } from "../../util/input-error";

/** Windows also takes these spellings for .git. */
const GIT_FOLDER = /^(?:\.git[. ]*|git~\d+)(?::.*)?$/i;

export interface FileChange {
  /** Relative to the workspace. */
  path: string;
  /** Undefined for a new file. */
  before: Buffer | undefined;
  after: Buffer;
}

/**
 * Whether a path names a plain file of the workspace, or a place for one, outside .git and with no link on the way.
 * A stored review may come from a cloned repository, and name any path.
 */
export async function isSafeToWrite(root: string, path: string): Promise<boolean> {
  const parts = path.split(/[/\\]/);
  if (!isWorkspacePath(path) || parts.some((part) => GIT_FOLDER.test(part))) return false;
  const steps = path.split("/");
  for (let depth = 1; depth <= steps.length; depth++) {
    const stats = await lstat(join(root, ...steps.slice(0, depth))).catch(() => undefined);
    if (stats && !(depth < steps.length ? stats.isDirectory() : stats.isFile())) return false;
  }
  return true;
}

/** Changes all of the files or none. Each is written beside its place first, and keeps its mode and its owner. */
export async function writeFiles(root: string, changes: readonly FileChange[]): Promise<void> {
  const undo: (() => Promise<unknown>)[] = [];
  try {
    const staged = [];
    for (const change of changes) {
      const file = join(root, change.path);
      const now = (await isSafeToWrite(root, change.path)) && (await readFile(file).catch(() => undefined));
      if (now === false || (now && change.before ? !now.equals(change.before) : now !== change.before)) {
        throw new Error(`${change.path} has changed in the meantime`);
      }
      await makeFolder(dirname(file), undo);
      const temporary = join(dirname(file), `.miroprism-${randomUUID()}`);
      undo.push(() => rm(temporary, { force: true }));
      await writeFile(temporary, change.after, { flag: "wx", mode: now ? 0o600 : 0o666 });
      if (now) await copyPermissions(file, temporary);
      staged.push({ ...change, file, temporary });
    }
    for (const { file, temporary, before } of staged) {
      await rename(temporary, file);
      undo.push(() => (before ? writeFile(file, before) : rm(file)));
    }
  } catch (error) {
    for (const step of undo.reverse()) await step();
    throw new InputError(`No file was changed: ${messageOf(error)}. Check that, and try again.`);
  }
}

async function makeFolder(folder: string, undo: (() => Promise<unknown>)[]): Promise<void> {
  if (await stat(folder).catch(() => undefined)) return;
  await makeFolder(dirname(folder), undo);
  await mkdir(folder);
  undo.push(() => rmdir(folder));
}

async function copyPermissions(from: string, to: string): Promise<void> {
  const { mode, uid, gid } = await stat(from);
  // Only root may give a file away.
  await chown(to, uid, gid).catch(() => undefined);
  await chmod(to, mode);
}
