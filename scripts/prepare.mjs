// What npm runs before it packs this project, or installs it from a git URL.
import "./install-dependencies.mjs";
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";

execSync("npm run build", { stdio: "inherit" });

// For a global install from git, npm links its temporary clone where the package is to go, unpacks into that
// link, and deletes the clone. A real folder in the link's place leaves a working command.
const { npm_config_global_prefix: prefix = "", npm_package_name: name = "" } = process.env;
const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", name);
const clone = realpathSync(".");
if (basename(clone).startsWith("git-clone") && existsSync(installed) && realpathSync(installed) === clone) {
  unlinkSync(installed);
  mkdirSync(installed);
}
