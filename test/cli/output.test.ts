import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { PROGRAM, setUpCli } from "../support/cli";
import { FILE } from "../support/script";

/** Runs a line of shell, in which `show` prints a stored review that is over a kilobyte long. */
async function inShell(line: string) {
  const { cli, root } = await setUpCli();
  await cli(`review ${FILE} --mode two-pass`);
  const script = `show() { "$node" "$program" show pay --format json; }; ${line}`;
  const env = { PATH: process.env.PATH, node: process.execPath, program: PROGRAM };
  return { root, ...spawnSync("sh", ["-c", script], { cwd: root, env, encoding: "utf8" }) };
}

describe.skipIf(process.platform === "win32")("a report that cannot be written", () => {
  it.skipIf(!existsSync("/dev/full"))("gives 3 and the cause", async () => {
    expect(await inShell("show > /dev/full")).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/could not be written.*ENOSPC/),
    });
  });

  it("leaves none of itself in a file that had room for a part", async () => {
    const { status, root } = await inShell("echo Earlier > out; ulimit -f 1; show >> out");
    expect([status, readFileSync(join(root, "out"), "utf8")]).toEqual([3, "Earlier\n"]);
  });

  it("is no error when the reader has closed the pipe", async () => {
    expect((await inShell('{ show; echo "Exit $?" >&2; } | true')).stderr).toBe("Exit 0\n");
  });
});
