import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { devNull, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";

type Contents = Record<string, string | Buffer>;

/** The real path of a new folder with these files. It is removed when the test ends. */
export function tempFolder(files: Contents = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "miroprism-test-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder: string, files: Contents): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** A repository on the branch `main`, with these files in its one commit. */
export function gitRepository(files: Contents = {}): string {
  const folder = tempFolder(files);
  git(folder, "init", "--template=", "--initial-branch=main");
  git(folder, "add", "--all");
  git(folder, "commit", "--allow-empty", "--message=Start");
  return folder;
}

/** Runs git with a fixed identity and none of the user's configuration, and gives its trimmed output. */
export function git(folder: string, ...args: string[]): string {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"];
  const quick = ["-c", "maintenance.auto=false", "-c", "core.fsync=none"];
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("GIT_"));
  const isolated = { GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: "1", XDG_CONFIG_HOME: devNull };
  return execFileSync("git", [...identity, ...quick, ...args], {
    cwd: folder,
    env: { ...Object.fromEntries(inherited), ...isolated },
    encoding: "utf8",
    stdio: "pipe",
  }).trim();
}
