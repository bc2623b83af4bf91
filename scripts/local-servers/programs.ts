import { existsSync } from "node:fs";
import { join } from "node:path";
import { CACHE } from "../paths";

export const LOCAL_SERVERS = ["ollama", "llama.cpp"] as const;
export type LocalServer = (typeof LOCAL_SERVERS)[number];

/** Where `.ci/run` installs a server. */
export function programOf(server: LocalServer): string {
  return join(CACHE, server, "bin", server === "ollama" ? "ollama" : "llama-server");
}

export function missingServers(): LocalServer[] {
  return LOCAL_SERVERS.filter((server) => !existsSync(programOf(server)));
}
