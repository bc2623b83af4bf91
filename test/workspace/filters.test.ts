import { utimesSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createReader } from "../../src/workspace/tools/reader";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { against, pathsOf, reasonsOf, snapshotOf, STAGED, UNCOMMITTED, workspaceAt } from "./workspace";

describe("a file that git encrypts", () => {
  it.each(["git-crypt", "git-crypt-production", "crypt"])(
    "is a secret file with filter=%s",
    async (filter) => {
      const root = gitRepository({
        ".gitattributes": `deploy/** filter=${filter}\n`,
        "deploy/keys.yml": "old\n",
      });
      writeFiles(root, {
        "deploy/keys.yml": "canary\n",
        "deploy/new.yml": "canary\n",
        "a.md": "[a](deploy/keys.yml)",
      });
      for (const target of [UNCOMMITTED, "."]) {
        const snapshot = await snapshotOf(root, target);
        expect(reasonsOf(snapshot)).toEqual({
          "deploy/keys.yml": "may hold secrets",
          "deploy/new.yml": "may hold secrets",
        });
        expect(JSON.stringify(snapshot)).not.toContain("canary");
        const reader = createReader(workspaceAt(root), snapshot);
        expect(await reader.source("deploy/keys.yml")).toBeUndefined();
        expect((await reader.search("canary")).text).toMatch(/^No matches/);
      }
      await expect(snapshotOf(root, "deploy/keys.yml")).rejects.toMatchObject({ kind: "needs-confirmation" });
    },
  );

  it("stays secret in the change that removes its attribute", async () => {
    const root = gitRepository({
      ".gitattributes": '*.yml filter=sops\r\n"/app/my keys" diff=crypt filter=crypt\n# *.ts filter=crypt\n',
      "app/.gitattributes": "open.yml !filter\n",
    });
    git(root, "switch", "--create", "topic");
    writeFiles(root, { ".gitattributes": "", "app/a/k.yml": "canary\n", "app/my keys": "canary\n" });
    writeFiles(root, { "app/open.yml": "a\n", "app/a.ts": "a\n" });
    git(root, "add", "--all");
    for (const target of [UNCOMMITTED, STAGED, against("main")]) {
      if (target !== UNCOMMITTED && target !== STAGED) git(root, "commit", "--message=Decrypt");
      const snapshot = await snapshotOf(join(root, "app"), target);
      expect(pathsOf(snapshot.files)).toEqual(["a.ts", "open.yml"]);
      expect(reasonsOf(snapshot)).toEqual({ "a/k.yml": "may hold secrets", "my keys": "may hold secrets" });
    }
  });

  it("is secret in a commit that is not checked out, and a gap if that commit marks an existing file", async () => {
    const root = gitRepository({ "auth.ts": "a\n" });
    git(root, "switch", "--create", "topic");
    const attributes = "auth.ts filter=crypt\nkeys filter=crypt\n";
    writeFiles(root, { ".gitattributes": attributes, "auth.ts": "b\n", keys: "canary\n" });
    git(root, "add", "--all");
    git(root, "commit", "--message=Encrypt");
    git(root, "switch", "main");
    expect(
      reasonsOf(await snapshotOf(root, { kind: "changes", scope: "commit", revision: "topic" })),
    ).toEqual({
      "auth.ts": expect.stringMatching(/^GAP made a secret file/),
      keys: "may hold secrets",
    });
  });

  it("is known in a repository inside the workspace", async () => {
    const root = tempFolder({ "a.ts": "a\n" });
    git(root, "clone", gitRepository({ ".gitattributes": "keys filter=crypt\n", keys: "canary\n" }), "inner");
    expect(reasonsOf(await snapshotOf(root, "."))).toEqual({ "inner/keys": "may hold secrets" });
  });
});

describe("a file under a clean filter", () => {
  const TEXT = "const limit = 1;\nlocal note\nrun(limit);\n";

  function filtered(command: string) {
    const root = gitRepository({ ".gitattributes": "*.ts filter=tidy\n", other: "a\n" });
    git(root, "config", "filter.tidy.clean", command);
    writeFiles(root, { "a b.ts": TEXT });
    git(root, "add", "--all");
    git(root, "commit", "--message=Add");
    writeFiles(root, { other: "b\n" });
    return root;
  }

  it.each([
    ["sed /local/d", TEXT],
    ["gzip -n", TEXT],
    ["sed /local/d", TEXT.replace("1", "2")],
    ["tr a-z A-Z", TEXT.replace(/\w/g, "z")],
  ])("is a gap while it has its recorded size, until it is staged: %s", async (command, text) => {
    const root = filtered(command);
    writeFiles(root, { "a b.ts": text });
    utimesSync(join(root, "a b.ts"), 1, 1);
    expect(reasonsOf(await snapshotOf(root, UNCOMMITTED))).toEqual({
      "a b.ts": expect.stringMatching(/^GAP/),
    });
    if (command === "gzip -n") return;
    git(root, "add", "a b.ts");
    const staged = await snapshotOf(root, UNCOMMITTED);
    expect([pathsOf(staged.files), staged.notReviewed]).toEqual([
      text === TEXT ? ["other"] : ["a b.ts", "other"],
      [],
    ]);
  });

  it("is reviewed when its size has changed", async () => {
    const root = filtered("sed /local/d");
    writeFiles(root, { "a b.ts": `${TEXT}more();\n` });
    expect(pathsOf((await snapshotOf(root, UNCOMMITTED)).files)).toEqual(["a b.ts", "other"]);
  });
});

describe("ignore rules", () => {
  it("hide neither what git tracks nor what it lists, from a folder's review or from the tools", async () => {
    const root = gitRepository({ "build/release.sh": "tracked\n" });
    git(root, "config", "core.ignoreCase", "false");
    writeFiles(root, {
      ".gitignore": "build/\ntemp\n",
      "build/out": "ignored\n",
      "src/Temp/a.cs": "listed\n",
    });
    const snapshot = await snapshotOf(root, ".");
    expect(pathsOf(snapshot.files)).toEqual([".gitignore", "build/release.sh", "src/Temp/a.cs"]);
    expect(reasonsOf(snapshot)).toEqual({ "build/out": "ignored by git" });
    const reader = createReader(workspaceAt(root), await snapshotOf(root, ".gitignore"));
    expect((await reader.listFiles()).text.split("\n")).toEqual(pathsOf(snapshot.files));
  });
});
