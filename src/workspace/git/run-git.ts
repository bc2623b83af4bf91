import { AsyncLocalStorage } from "node:async_hooks";
import {
  type ChildProcessWithoutNullStreams,
  execFile,
  type ExecFileException,
  spawn,
} from "node:child_process";
import { existsSync } from "node:fs";
import { devNull } from "node:os";
import { dirname, join, sep } from "node:path";
import { InputError } from "../../util/input-error";
import { GIT_TIMEOUT_SECONDS, MAX_GIT_OUTPUT_BYTES } from "../limits";

/** A repository's own configuration can name programs. These settings override it. */
const SAFE_SETTINGS = ["core.fsmonitor=", `core.hooksPath=${devNull}`, "safe.bareRepository=explicit"];

const SAFE_ENVIRONMENT = {
  // A partial clone would fetch what it lacks, through whatever command its remote names.
  GIT_NO_LAZY_FETCH: "1",
  GIT_ALLOW_PROTOCOL: "none",
  // A review writes nothing to the repository, not even a refreshed index.
  GIT_OPTIONAL_LOCKS: "0",
  // A hook that starts a review passes these on, and they would override the folder that is asked about.
  GIT_DIR: undefined,
  GIT_WORK_TREE: undefined,
  LC_ALL: "C",
};

const answers = new AsyncLocalStorage<Map<string, Promise<Buffer>>>();

/** Within `read`, git is asked each question once. That saves time, and all parts of `read` see one repository. */
export function askingGitOnce<T>(read: () => Promise<T>): Promise<T> {
  return answers.run(answers.getStore() ?? new Map<string, Promise<Buffer>>(), read);
}

/** Runs git in a folder and gives its output. Rejects with an InputError. */
export function runGit(folder: string, args: string[], input = ""): Promise<Buffer> {
  const key = JSON.stringify([folder, args, input]);
  const output = answers.getStore()?.get(key) ?? execGit(folder, args, input);
  answers.getStore()?.set(key, output);
  return output;
}

/** Long enough to span the reading of a workspace and the start of its review. */
const COMMIT_MEMORY_MS = 30_000;
const commitAnswers = new Map<string, Promise<Buffer>>();

/** For a question about nothing but what a revision holds. If that is a commit's id, the answer cannot change. */
export function readRevision(folder: string, revision: string, args: string[]): Promise<Buffer> {
  if (!/^(?:[\da-f]{40}|[\da-f]{64})$/.test(revision)) return runGit(folder, args);
  const key = JSON.stringify([folder, args]);
  const known = commitAnswers.get(key);
  if (known) return known;
  const output = runGit(folder, args);
  const forget = (): void => void commitAnswers.delete(key);
  commitAnswers.set(key, output);
  output.then(() => setTimeout(forget, COMMIT_MEMORY_MS).unref(), forget);
  return output;
}

function execGit(folder: string, args: string[], input: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const child = execFile(
      "git",
      safeArguments(folder, args),
      {
        ...safeOptions(folder),
        encoding: "buffer",
        maxBuffer: MAX_GIT_OUTPUT_BYTES,
        timeout: GIT_TIMEOUT_SECONDS * 1000,
      },
      (error, stdout, stderr) => {
        const foundNothing = args[0] === "grep" && error?.code === 1 && stderr.length === 0;
        if (error && !foundNothing) reject(explainFailure(error, stderr.toString(), folder));
        else resolve(stdout);
      },
    );
    // Git may exit without reading its input, and the callback reports why.
    child.stdin?.on("error", () => undefined).end(input);
  });
}

/** For questions that may have no answer: the output without its last newline, or undefined on any failure. */
export async function askGit(folder: string, args: string[]): Promise<string | undefined> {
  const output = await runGit(folder, args).catch(() => undefined);
  return output?.toString().replace(/\n$/, "");
}

/** The NUL-terminated fields of a command that was given `-z`. */
export async function gitFields(folder: string, args: string[], input?: string): Promise<string[]> {
  return (await runGit(folder, args, input)).toString().split("\0").slice(0, -1);
}

/** Starts a git command that answers as its input arrives. */
export function startGit(folder: string, args: string[]): ChildProcessWithoutNullStreams {
  return spawn("git", safeArguments(folder, args), safeOptions(folder));
}

function safeArguments(folder: string, args: string[]): string[] {
  return ["-C", folder, ...SAFE_SETTINGS.flatMap((setting) => ["-c", setting]), ...args];
}

function safeOptions(folder: string): { cwd: string; env: NodeJS.ProcessEnv; windowsHide: boolean } {
  const env: NodeJS.ProcessEnv = { ...process.env, ...SAFE_ENVIRONMENT };
  // A hook runs at the top of its repository and names that index, which a repository below must not use.
  if (env.GIT_INDEX_FILE && folder.startsWith(process.cwd() + sep) && existsSync(join(folder, ".git"))) {
    env.GIT_INDEX_FILE = undefined;
  }
  // Windows looks for a program in the working folder first, where a repository could plant a git.exe.
  return { cwd: dirname(process.execPath), env, windowsHide: true };
}

export function explainFailure(
  error: Pick<ExecFileException, "code" | "killed" | "message">,
  stderr: string,
  folder: string,
): InputError {
  if (error.code === "ENOENT") {
    return new InputError(
      "Reviewing changes needs git, which was not found. Install it and put it on the PATH.",
    );
  }
  if (error.code === "ERR_CHILD_PROCESS_STDIO_MAXBUFFER") {
    const limit = `${MAX_GIT_OUTPUT_BYTES / 1_000_000} MB`;
    return new InputError(
      `The changes are over ${limit}. Review a part, or exclude some files.`,
      "too-large",
    );
  }
  if (error.killed) {
    return new InputError(
      `Git did not answer in ${GIT_TIMEOUT_SECONDS} seconds. Check that "git status" works.`,
    );
  }
  if (stderr.includes("not a git repository")) {
    return new InputError(`${folder} is not in a git repository. Review its files instead.`);
  }
  if (/promisor|lazy fetching/.test(stderr)) {
    return new InputError(
      'This partial clone lacks some of the content. Run "git diff" on the change to fetch it.',
    );
  }
  return new InputError(`Git failed: ${stderr.trim() || error.message}`);
}
