import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { listen } from "../loopback/server";
import { run } from "../programs";
import { programOf, type LocalServer } from "./programs";
import { tinyModel, type TinyModel } from "./tiny-model";

export interface RunningServer {
  /** Without `/v1`. The model's name there is "tiny". */
  url: string;
  /** Each prompt that the model was given, after the server's template, as the server's log quotes it. */
  prompts(): string[];
  close(): Promise<void>;
}

const LOGGED_PROMPT: Record<LocalServer, RegExp> = {
  ollama: /msg="completion request" prompt="(.*)/g,
  "llama.cpp": /streamed chunk: .*?"prompt":"(.*?)","has_new_line"/g,
};

/** Starts a real server on 127.0.0.1 with its default settings, an empty environment and one tiny model. */
export async function startLocalServer(server: LocalServer, model: TinyModel): Promise<RunningServer> {
  const home = await mkdtemp(join(tmpdir(), "miroprism-server-"));
  const { gguf, template } = tinyModel(model);
  await writeFile(join(home, "tiny"), gguf);
  await writeFile(
    join(home, "Modelfile"),
    `FROM ./tiny\nTEMPLATE """${template}"""\nPARAMETER num_thread 1\n`,
  );

  const free = await listen(() => Promise.resolve());
  await free.close();
  const { url } = free;
  const env = { HOME: home, OLLAMA_HOST: url, OLLAMA_NO_CLOUD: "1", OLLAMA_DEBUG: "2" };
  const args =
    server === "ollama"
      ? ["serve"]
      : ["--model", "tiny", "--port", new URL(url).port, "--offline", "--threads", "1", "--verbose"];
  const child = spawn(programOf(server), args, { cwd: home, env });
  const closed = once(child, "close");
  let log = "";
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => (log += text));
  }
  async function close(): Promise<void> {
    child.kill();
    await closed;
    await rm(home, { recursive: true, force: true });
  }

  try {
    while (!(await fetch(`${url}/v1/models`).catch(() => undefined))?.ok) {
      if (child.exitCode !== null || child.signalCode) throw new Error(`${server} did not start.\n${log}`);
      await sleep(50);
    }
    if (server === "ollama") await run(programOf(server), ["create", "tiny"], { cwd: home, env });
  } catch (error) {
    await close();
    throw error;
  }
  const prompts = (): string[] => [...log.matchAll(LOGGED_PROMPT[server])].map(([, prompt = ""]) => prompt);
  return { url, prompts, close };
}
