// Usage: node supervisor.mts PROFILE SCRIPT [ARGUMENT…], with the host's Node, which runs TypeScript itself.
// Runs the script until standard input closes, which it does however the parent ends, even by SIGKILL.
// Then ends every process of the script, and removes the profile.
import { spawn, spawnSync } from "node:child_process";
import { rmSync } from "node:fs";

const [profile = "", ...command] = process.argv.slice(2);
const server = spawn(process.execPath, command, { detached: true, stdio: ["ignore", "inherit", "inherit"] });

server.once("exit", cleanUp);
process.stdin.once("close", cleanUp).resume();

function cleanUp(): void {
  try {
    if (process.platform === "win32") spawnSync("taskkill", ["/pid", String(server.pid), "/t", "/f"]);
    else if (server.pid) process.kill(-server.pid, "SIGKILL");
  } finally {
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
    process.exit();
  }
}
