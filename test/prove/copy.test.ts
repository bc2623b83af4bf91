import { chmodSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { describeInSandbox, reviewed, sandboxOf } from "./support";

const LIST = "find . ! -type d | sort | xargs";
const PASSWORD = 'const password = "q8Zr2LmX9vKp4Tw7";';

describeInSandbox("the copy", () => {
  it("has no secret, ignored or excluded file, no history and no link that leads out, on either side", async () => {
    const root = gitRepository({
      "a.js": "old\n",
      ".env": "A=1\n",
      "private/b.js": "b\n",
      ".gitignore": "*.log\n",
    });
    writeFiles(root, { "run.sh": "echo ran\n", "debug.log": "log\n" });
    chmodSync(join(root, "run.sh"), 0o755);
    symlinkSync("a.js", join(root, "inner"));
    symlinkSync(".env", join(root, "to-secret"));
    symlinkSync(tempFolder({ file: "" }), join(root, "out"));
    git(root, "add", "--all");
    git(root, "commit", "--message=More");
    writeFiles(root, { "a.js": "new\n" });
    const sandbox = await (
      await reviewed(root, { kind: "changes", scope: "uncommitted" }, { exclude: ["private/"] })
    )();

    expect(sandbox).toMatchObject({ hasBase: true, notes: [] });
    for (const [side, text] of [
      ["reviewed", "new"],
      ["base", "old"],
    ] as const) {
      const { output } = await (await sandbox.copy(side)).run(`${LIST}; cat inner; ./run.sh`);
      expect(output).toBe(`./.gitignore ./a.js ./inner ./run.sh\n${text}\nran\n`);
    }
  });

  it.each(["staged", "commit"] as const)("of %s changes is not the working tree", async (scope) => {
    const root = gitRepository({ "a.js": "old\n", "b.js": "old\n" });
    writeFiles(root, { "a.js": "reviewed\n" });
    git(root, "add", "--all");
    if (scope === "commit") git(root, "commit", "--message=Change");
    writeFiles(root, { "a.js": "later\n", "b.js": "later\n", "c.js": "later\n" });
    const sandbox = await (await reviewed(root, { kind: "changes", scope, revision: "HEAD" }))();
    expect((await (await sandbox.copy()).run("cat *")).output).toBe("reviewed\nold\n");
  });

  it("has the reviewed text of files that were unsaved or have changed since, without the snapshot's masks", async () => {
    const root = gitRepository({ "a.js": "", "gone.js": "gone\n", "unsaved.js": "saved\n" });
    writeFiles(root, { "a.js": `${PASSWORD}\r\nreviewed\r\n`, "lost.js": `${PASSWORD}\n` });
    rmSync(join(root, "gone.js"));
    const buffers = new Map([[join(root, "unsaved.js"), "unsaved\n"]]);
    const open = await reviewed(root, { kind: "changes", scope: "uncommitted" }, { buffers });
    writeFiles(root, { "a.js": `later\r\n${PASSWORD}\r\n`, "gone.js": "back\n" });
    rmSync(join(root, "lost.js"));

    const sandbox = await open();
    const copy = await sandbox.copy();
    expect(String(await copy.read("a.js"))).toBe(`${PASSWORD}\r\nreviewed\r\n`);
    expect(String(await copy.read("unsaved.js"))).toBe("unsaved\n");
    expect(await copy.read("gone.js")).toBeUndefined();
    expect(sandbox.notes).toEqual([expect.stringContaining("reviewed of lost.js.")]);
    expect((await copy.run(`head -1 a.js | cut -d'"' -f2`)).output).toBe("[MASKED]\n");
  });

  it("of a standalone file has only that file", async () => {
    const sandbox = await sandboxOf(tempFolder({ "a.js": "a\n", "b.js": "b\n" }), { standalone: true });
    expect(sandbox.hasBase).toBe(false);
    expect((await (await sandbox.copy()).run(LIST)).output).toBe("./a.js\n");
  });

  it("is new each time, and keeps its files from one command to the next", async () => {
    const sandbox = await sandboxOf(tempFolder({ "a.js": "a\n" }));
    const used = await sandbox.copy();
    await used.write("test/b.js", "b\n");
    await used.run("echo c | tee a.js /tmp/c ~/c");
    const read = "cat a.js test/b.js /tmp/c ~/c 2>/dev/null";
    const results = await Promise.all([used.run(read), (await sandbox.copy()).run(read)]);
    expect(results.map(({ output }) => output)).toEqual(["c\nb\nc\nc\n", "a\n"]);
  });

  it("shows dependencies read-only, without their secrets and caches, and with the workspace's packages copied", async () => {
    const root = gitRepository({ "a.js": "a\n", "own/index": "own\n", ".gitignore": "node_modules\n" });
    const installed = {
      "@s/p/index": "p\n",
      "@s/p/.env": "A=1\n",
      ".cache/built": "built\n",
      ".bin/tool": "echo tool",
    };
    writeFiles(join(root, "node_modules"), installed);
    chmodSync(join(root, "node_modules/.bin/tool"), 0o755);
    symlinkSync("../own", join(root, "node_modules/own"));
    writeFiles(root, { ".venv/pyvenv.cfg": "", ".venv/editable.pth": join(root, "own/index") });
    const copy = await (await sandboxOf(root)).copy();
    await copy.write("own/index", "fixed\n");

    const works =
      "tool && cat node_modules/{@s/p,own}/index $(cat .venv/editable.pth) && mkdir node_modules/.cache";
    expect(await copy.run(works)).toMatchObject({ exitCode: 0, output: "tool\np\nfixed\nfixed\n" });
    expect((await copy.run("touch node_modules/@s/p/index .venv/x")).output.match(/Read-only/g)).toHaveLength(
      2,
    );
    expect((await copy.run("grep -Rs -e A=1 -e built node_modules")).output).toBe("");
  });

  it("does not follow a link that a command left, to read, write or mount", async () => {
    const outside = tempFolder({ file: "outside\n" });
    const root = tempFolder({ "a.js": "a\n" });
    mkdirSync(join(root, "node_modules"));
    const copy = await (await sandboxOf(root)).copy();
    await copy.run(`ln -s ${outside} out; ln -s ${outside}/new dangling; mkfifo pipe`);
    for (const path of ["out/file", "dangling", "pipe", "../file"]) {
      await expect(copy.read(path)).rejects.toThrow("not a file in the copy");
      await expect(copy.write(path, "")).rejects.toThrow("not a file in the copy");
    }
    await expect(copy.write("a.js/b.js", "")).rejects.toThrow("Could not write a.js/b.js");
    await copy.run("chmod 0 node_modules");
    expect((await copy.run(`mv node_modules moved && ln -s ${outside} node_modules`)).exitCode).toBe(0);
    expect((await copy.run("test ! -L node_modules")).exitCode).toBe(0);
    expect(readdirSync(outside)).toEqual(["file"]);
    expect(existsSync(join(root, "moved"))).toBe(false);
  });
});
