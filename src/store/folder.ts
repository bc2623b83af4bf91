import { randomBytes } from "node:crypto";
import * as fs from "node:fs/promises";
import { dirname, join } from "node:path";
import { InputError } from "../protocol/input-error";
import { isWorkspacePath } from "../protocol/snapshot";

export const DEFAULT_OUTPUT_FOLDER = "analysis/miroprism";

/**
 * The output folder. A cloned repository may have planted it, so no operation follows a symbolic link
 * below `root`. Paths are relative to the folder, with forward slashes.
 */
export class OutputFolder {
  constructor(
    readonly root: string,
    readonly name: string = DEFAULT_OUTPUT_FOLDER,
  ) {
    if (!isWorkspacePath(name) || /(^|[/\\])\.git([/\\]|$)/i.test(name)) {
      throw new InputError(
        `The output folder "${name}" is not a folder inside the workspace. Use a path such as ${DEFAULT_OUTPUT_FOLDER}.`,
      );
    }
  }

  locate(path: string): string {
    return join(this.root, this.name, path);
  }

  /** Undefined when there is no such file. */
  async read(path: string): Promise<string | undefined> {
    return orMissing(fs.readFile(await this.resolve(path), "utf8"));
  }

  async list(path: string): Promise<string[]> {
    return (await orMissing(fs.readdir(await this.resolve(path)))) ?? [];
  }

  /** A reader sees the old text or the new, never part of either. */
  async write(path: string, text: string): Promise<void> {
    await this.publish(path, text, fs.rename);
  }

  /** Creates the file with all its text in one step. Returns false, and changes nothing, if it exists. */
  async create(path: string, text: string): Promise<boolean> {
    return this.publish(path, text, async (draft, target) => {
      try {
        // Some file systems have no hard links.
        await fs.link(draft, target).catch(() => fs.copyFile(draft, target, fs.constants.COPYFILE_EXCL));
        return true;
      } catch (error) {
        if (codeOf(error) === "EEXIST") return false;
        throw error;
      }
    });
  }

  async append(path: string, text: string): Promise<void> {
    await fs.appendFile(await this.resolve(path), text);
  }

  /** A link is moved or removed itself, so only the folders above it need to be real. */
  async move(from: string, to: string): Promise<void> {
    await fs.mkdir(await this.resolve(dirname(to)), { recursive: true });
    await this.resolve(dirname(from));
    await fs.rename(this.locate(from), this.locate(to));
  }

  async remove(path: string): Promise<void> {
    await this.resolve(dirname(path));
    await fs.rm(this.locate(path), { recursive: true, force: true });
  }

  private async publish<T>(
    path: string,
    text: string,
    place: (draft: string, target: string) => Promise<T>,
  ): Promise<T> {
    const target = await this.resolve(path);
    const draft = join(dirname(target), `.draft-${randomBytes(6).toString("hex")}`);
    await fs.mkdir(dirname(target), { recursive: true });
    try {
      await fs.writeFile(draft, text, { flag: "wx" });
      return await place(draft, target);
    } finally {
      await fs.rm(draft, { force: true });
    }
  }

  private async resolve(path: string): Promise<string> {
    let reached = this.root;
    for (const part of `${this.name}/${path}`.split(/[/\\]/)) {
      reached = join(reached, part);
      const stats = await orMissing(fs.lstat(reached));
      if (!stats) break;
      if (!stats.isFile() && !stats.isDirectory()) {
        throw new Error(`${reached} is a link or a special file, which is never followed. Remove it.`);
      }
    }
    return this.locate(path);
  }
}

export function codeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}

async function orMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}
