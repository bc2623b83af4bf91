import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { lstat, mkdtemp, readdir, realpath, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A temporary folder that only the user can open. */
export interface Scratch {
  path: string;
  remove(): Promise<void>;
}

/** Makes a folder that goes when this process does, however that ends, and sweeps up any that a crash left. */
export async function createScratch(): Promise<Scratch> {
  const temporary = await realpath(tmpdir());
  // Containers can share a temporary folder, and a process id means something only in its own namespace.
  const prefix = `miroprism-prove-${(await stat("/proc/self/ns/pid")).ino}-`;
  for (const name of await readdir(temporary)) {
    const isLeft = name.startsWith(prefix) && !existsSync(`/proc/${parseInt(name.slice(prefix.length))}`);
    const stats = isLeft && (await lstat(join(temporary, name)).catch(() => undefined));
    if (stats && stats.isDirectory() && stats.uid === process.getuid?.())
      await removeFolder(join(temporary, name));
  }
  const path = await mkdtemp(join(temporary, `${prefix}${process.pid}-`));
  return { path, remove: removeLater(path) };
}

export function removeFolder(path: string): Promise<void> {
  return removeLater(path)();
}

/**
 * Starts a shell that removes the folder once its input closes: when the result is called, or when we die.
 * A command can leave folders that cannot be written, or can still be dying, hence the second try.
 */
function removeLater(path: string): () => Promise<void> {
  const script = 'read -r _; rm -rf -- "$1" || { sleep 0.2; chmod -R u+rwX -- "$1"; rm -rf -- "$1"; }';
  const shell = spawn("/bin/sh", ["-c", script, "sh", path], {
    cwd: "/",
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  const ended = once(shell, "exit").catch(() => undefined);
  shell.unref();
  return async () => {
    shell.ref();
    shell.stdin.destroy();
    await ended;
  };
}
