import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { bundleProgram, writeBundle } from "../../scripts/build/bundle";
import { gitRepository, tempFolder, writeFiles } from "../support/folders";
import { describeInSandbox, sandboxOf } from "./support";

const project = () => tempFolder({ "a.js": "a\n" });
const newCopy = async () => (await sandboxOf(project())).copy();

/** Whether any process has this word in its command line. */
function isRunning(word: string) {
  return readdirSync("/proc").some((id) => {
    try {
      return readFileSync(`/proc/${id}/cmdline`, "utf8").startsWith(word);
    } catch {
      return false;
    }
  });
}

/** Puts a bwrap on the PATH that changes its arguments by a bash substitution, and then runs the real one. */
function weakenBubblewrap(substitution: string) {
  const real = execFileSync("which", ["bwrap"], { encoding: "utf8" }).trim();
  const folder = tempFolder({ bwrap: `#!/bin/bash\nexec ${real} "\${@/${substitution}}"\n` });
  chmodSync(join(folder, "bwrap"), 0o755);
  vi.stubEnv("PATH", `${folder}:${process.env.PATH}`);
}

afterEach(() => vi.unstubAllEnvs());

describeInSandbox("the sandbox", () => {
  it("shows toolchains read-only, and nothing else of the home folder, the repository or the environment", async () => {
    const home = tempFolder({
      "notes.txt": "",
      ".cargo/credentials.toml": "",
      ".cargo/bin/tool": "echo tool",
    });
    chmodSync(join(home, ".cargo/bin/tool"), 0o755);
    const repository = gitRepository({ "app/a.js": "a\n", "other.js": "" });
    const elsewhere = tempFolder({ file: "" });
    vi.stubEnv("HOME", home);
    vi.stubEnv("PATH", `${home}/.cargo/bin:${home}:${process.env.PATH}`);
    vi.stubEnv("MY_TOKEN", "mine");
    const copy = await (await sandboxOf(join(repository, "app"))).copy();

    const look = `tool; find ~ .. ${elsewhere} -type f 2>/dev/null; grep -sl MY_TOKE[N] /proc/*/environ`;
    expect((await copy.run(look)).output).toBe("tool\n~/.cargo/bin/tool\n../app/a.js\n");
    expect((await copy.run("touch ~/.cargo/bin/tool")).output).toContain("Read-only");
    expect((await copy.run("touch /var/x /dev/x")).output.match(/Read-only/g)).toHaveLength(2);
    await copy.run(`echo b > ${repository}/app/a.js`);
    expect(readFileSync(join(repository, "app/a.js"), "utf8")).toBe("a\n");
  });

  it("lets a command reach a server that it starts", async () => {
    const command =
      "socat TCP-LISTEN:8080 'EXEC:echo served' & socat -u TCP:127.0.0.1:8080,retry=99,interval=0.05 -";
    expect(await (await newCopy()).run(command)).toMatchObject({ exitCode: 0, output: "served\n" });
  });

  it("gives the exit code, and output that is in order, plain, masked and cut", async () => {
    const copy = await newCopy();
    const token = `ghp_${"aB3dE5fG7".repeat(4)}`;
    expect(
      await copy.run(`echo $PWD/a.js; echo "it's" >/dev/stderr; printf '\\e[31m${token}'; exit 3`),
    ).toMatchObject({
      exitCode: 3,
      output: "./a.js\nit's\n[MASKED]",
    });
    const { output } = await copy.run("seq 20000");
    expect(output).toMatch(/^1\n[^]*characters left out[^]*\n20000\n$/);
    expect(output.length).toBeLessThan(16_100);
  });

  it.each([
    ["time", "sleep 60", { seconds: 0.1 }],
    ["memory", "(head -c 200M /dev/zero; sleep 60) | tail", { memoryBytes: 50e6 }],
    ["output", "yes $(seq 1000 | xargs)", {}],
  ])("stops a command that passes the limit on %s", async (exceeded, command, limits) => {
    expect(await (await newCopy()).run(command, limits)).toMatchObject({ exceeded, exitCode: undefined });
  });

  it("leaves no process when a command ends, is cancelled or is closed, and leaves another sandbox alone", async () => {
    const name = randomUUID();
    const daemon = `setsid bash -c 'exec -a ${name} sleep 60' &`;
    const [one, other] = await Promise.all([sandboxOf(project()), newCopy()]);
    const copy = await one.copy();
    await copy.run(`${daemon} sleep 0.1`);
    expect(isRunning(name)).toBe(false);

    const controller = new AbortController();
    for (const [signal, stop] of [
      [controller.signal, () => controller.abort()],
      [undefined, () => one.close()],
    ] as const) {
      const result = copy.run(`${daemon} sleep 60`, { signal }).catch((error) => error);
      await expect.poll(() => isRunning(name), { timeout: 20_000 }).toBe(true);
      await stop();
      expect(await result).toMatchObject({ name: "AbortError" });
      await expect.poll(() => isRunning(name)).toBe(false);
    }
    expect((await other.run("cat a.js")).output).toBe("a\n");
  });

  it("removes its copies, and those that a crash left", async () => {
    const root = project();
    const temporary = tempFolder();
    mkdirSync(join(temporary, `miroprism-prove-${statSync("/proc/self/ns/pid").ino}-99999999-left`));
    vi.stubEnv("TMPDIR", temporary);
    const sandbox = await sandboxOf(root);
    await (await sandbox.copy()).run("mkdir -p locked/in && chmod 0 locked");
    await sandbox.close();
    expect(readdirSync(temporary)).toEqual([]);
  });

  it("works from a bundle, and leaves nothing when that is killed", async () => {
    const [dist, temporary, name] = [tempFolder(), tempFolder(), randomUUID()];
    const entry = join(dist, "entry.ts");
    const source = (path: string) => JSON.stringify(join(import.meta.dirname, "../../src", path));
    writeFiles(dist, {
      "entry.ts": `import(${source("prove/open-sandbox")}).then(async ({ openSandbox }) => {
        const sandbox = await openSandbox({ root: ".", exclude: [], outputFolder: "out" }, { files: [], exclude: [], revisions: { head: "working-tree" } });
        await (await sandbox.copy()).run("exec -a ${name} sleep 60");
      });`,
    });
    await writeBundle(await bundleProgram("program", entry, dist));
    expect(existsSync(join(dist, "seccomp/arm64/apply-seccomp"))).toBe(true);
    const env = { PATH: process.env.PATH, TMPDIR: temporary };
    const program = spawn(process.execPath, [join(dist, "program.js")], {
      cwd: project(),
      env,
      stdio: "inherit",
    });
    await expect.poll(() => isRunning(name), { timeout: 30_000 }).toBe(true);
    program.kill("SIGKILL");
    await once(program, "exit");
    await expect
      .poll(() => [isRunning(name), readdirSync(temporary)], { timeout: 10_000 })
      .toEqual([false, []]);
  });

  it.each([
    ["does not block the network", "#--unshare-net/--unshare-ipc"],
    ["does not block Unix sockets", "#ARGV0=apply-seccomp \\/dev\\/apply-seccomp/"],
    ["does not block writing other files", "#--ro-bind/--bind"],
    ["did not start", "#--unshare-net/--no-such-option"],
  ])("is refused if it %s", async (message, substitution) => {
    weakenBubblewrap(substitution);
    await expect(sandboxOf(project())).rejects.toThrow(message);
  });

  it("says what to install when it is missing", async () => {
    const root = project();
    vi.stubEnv("PATH", tempFolder());
    await expect(sandboxOf(root)).rejects.toThrow("sudo apt install bubblewrap socat");
  });
});
