import { realpath } from "node:fs/promises";
import { basename, delimiter, dirname, isAbsolute, join } from "node:path";
import { contains, type Mount } from "./mount";

/** What every command can read. The rest of the machine is hidden, unless it is a toolchain. */
export const SYSTEM_FOLDERS = "/usr /bin /sbin /lib /lib32 /lib64 /libx32 /etc /nix /snap".split(" ");

/** Compilers and downloaded packages in the home folder. Their managers' settings can hold tokens, and are not here. */
const IN_HOME = [
  ...[".nvm/versions", ".volta/tools", ".local/share/fnm", ".cache/node/corepack", ".yarn/berry/cache"],
  ...[".pyenv", ".local/lib", ".local/share/uv/python", ".local/share/uv/tools", ".local/share/pipx/venvs"],
  ...[".virtualenvs", ".local/share/virtualenvs", ".cache/pypoetry/virtualenvs"],
  ...[".rustup", ".cargo/registry", ".cargo/git/checkouts", "go/pkg/mod"],
  ...[".sdkman/candidates", ".m2/repository", ".nuget/packages", ".rbenv", ".gem/ruby"],
  ...[".asdf/installs", ".asdf/plugins", ".tool-versions", ".local/share/mise/installs"],
];

/** Variables that say where a toolchain is. No others reach a command. */
const LOCATIONS = ["JAVA_HOME", "GOROOT", "GOMODCACHE", "RUSTUP_HOME", "PYENV_ROOT", "DOTNET_ROOT"];

/** What the programs in a `bin` folder expect beside it. */
const BESIDE_PROGRAMS = ["lib", "lib64", "libexec", "include", "share", "pyvenv.cfg"];

export interface Toolchains {
  mounts: Mount[];
  /** The folders of the user's PATH that can be seen in the sandbox. */
  path: string[];
  variables: Record<string, string>;
}

/** Finds the user's toolchains. None may hold the home folder, or overlap the repository. */
export async function findToolchains(home: string, repository: string): Promise<Toolchains> {
  const mounts: Mount[] = [];
  async function show(target: string): Promise<boolean> {
    const source = isAbsolute(target) && (await realpath(target).catch(() => undefined));
    if (!source || contains(source, home)) return false;
    if (contains(source, repository) || contains(repository, source)) return false;
    const shown = [...SYSTEM_FOLDERS, ...mounts.map((mount) => mount.target)];
    if (!shown.some((folder) => contains(folder, target))) mounts.push({ source, target });
    return true;
  }

  for (const name of IN_HOME) await show(join(home, name));
  const variables: Record<string, string> = {};
  for (const name of LOCATIONS) {
    const folder = process.env[name];
    if (folder && (await show(folder))) variables[name] = folder;
  }
  const path = new Set<string>();
  for (const entry of [...(process.env.PATH ?? "").split(delimiter), "/usr/bin", "/bin"].filter(isAbsolute)) {
    const folder = await realpath(entry).catch(() => "");
    if (!/^(?:s?bin|shims)$/.test(basename(folder)) || !(await show(folder))) continue;
    path.add(folder);
    // These two are not one program's own, and ~/.local/share has keyrings.
    if ([home, join(home, ".local")].includes(dirname(folder))) continue;
    for (const name of BESIDE_PROGRAMS) await show(join(dirname(folder), name));
  }
  return { mounts, path: [...path], variables };
}
