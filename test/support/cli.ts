import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { onTestFinished, vi } from "vitest";
import { ROOT } from "../../scripts/paths";
import { runCommandLine } from "../../src/cli/program";
import { tempFolder } from "./folders";
import { filesIn } from "./review";
import { FILE, SOURCE } from "./script";
import { KEY, startService, type ServiceOptions } from "./service";

export const PROGRAM = join(ROOT, "dist/cli.js");

interface Launch {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Written to stdin, which is then closed. For the built program, null leaves it open. */
  input?: string | null;
}

type Arguments = string | string[];

/**
 * A workspace and a service for the command line, which can reach nothing else. `cli` runs a command in this
 * process. `start` runs the built program, for what only a process has: signals, pipes and its own start-up.
 */
export async function setUpCli({
  root = tempFolder({ [FILE]: SOURCE }),
  ...options
}: ServiceOptions & { root?: string } = {}) {
  const service = await startService(options);
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(WORKSPACE|GIT_.*|.*_PROXY)$/i.test(name),
  );
  const complete = ({ cwd = root, env, input = "" }: Launch = {}) => ({
    ...{ cwd, input },
    env: {
      ...Object.fromEntries(inherited),
      ANTHROPIC_BASE_URL: service.url,
      ANTHROPIC_API_KEY: KEY,
      ...env,
    },
  });
  return {
    ...{ root, service },
    cli: (args: Arguments, launch?: Launch) =>
      inTurn(() => runHere(() => runCommandLine(wordsOf(args)), complete(launch))),
    start: (args: Arguments, launch?: Launch) => start(wordsOf(args), complete(launch)),
    written: () => filesIn(join(root, "analysis/miroprism")),
  };
}

function wordsOf(args: Arguments) {
  return typeof args === "string" ? args.split(" ").filter(Boolean) : args;
}

let last: Promise<unknown> = Promise.resolve();

/** A process has one folder, environment and output, so its commands take turns. */
function inTurn<T>(work: () => Promise<T>) {
  const result = last.then(work);
  last = result.catch(() => undefined);
  return result;
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs a program's entry in this process, with a folder, an environment and streams of its own. */
export async function runHere(main: () => Promise<number>, { cwd, env, input }: Required<Launch>) {
  const outputs = tempFolder();
  const [stdout, stderr] = ["stdout", "stderr"].map((name) => {
    const fd = openSync(join(outputs, name), "a");
    return { fd, write: (text: string) => writeFileSync(fd, text) };
  });
  const streams = { stdout, stderr, stdin: Readable.from(input ?? "") };
  const spies = Object.entries(streams).map(([name, stream]) =>
    vi.spyOn(process, name as "stdout", "get").mockReturnValue(stream as never),
  );
  const before = { cwd: process.cwd(), env: { ...process.env } };
  const listeners = SIGNALS.flatMap((signal) => process.listeners(signal));
  enter({ cwd, env });
  try {
    const code = await main();
    const read = (name: string) => readFileSync(join(outputs, name), "utf8");
    return { code, stdout: read("stdout"), stderr: read("stderr") };
  } finally {
    enter(before);
    for (const spy of spies) spy.mockRestore();
    for (const stream of [stdout, stderr]) closeSync(stream!.fd);
    for (const signal of SIGNALS)
      for (const added of process.listeners(signal).filter((one) => !listeners.includes(one)))
        process.off(signal, added);
  }
}

function enter({ cwd, env }: { cwd: string; env: NodeJS.ProcessEnv }) {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, env);
}

function start(words: string[], { cwd, env, input }: Required<Launch>) {
  const child = spawn(process.execPath, [PROGRAM, ...words], { cwd, env });
  onTestFinished(() => void child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  child.stdout.setEncoding("utf8").on("data", (text: string) => (output.stdout += text));
  child.stderr.setEncoding("utf8").on("data", (text: string) => (output.stderr += text));
  child.stdin.on("error", () => undefined);
  if (input !== null) child.stdin.end(input);
  const ended = once(child, "close").then(([code]) => ({ code: code as number | null, ...output }));
  return { child, ended, says: (words: string) => until(() => output.stderr.includes(words)) };
}

export async function until(condition: () => unknown): Promise<void> {
  await vi.waitUntil(condition, { timeout: 25_000, interval: 10 });
}

/** The arguments of the command that a halted run suggests. */
export function hintIn({ stderr }: { stderr: string }): string {
  return /^To .*: miroprism (.*)$/m.exec(stderr)?.[1] ?? "";
}
