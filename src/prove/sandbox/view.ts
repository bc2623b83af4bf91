import { mkdir, realpath } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { InputError } from "../../util/input-error";
import { enclosingRepository } from "../../workspace/privacy/ignore-rules";
import type { View } from "./confine";
import { contains, type Mount } from "./mount";
import { findToolchains, SYSTEM_FOLDERS, type Toolchains } from "./toolchains";

/** These keep tools from asking questions, watching files, drawing and waiting for a network. */
const UNATTENDED = { CI: "true", NO_COLOR: "1", TERM: "dumb", LANG: "C.UTF-8", CARGO_NET_OFFLINE: "true" };

/** The places on this machine that a sandbox stands in for. */
export interface Machine {
  /** Where commands see the copy. */
  root: string;
  /** The top of the root's repository, or the root if it has none. */
  repository: string;
  home: string;
  toolchains: Toolchains;
}

/** `root` is the workspace's real path. */
export async function describeMachine(root: string): Promise<Machine> {
  const found = await realpath(homedir()).catch(() => "/");
  // A user in a container may have no home.
  const home = found === "/" ? "/tmp/home" : found;
  if ([home, "/tmp", ...SYSTEM_FOLDERS].some((folder) => contains(root, folder))) {
    throw new InputError(
      `Prove does not copy ${root}, which holds more than a project. Open the project's own folder.`,
    );
  }
  const top = await enclosingRepository(root);
  const repository = top && !contains(top, home) ? top : root;
  return { root, repository, home, toolchains: await findToolchains(home, repository) };
}

/**
 * What commands see of the copy in `folder`/project. It covers the workspace, at the workspace's own path, so an
 * editable install or a script's first line leads to the copy, and a command means the same in every copy.
 * The home folder is covered in the same way, so toolchains are where their managers look for them.
 */
export async function createView(
  { root, repository, home, toolchains }: Machine,
  folder: string,
  installed: { mounts: Mount[]; programs: string[] },
): Promise<View> {
  const covered = { tmp: "/tmp", shm: "/dev/shm", home, repository, project: root };
  const own = Object.entries(covered).map(([name, target]) => ({
    source: join(folder, name),
    target,
    writable: true,
  }));
  for (const { source } of own) await mkdir(source, { recursive: true });
  const path = [...installed.programs.map((programs) => join(root, programs)), ...toolchains.path];
  return {
    folder: root,
    mounts: [
      // Of two for one place, the later counts.
      ...new Map(own.map((mount) => [mount.target, mount])).values(),
      ...toolchains.mounts,
      ...installed.mounts.map(({ source, target }) => ({ source, target: join(root, target) })),
    ],
    environment: { ...UNATTENDED, ...toolchains.variables, PATH: path.join(delimiter), HOME: home },
  };
}
