import { lstat, realpath } from "node:fs/promises";
import { join } from "node:path";
import { isWorkspacePath } from "../../protocol/snapshot";
import { InputError } from "../../util/input-error";
import { contains } from "../sandbox/mount";

/**
 * Where a workspace path is in a copy, whether or not it exists. We use the copy from outside the sandbox, so this
 * rejects a link that leads out, and a pipe, either of which a command may have left.
 */
export async function pathInCopy(folder: string, path: string): Promise<string> {
  const refusal = new InputError(`${path} is not a file in the copy. Give a path from the project's folder.`);
  if (!isWorkspacePath(path)) throw refusal;
  let place = folder;
  for (const name of path.split("/")) {
    place = join(place, name);
    if (!(await lstat(place).catch(() => undefined))) continue;
    place = await realpath(place).catch(() => "/");
    const stats = await lstat(place);
    if (!contains(folder, place) || !(stats.isFile() || stats.isDirectory())) throw refusal;
  }
  return place;
}
