import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { citationChecker } from "../../src/engine/citations";
import { materialOf } from "../../src/engine/prompts/material";
import type { Workspace } from "../../src/workspace/workspace";
import { createReader } from "../../src/workspace/tools/reader";
import { git, gitRepository, writeFiles } from "../support/folders";
import { numbered, snapshotOf, STAGED, workspaceAt } from "./workspace";

async function stage(
  before: Record<string, string>,
  edit: (root: string) => void,
  overrides?: Partial<Workspace>,
) {
  const root = gitRepository(before);
  edit(root);
  git(root, "add", "--all");
  const workspace = workspaceAt(root, overrides);
  const snapshot = await snapshotOf(workspace, STAGED);
  return { snapshot, reader: createReader(workspace, snapshot) };
}
const touch = (root: string) => writeFiles(root, { "new.ts": "new\n" });

describe("findSymbol", () => {
  const FILES = {
    "card.ts": "class Card {\n  // Charges.\n  pay() {\n    return 1;\n  }\n}\n",
    "cash.ts": "class Cash {\n  pay() {\n    return 2;\n  }\n}\n",
    "till.ts": "function close(card) {\n  card.pay();\n  repay();\n}\n",
  };

  it("shows whole definitions, and each use with its function", async () => {
    const { text, shown } = await (await stage(FILES, touch)).reader.findSymbol("pay");
    expect(text).toContain("Defined in card.ts:\n2|   // Charges.\n3|   pay() {\n4|     return 1;\n5|   }\n");
    expect(text).toMatch(/Used in:\ntill\.ts:2\| card\.pay\(\); {2}\[in close, lines 1-4\]$/);
    expect(shown).toEqual([
      { path: "card.ts", lines: { start: 2, end: 5 } },
      { path: "cash.ts", lines: { start: 2, end: 4 } },
    ]);
  });

  it("shows a long definition to its end", async () => {
    const { reader } = await stage({ "long.ts": `function run() {\n${"  step();\n".repeat(300)}}\n` }, touch);
    expect((await reader.findSymbol("run")).shown).toEqual([
      { path: "long.ts", lines: { start: 1, end: 302 } },
    ]);
  });

  it("takes a class before the name, and says when there is nothing to find", async () => {
    const { reader } = await stage(FILES, touch);
    expect((await reader.findSymbol("Cash.pay()")).shown).toEqual([
      { path: "cash.ts", lines: { start: 2, end: 4 } },
    ]);
    expect(await reader.findSymbol("refund")).toMatchObject({
      text: "No file mentions that name.",
      isError: false,
    });
    expect(await reader.findSymbol("+")).toMatchObject({ isError: true });
  });
});

describe("the base side", () => {
  const rename = (root: string) => {
    git(root, "mv", "old.ts", "new.ts");
    writeFiles(root, { "new.ts": `first\n${numbered(30).replace("line 20\n", "")}` });
  };

  it("can be read by either name of a renamed file", async () => {
    const { reader } = await stage({ "old.ts": numbered(30), "same.ts": "same\n" }, rename);
    for (const path of ["old.ts", "new.ts"]) {
      expect(await reader.readBase(path, 19, 21)).toMatchObject({
        text: "19| line 19\n20| line 20\n21| line 21",
        shown: [],
      });
    }
    expect((await reader.readBase("same.ts")).text).toBe("1| same");
  });

  it.each(["line 20", "line 19\nline 20\nline 21"])("can be cited: %j", async (quote) => {
    const { snapshot, reader } = await stage({ "old.ts": numbered(30) }, rename);
    const [checked] = await citationChecker(
      snapshot,
      reader,
    )([{ file: "old.ts", line_start: 19, line_end: 21, quote }]);
    expect(checked?.citation).toMatchObject({
      kind: "checked",
      file: "new.ts",
      lines: { start: 21, end: 21 },
      exact: false,
    });
  });
});

describe("installed dependencies", () => {
  const install = (root: string) => {
    touch(root);
    writeFiles(root, {
      "node_modules/pad/index.js": "function pad() {}\n",
      "node_modules/pad/.npmrc": "private",
      ".venv/lib/python3.12/site-packages/six.py": "def add():\n    pass\n",
      "local/notes.txt": "private",
    });
    symlinkSync(join(root, "local"), join(root, "node_modules/local"));
  };
  const IGNORE = { ".gitignore": "node_modules/\n.venv/\nlocal/\n" };

  it("cannot be read by default", async () => {
    const { snapshot, reader } = await stage(IGNORE, install);
    expect((await reader.readFile("node_modules/pad/index.js")).isError).toBe(true);
    expect((await reader.search("pad", "node_modules")).isError).toBe(true);
    expect(materialOf(snapshot, "")).not.toContain("node_modules");
  });

  it("can be read and searched by folder when the user allows it", async () => {
    const { snapshot, reader } = await stage(IGNORE, install, { readDependencies: true });
    expect(materialOf(snapshot, "")).toContain('"node_modules/"\n\n".venv/lib/python3.12/site-packages/"');
    expect((await reader.readFile("node_modules/pad/index.js")).text).toBe("1| function pad() {}");
    expect((await reader.findSymbol("add", ".venv/lib/python3.12/site-packages")).text).toContain(
      "2|     pass",
    );
    expect((await reader.search("pad")).text).toMatch(/^No matches/);
  });

  it("open no secret file and no other ignored folder", async () => {
    const { reader } = await stage(IGNORE, install, { readDependencies: true });
    for (const path of [
      "node_modules/pad/.npmrc",
      "node_modules/local/notes.txt",
      "node_modules/../local/notes.txt",
    ]) {
      expect((await reader.readFile(path)).isError, path).toBe(true);
    }
    expect((await reader.search("private", "node_modules")).text).toMatch(/^No matches/);
  });
});
