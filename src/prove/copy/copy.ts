import { execFile } from "node:child_process";
import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import pLimit from "p-limit";
import { InputError, messageOf } from "../../util/input-error";
import { readBytes } from "../../workspace/files/bytes";
import type { OutputFilter } from "../output";
import type { Confine } from "../sandbox/confine";
import { type CommandResult, type Limits, runCommand } from "../sandbox/run-command";
import { createView, type Machine } from "../sandbox/view";
import { removeFolder } from "../scratch";
import { findChanged } from "./find-changed";
import { pathInCopy } from "./path-in-copy";
import type { Template } from "./templates";

/**
 * A throwaway copy of the project, with a home folder and a /tmp of its own. Files last from one command to the
 * next, and processes do not. Its calls take turns. Paths are workspace paths, and one that leads out is an InputError.
 */
export interface Copy {
  /** Runs a bash command in the project's folder. The output is masked and cut. Rejects when it is cancelled. */
  run(command: string, limits?: Limits): Promise<CommandResult>;
  /** A file's bytes, or undefined if there is no such file. They are not masked, so no model may see them. */
  read(path: string): Promise<Buffer | undefined>;
  /** Writes a file, and makes its folders. */
  write(path: string, content: string | Uint8Array): Promise<void>;
  /** The first of the project's files with such a path that is gone, or no longer what it was. */
  findChanged(isWanted: (path: string) => boolean): Promise<string | undefined>;
  /** Stops what is running, and removes the copy. */
  remove(): Promise<void>;
}

/** What all the copies of one sandbox share. */
export interface CopyContext {
  scratch: string;
  machine: Machine;
  confine: Confine;
  filter: OutputFilter;
}

export async function createCopy(context: CopyContext, template: Template): Promise<Copy> {
  const folder = await mkdtemp(join(context.scratch, "copy-"));
  const tree = join(folder, "project");
  await promisify(execFile)("cp", ["-a", template.folder, tree]);
  const view = await createView(context.machine, folder, template);
  const removal = new AbortController();
  // If a command ran meanwhile, it could swap a path for a link between our check and our use of it.
  const queue = pLimit(1);
  const inTurn = <T>(action: () => Promise<T>): Promise<T> =>
    queue(() => {
      removal.signal.throwIfAborted();
      return action();
    });

  return {
    run: (command, limits = {}) =>
      inTurn(async () => {
        const signal = AbortSignal.any([removal.signal, ...(limits.signal ? [limits.signal] : [])]);
        const result = await runCommand(context.confine, view, command, { ...limits, signal });
        return { ...result, output: await context.filter.apply(result.output) };
      }),
    read: (path) =>
      inTurn(async () => {
        const content = await readBytes(await pathInCopy(tree, path));
        if (typeof content === "string") return undefined;
        if (content.whole) return content.bytes;
        throw new InputError(`${path} is too large to read. Use a smaller file.`, "too-large");
      }),
    write: (path, content) =>
      inTurn(async () => {
        const file = await pathInCopy(tree, path);
        try {
          await mkdir(dirname(file), { recursive: true });
          await writeFile(file, content);
        } catch (error) {
          const cause = messageOf(error).replaceAll(`${tree}/`, "");
          throw new InputError(`Could not write ${path} in the copy (${cause}). Choose another path.`);
        }
      }),
    findChanged: (isWanted) => inTurn(() => findChanged(template.folder, tree, isWanted)),
    remove() {
      removal.abort();
      return queue(() => removeFolder(folder));
    },
  };
}
