import { randomBytes } from "node:crypto";
import * as fs from "node:fs/promises";
import { dirname, join } from "node:path";
import { codeOf, InputError, isMissing } from "../util/input-error";
import { isWorkspacePath } from "../protocol/snapshot";

export const DEFAULT_OUTPUT_FOLDER = "analysis/miroprism";

/**
 * The output folder. It may have come with an untrusted repository, so no operation follows a symbolic link
 * below `root`. Paths are relative to the folder, with forward slashes.
 */
export class OutputFolder {
  constructor(
    readonly root: string,
    readonly name: string = DEFAULT_OUTPUT_FOLDER,
    /** Whether git may see the archive and the metrics. */
    readonly keepArchive = false,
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

  /** In bytes. Undefined when there is no such file. */
  async sizeOf(path: string): Promise<number | undefined> {
    return (await orMissing(fs.stat(await this.resolve(path))))?.size;
  }

  async list(path: string): Promise<string[]> {
    return (await orMissing(fs.readdir(await this.resolve(path)))) ?? [];
  }

  /** A reader sees the old text or the new, never part of either. */
  async write(path: string, text: string): Promise<void> {
    const { draft, target } = await this.draft(path, text);
    await fs.rename(draft, target).catch(discarding(draft));
  }

  /** Creates the file with all its text in one step. Returns false, and changes nothing, if it exists. */
  async create(path: string, text: string): Promise<boolean> {
    const { draft, target } = await this.draft(path, text);
    try {
      // Some file systems have no hard links.
      await fs.link(draft, target).catch(() => fs.copyFile(draft, target, fs.constants.COPYFILE_EXCL));
      return true;
    } catch (error) {
      if (codeOf(error) === "EEXIST") return false;
      throw error;
    } finally {
      await fs.rm(draft, { force: true });
    }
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

  /** Writes the text to a new file beside the one that is to hold it. */
  private async draft(path: string, text: string): Promise<{ draft: string; target: string }> {
    const target = await this.resolve(path);
    const draft = join(dirname(target), `.draft-${randomBytes(6).toString("hex")}`);
    const write = (): Promise<void> => fs.writeFile(draft, text, { flag: "wx" });
    await write()
      .catch(async (error: unknown) => {
        if (codeOf(error) !== "ENOENT") throw error;
        await fs.mkdir(dirname(target), { recursive: true });
        await write();
      })
      .catch(discarding(draft));
    return { draft, target };
  }

  private async resolve(path: string): Promise<string> {
    const parts = `${this.name}/${path}`.split(/[/\\]/);
    const steps = parts.map((_, depth) => join(this.root, ...parts.slice(0, depth + 1)));
    const found = await Promise.allSettled(steps.map((step) => orMissing(fs.lstat(step))));
    for (const [depth, result] of found.entries()) {
      if (result.status === "rejected") throw result.reason;
      if (result.value && !result.value.isFile() && !result.value.isDirectory()) {
        throw new Error(
          `${steps[depth] ?? ""} is a link or a special file, which is never followed. Remove it.`,
        );
      }
    }
    return this.locate(path);
  }
}

function discarding(draft: string): (error: unknown) => Promise<never> {
  return async (error) => {
    await fs.rm(draft, { force: true });
    throw error;
  };
}

async function orMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
