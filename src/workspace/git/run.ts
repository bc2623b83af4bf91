import { execFile, type ExecFileException } from "node:child_process";
import { devNull } from "node:os";
import { dirname } from "node:path";
import { InputError } from "../../protocol/input-error";
import { GIT_TIMEOUT_SECONDS, MAX_GIT_OUTPUT_BYTES } from "../limits";

/** A repository's own configuration can name programs. These settings outrank it. */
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

/** Runs git in a folder and gives its output. Rejects with an InputError. */
export function runGit(folder: string, args: string[], input = ""): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const child = execFile(
      "git",
      ["-C", folder, ...SAFE_SETTINGS.flatMap((setting) => ["-c", setting]), ...args],
      {
        // Windows looks for a program in the working folder first, where a repository could plant a git.exe.
        cwd: dirname(process.execPath),
        env: { ...process.env, ...SAFE_ENVIRONMENT },
        encoding: "buffer",
        maxBuffer: MAX_GIT_OUTPUT_BYTES,
        timeout: GIT_TIMEOUT_SECONDS * 1000,
        windowsHide: true,
      },
      (error, stdout, stderr) =>
        error ? reject(explain(error, stderr.toString(), folder)) : resolve(stdout),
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

/** Options that switch off every content filter, which git would run to compare a file with the index. */
export async function withoutFilters(folder: string): Promise<string[]> {
  const keys = (await runGit(folder, ["config", "--list", "--name-only", "-z"])).toString().split("\0");
  const filters = keys.filter((key) => /^filter\..*\.(?:clean|smudge|process|required)$/s.test(key));
  if (filters.some((key) => /[=\uFFFD]/.test(key))) {
    throw new InputError(
      "The git configuration has a filter whose name prevents switching it off. Remove it, or review staged changes.",
    );
  }
  return filters.flatMap((key) => ["-c", `${key}=`]);
}

function explain(error: ExecFileException, stderr: string, folder: string): InputError {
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
