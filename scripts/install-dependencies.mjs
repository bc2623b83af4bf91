// Plain JavaScript with no dependencies, because it runs on a fresh clone, before tsx is there.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {});

// npm writes this record last, so an interrupted installation counts as missing.
const installed = packagesIn("node_modules/.package-lock.json");
const stale = Object.entries(packagesIn("package-lock.json")).some(
  ([path, { version, optional }]) => path !== "" && !optional && installed[path]?.version !== version,
);

// A global install from a git URL passes its flag on to us, and npm then installs nothing in the clone.
const flags = "--global=false --location=project --include=dev --ignore-scripts --no-audit --no-fund";
if (stale) execSync(`npm ci ${flags}`, { stdio: "inherit" });
