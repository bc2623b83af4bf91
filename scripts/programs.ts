import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "./paths";

/** Runs a program to its end. Unless `stdio` is given, its output is shown only if it fails, in the error. */
export async function run(program: string, args: string[], options: SpawnOptions = {}): Promise<void> {
  // Windows starts npm.cmd and code.cmd only through its shell.
  const shell = process.platform === "win32" && !program.endsWith(".exe");
  const child = spawn(program, shell ? args.map((arg) => `"${arg}"`) : args, {
    cwd: ROOT,
    stdio: ["ignore", "pipe", "pipe"],
    shell,
    ...options,
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => (output += text));
  }
  await once(child, "close");
  if (child.exitCode !== 0) throw new Error(`"${program} ${args.join(" ")}" failed.\n${output}`.trim());
}

/** The full path of the first of these programs that is on the PATH. */
export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const suffixes = process.platform === "win32" ? [".exe", ".cmd"] : [""];
  return names
    .flatMap((name) => folders.flatMap((folder) => suffixes.map((suffix) => join(folder, name + suffix))))
    .find(isFile);
}

/** Runs the body of a script, and ends the process with a plain message if it fails. */
export function runScript(main: () => Promise<void>): void {
  main().catch((error: unknown) => {
    console.error(error instanceof Error ? error.message : error);
    process.exit(1);
  });
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
