import { spawn } from "node:child_process";
import { once } from "node:events";
import { totalmem } from "node:os";
import { quote } from "@anthropic-ai/sandbox-runtime/dist/utils/shell-quote.js";
import { InputError } from "../../util/input-error";
import { sum } from "../../util/sum";
import type { Confine, View } from "./confine";
import { processTree } from "./processes";

const DEFAULT_SECONDS = 120;
const DEFAULT_MEMORY_BYTES = Math.min(4 * 2 ** 30, totalmem() / 2);
const MAX_PROCESSES = 1_000;
const MAX_OUTPUT_BYTES = 8_000_000;
const MAX_FILE_KILOBYTES = 2 * 2 ** 20;
const WATCH_MILLISECONDS = 200;

export interface Limits {
  seconds?: number | undefined;
  /** For all of the command's processes together. */
  memoryBytes?: number | undefined;
  signal?: AbortSignal | undefined;
}

export interface CommandResult {
  /** Undefined if a limit stopped the command, which then has neither passed nor failed. */
  exitCode: number | undefined;
  exceeded?: "time" | "memory" | "processes" | "output";
  /** Standard output and standard error, in the order that they were written. */
  output: string;
}

/**
 * Runs a bash command in the sandbox, and resolves when all its processes have ended. The output is not yet masked.
 * Rejects if it is cancelled or the sandbox does not start, so that neither is taken for a failing command.
 */
export async function runCommand(
  confine: Confine,
  view: View,
  command: string,
  { seconds = DEFAULT_SECONDS, memoryBytes = DEFAULT_MEMORY_BYTES, signal }: Limits,
): Promise<CommandResult> {
  const script = [
    `ulimit -c 0 -f ${MAX_FILE_KILOBYTES}; echo 1000 2>/dev/null >/proc/self/oom_score_adj; unset ARGV0`,
    // This says that the sandbox has started. It fails if we died before bubblewrap began to watch for that.
    `echo >&3 && exec ${quote(["bash", "-c", command])} 3>&-`,
  ].join("\n");
  const confined = await confine(script, view);
  signal?.throwIfAborted();
  const start = performance.now();
  // Node's pipes are sockets, which a program cannot open as /dev/stdout, so `cat` puts a real pipe between.
  const child = spawn("/bin/bash", ["-c", `exec ${confined} > >(exec /bin/cat) 2>&1`], {
    cwd: "/",
    env: {},
    stdio: ["ignore", "pipe", "ignore", "pipe"],
    detached: true,
  });
  const state: { hasStarted?: true; exceeded?: CommandResult["exceeded"] } = {};
  const tree = (): ReturnType<typeof processTree> =>
    child.pid && child.exitCode === null && !child.signalCode ? processTree(child.pid) : [];
  const kill = (): void => tree().forEach(({ id }) => killProcess(id));
  const stop = (limit: CommandResult["exceeded"]): void => {
    state.exceeded ??= limit;
    kill();
  };

  const chunks: Buffer[] = [];
  let bytes = 0;
  child.stdout?.on("data", (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes <= MAX_OUTPUT_BYTES) chunks.push(chunk);
    else stop("output");
  });
  child.stdio[3]?.on("data", () => (state.hasStarted = true));
  // A limit on address space would stop V8, the JVM and sanitisers, which reserve far more than they use.
  const watch = setInterval(() => {
    const processes = tree();
    if (performance.now() - start > seconds * 1000) stop("time");
    else if (processes.length > MAX_PROCESSES) stop("processes");
    else if (sum(processes.map((process) => process.bytes)) > memoryBytes) stop("memory");
  }, WATCH_MILLISECONDS);
  signal?.addEventListener("abort", kill);
  await once(child, "close").finally(() => {
    clearInterval(watch);
    signal?.removeEventListener("abort", kill);
  });

  signal?.throwIfAborted();
  const output = Buffer.concat(chunks).toString();
  if (state.exceeded) return { output, exitCode: undefined, exceeded: state.exceeded };
  if (child.exitCode === null) throw new InputError("Another program ended Prove's sandbox. Try again.");
  if (state.hasStarted) return { output, exitCode: child.exitCode };
  throw new InputError(
    `Prove's sandbox did not start: ${output.trim()}\nIt needs user namespaces, which a container's settings or AppArmor may forbid. Allow them for bubblewrap, and try again.`,
  );
}

function killProcess(id: number): void {
  try {
    process.kill(id, "SIGKILL");
  } catch {
    // It has ended by itself.
  }
}
