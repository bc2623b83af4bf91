import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { ROOT } from "../../scripts/paths";
import { tempFolder } from "./folders";
import { filesIn } from "./review";
import { FILE, SOURCE } from "./script";
import { KEY, startService, type ServiceOptions } from "./service";

interface Launch {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Written to stdin, which is then closed. Null leaves it open. */
  input?: string | null;
}

type Arguments = string | string[];

/** A workspace and a service for the built command line, which can reach nothing else. */
export async function setUpCli({
  root = tempFolder({ [FILE]: SOURCE }),
  ...options
}: ServiceOptions & { root?: string } = {}) {
  const service = await startService(options);

  function start(args: Arguments, { cwd = root, env, input = "" }: Launch = {}) {
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(WORKSPACE|GIT_.*|.*_PROXY)$/i.test(name),
    );
    const words = typeof args === "string" ? args.split(" ").filter(Boolean) : args;
    const child = spawn(process.execPath, [join(ROOT, "dist/cli.js"), ...words], {
      cwd,
      env: {
        ...Object.fromEntries(inherited),
        ANTHROPIC_BASE_URL: service.url,
        ANTHROPIC_API_KEY: KEY,
        ...env,
      },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    const output = { stdout: "", stderr: "" };
    child.stdout.setEncoding("utf8").on("data", (text: string) => (output.stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text: string) => (output.stderr += text));
    child.stdin.on("error", () => undefined);
    if (input !== null) child.stdin.end(input);
    const ended = once(child, "close").then(([code]) => ({ code: code as number | null, ...output }));
    return { child, ended, says: (words: string) => until(() => output.stderr.includes(words)) };
  }

  return {
    ...{ root, service, start },
    cli: (args: Arguments, launch?: Launch) => start(args, launch).ended,
    written: () => filesIn(join(root, "analysis/miroprism")),
  };
}

export async function until(condition: () => unknown): Promise<void> {
  await vi.waitUntil(condition, { timeout: 25_000, interval: 10 });
}

/** The arguments of the command that a halted run suggests. */
export function hintIn({ stderr }: { stderr: string }): string {
  return /^To .*: miroprism (.*)$/m.exec(stderr)?.[1] ?? "";
}
