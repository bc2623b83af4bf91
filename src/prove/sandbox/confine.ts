import { existsSync } from "node:fs";
import { chmod, copyFile, lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
// The library's SandboxManager is one for the whole process, and starts proxies that a sandbox with no network
// has no use for. The package's version is pinned, and the self-check tries the result.
import {
  cleanupBwrapMountPoints,
  wrapCommandWithSandboxLinux,
} from "@anthropic-ai/sandbox-runtime/dist/sandbox/linux-sandbox-utils.js";
import { quote } from "@anthropic-ai/sandbox-runtime/dist/utils/shell-quote.js";
import { whichSync } from "@anthropic-ai/sandbox-runtime/dist/utils/which.js";
import { InputError } from "../../util/input-error";
import { type Mount, prepareMounts } from "./mount";
import { SYSTEM_FOLDERS } from "./toolchains";

/** Where the program that blocks Unix sockets is, as seen from inside. */
const APPLY_SECCOMP = "/dev/apply-seccomp";

/** The library's first option after its own mounts. It cannot show a folder at another path, so ours go here. */
const AFTER_MOUNTS = " --unshare-pid ";

/** All that a command sees, besides the system's folders. */
export interface View {
  mounts: Mount[];
  /** The working folder. */
  folder: string;
  environment: Record<string, string>;
}

/** Gives the shell command that runs a script in the sandbox. */
export type Confine = (script: string, view: View) => Promise<string>;

/** Rejects with an InputError that says what to install. `scratch` is a folder for the sandbox's own files. */
export async function createConfine(scratch: string): Promise<Confine> {
  const applySeccomp = join(scratch, "apply-seccomp");
  // An installer may not keep the file's mode.
  await copyFile(shippedApplySeccomp(), applySeccomp);
  await chmod(applySeccomp, 0o500);
  const bwrapPath = whichSync("bwrap") ?? "bwrap";
  const denyOnly = ["/", ...(await privateEntries("/etc"))];

  return async (script, view) => {
    const mounts = await prepareMounts([...view.mounts, { source: applySeccomp, target: APPLY_SECCOMP }]);
    const wrapped = await wrapCommandWithSandboxLinux({
      command: script,
      needsNetworkRestriction: true,
      readConfig: { denyOnly, allowWithinDeny: SYSTEM_FOLDERS },
      writeConfig: { allowOnly: [], denyWithinAllow: [] },
      setEnvVars: view.environment,
      seccompConfig: { applyPath: APPLY_SECCOMP, argv0: "apply-seccomp" },
      bwrapPath,
      binShell: "/bin/bash",
      // It would search our working folder for files to keep from being written, and none there can be.
      ripgrepConfig: { command: "/bin/true" },
    });
    cleanupBwrapMountPoints();
    const end = wrapped.indexOf(AFTER_MOUNTS);
    // The library hides a folder under an empty one in memory, which a command could fill.
    const inMemory = wrapped.slice(0, end).match(/(?<= --(?:tmpfs|dev) )\/\S+/g) ?? [];
    const options = [
      ...mounts.flatMap(({ source, target, writable }) => [
        writable ? "--bind" : "--ro-bind",
        source,
        target,
      ]),
      ...inMemory
        .filter((folder) => !mounts.some(({ target }) => target === folder))
        .flatMap((folder) => ["--remount-ro", folder]),
      ...["--unshare-ipc", "--chdir", view.folder],
    ];
    return `${wrapped.slice(0, end)} ${quote(options)}${wrapped.slice(end)}`;
  };
}

/** Throws an InputError that says what this machine lacks. */
export function assertSandboxInstalled(): void {
  if (process.platform !== "linux" || !["x64", "arm64"].includes(process.arch)) {
    throw new InputError(
      "Prove's sandbox needs Linux on x64 or arm64. Open the project in WSL 2, a container or a Linux machine.",
    );
  }
  const programs = { bubblewrap: "bwrap", socat: "socat", bash: "/bin/bash" };
  const missing = Object.entries(programs).flatMap(([name, program]) => (whichSync(program) ? [] : name));
  if (missing.length === 0) return;
  throw new InputError(
    `Prove runs code only in a sandbox, which needs ${missing.join(" and ")}. On Debian or Ubuntu, run "sudo apt install ${missing.join(" ")}".`,
  );
}

/** A build has the program in dist/seccomp, beside the folder of this code. The sources use the installed package. */
function shippedApplySeccomp(): string {
  const path = ["../seccomp", "../../../node_modules/@anthropic-ai/sandbox-runtime/vendor/seccomp"]
    .map((folder) => join(__dirname, folder, process.arch, "apply-seccomp"))
    .find((candidate) => existsSync(candidate));
  if (path) return path;
  throw new InputError("apply-seccomp is missing from this installation of MiroPRISM. Reinstall it.");
}

/** What not everyone may read, such as /etc/shadow. A command that root starts could otherwise read it. */
async function privateEntries(path: string): Promise<string[]> {
  const stats = await lstat(path).catch(() => undefined);
  if (stats && (stats.mode & 0o004) === 0) return [path];
  const names = stats?.isDirectory() ? await readdir(path) : [];
  return (await Promise.all(names.map((name) => privateEntries(join(path, name))))).flat();
}
