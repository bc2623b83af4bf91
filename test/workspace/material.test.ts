import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { materialOf } from "../../src/engine/prompts/material";
import { estimateTokens } from "../../src/protocol/usage";
import { Codebase } from "../../src/workspace/material/codebase";
import { openFiles } from "../../src/workspace/files/files";
import { chooseMaterial } from "../../src/workspace/material/choose-material";
import { findHunks } from "../../src/workspace/snapshot/hunks";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { against, numbered, pathsOf, snapshotOf, STAGED, UNCOMMITTED, workspaceAt } from "./workspace";

const LICENCE = "/*\n * Copyright 2020 Shop. Licensed under the MIT licence.\n */\n\n";
const steps = (name: string, count: number) =>
  Array.from({ length: count }, (_, n) => `  log("${name} step ${n}");\n`).join("");
const func = (name: string, body = "", length = 6) =>
  `export function ${name}(cents) {\n${steps(name, length)}${body}}\n\n`;

const SHOP = {
  "src/refund.ts": `${LICENCE}import { toCents } from "./money";\n\n${func("audit")}${func("refund", "  return cents;\n", 120)}${func("archive")}`,
  "src/money.ts": LICENCE + func("toCents") + func("toEuros"),
  "src/routes.ts": `import { refund } from "./refund";\n\n${func("postRefund", "  refund(cents);\n")}${func("getHealth")}`,
  "src/other.ts": func("toCents") + func("unrelated"),
  "test/refund.test.ts":
    'import { refund } from "../src/refund";\n\nit("refunds in full", () => {\n  refund(5);\n});\n\n\n\nit("boots", () => {\n  boot();\n});\n',
};
const EDIT = { "src/refund.ts": SHOP["src/refund.ts"].replace("return cents;", "return toCents(cents);") };

async function materialAfter(before: Record<string, string>, after: Record<string, string>) {
  const root = gitRepository(before);
  writeFiles(root, after);
  return materialOf(await snapshotOf(root, UNCOMMITTED), "");
}

describe("the material for a change", () => {
  it("has the lines around an edit, definitions, callers and tests, and nothing else", async () => {
    const material = await materialAfter(SHOP, EDIT);
    for (const text of [
      "export function refund(cents)",
      "refund step 119",
      "import { toCents }",
      "toCents step 5",
      "postRefund step 0",
      "refunds in full",
    ]) {
      expect(material).toContain(text);
    }
    for (const text of [
      "Copyright",
      "refund step 0",
      "audit step",
      "archive step",
      "toEuros",
      "getHealth",
      "src/other.ts",
      "boots",
    ]) {
      expect(material).not.toContain(text);
    }
  });

  it("has the callers of a function that the change removes", async () => {
    const after = {
      "src/refund.ts": SHOP["src/refund.ts"].replace(/export function refund[^]*?\n}\n\n/, ""),
    };
    const material = await materialAfter(SHOP, after);
    expect(material).toContain("postRefund step 0");
    expect(material).toContain("-| export function refund");
    expect(material).not.toContain("audit step 0");
  });

  it("has the code that calls a new function through the field that holds it", async () => {
    const table = (entry: string) => `const struct driver tape = {\n    .open = tape_open,\n${entry}};\n`;
    const material = await materialAfter(
      {
        "tape.c": table(""),
        "backup.c": "void backup(struct job *job)\n{\n    reserve(job->driver->free_space(job));\n}\n",
      },
      {
        "tape.c": `static int tape_left(struct job *job)\n{\n    return 0;\n}\n\n${table("    .free_space = tape_left,\n")}`,
      },
    );
    expect(material).toContain("reserve(job->driver->free_space(job))");
  });

  it("has the author's description and the commit messages, masked and quoted", async () => {
    const root = gitRepository(SHOP);
    git(root, "switch", "--create", "topic");
    writeFiles(root, EDIT);
    git(root, "commit", "--all", "--cleanup=verbatim", "--message=Refund in cents\n\n# The artifact");
    const snapshot = await snapshotOf(root, against("main"), {
      intent: `Use password = "${"hunter" + "2"}"`,
    });
    expect(materialOf(snapshot, "")).toContain(
      '> Use password = "[MASKED]"\n> \n> Refund in cents\n> \n> # The artifact\n',
    );
  });

  it("has no text of a pure rename", async () => {
    const root = gitRepository(SHOP);
    git(root, "mv", "src/money.ts", "src/cash.ts");
    const material = materialOf(await snapshotOf(root, STAGED), "");
    expect(material).toContain('"src/cash.ts" (renamed from "src/money.ts")');
    expect(material).not.toMatch(/^\d+\|/m);
  });

  it("shows a licence header that the change edits", async () => {
    const material = await materialAfter(SHOP, {
      "src/money.ts": SHOP["src/money.ts"].replace("MIT", "GPL"),
    });
    expect(material).toContain("GPL");
  });

  it("takes related code from the revision under review", async () => {
    const root = gitRepository(SHOP);
    writeFiles(root, EDIT);
    git(root, "add", "--all");
    writeFiles(root, { "src/money.ts": func("toCents", "  unstaged();\n") });
    const material = materialOf(await snapshotOf(root, STAGED), "");
    expect(material).toContain("toCents step 5");
    expect(material).not.toContain("unstaged");
  });

  it("masks related code, and leaves out what is excluded", async () => {
    const root = gitRepository({
      ...SHOP,
      "src/money.ts": func("toCents", `  const password = "${"hunter" + "2"}";\n`),
    });
    writeFiles(root, EDIT);
    const material = materialOf(
      await snapshotOf(workspaceAt(root, { exclude: ["routes.ts"] }), UNCOMMITTED),
      "",
    );
    expect(material).toContain('password = "[MASKED]"');
    expect(material).not.toContain("postRefund");
  });

  it("finds a distant caller in a workspace that is too large to read", async () => {
    const crowd = Object.fromEntries(
      Array.from({ length: 1_600 }, (_, n) => [`src/crowd/f${n}.ts`, "cents;\n"]),
    );
    const caller = `import { refund } from "../src/refund";\n${func("nightly", "  refund(1);\n")}`;
    expect(await materialAfter({ ...SHOP, ...crowd, "worker/jobs.ts": caller }, EDIT)).toContain(
      "nightly step 0",
    );
  });

  it("shows every added and removed line, whatever the text and the budget", async () => {
    const line = fc.constantFrom(
      "function a() {",
      "class B {",
      "  m() {",
      "  x(1);",
      "  }",
      "}",
      "",
      "// note",
      "const c = [",
    );
    const lines = fc.array(line, { maxLength: 40, size: "max" });
    const property = fc.asyncProperty(
      lines,
      lines,
      fc.constantFrom("a.ts", "a.lua", "a.md"),
      fc.nat(300),
      async (before, after, path, budget) => {
        const hunks = await findHunks(before, after, before);
        const file = {
          path,
          text: after.map((text) => `${text}\n`).join(""),
          shown: [],
          change: { status: "modified" as const, hunks },
        };
        const chosen = await chooseMaterial(new Codebase(undefined, [file]), [file], { budget });
        const material = materialOf({ ...EMPTY_SNAPSHOT, ...chosen }, "");
        expect(material.match(/^-\|/gm)?.length ?? 0).toBe(hunks.flatMap(({ removed }) => removed).length);
        expect(material.match(/^\d+\+\|/gm)?.length ?? 0).toBe(
          hunks.reduce((sum, { added }) => sum + added, 0),
        );
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it.each([200, 300, 700])("keeps to a budget of %i tokens", async (budget) => {
    const root = gitRepository(SHOP);
    writeFiles(root, EDIT);
    const snapshot = await snapshotOf(root, UNCOMMITTED);
    const chosen = await chooseMaterial(
      new Codebase(await openFiles(workspaceAt(root)), snapshot.files),
      snapshot.files,
      { budget },
    );
    const size =
      materialOf({ ...EMPTY_SNAPSHOT, ...chosen }, "").length - materialOf(EMPTY_SNAPSHOT, "").length;
    expect(estimateTokens(size)).toBeLessThanOrEqual(budget);
    expect(estimateTokens(size)).toBeGreaterThan(budget / 4);
  });
});

const EMPTY_SNAPSHOT = {
  ...{ kind: "changes" as const, subject: "", title: "", prose: false },
  ...{ files: [], supplied: [], rules: [], exclude: [], notReviewed: [], notes: [] },
};

describe("the material for a file or a selection", () => {
  it("has the file without its licence, and the code around it", async () => {
    const material = materialOf(await snapshotOf(tempFolder({ ...SHOP, ...EDIT }), "src/refund.ts"), "");
    for (const text of ["audit step 0", "archive step 5", "toCents step 0", "postRefund step 0"])
      expect(material).toContain(text);
    expect(material).not.toContain("Copyright");
  });

  it.each([
    ["a.c", "// Copyright 2020 Shop\n# define LIMIT 0\nint x;\n", 2],
    ["a.ts", "/* Copyright 2020 Shop */ run();\nstop();\n", 1],
    ["a.ts", "/** Checks a licence key. */\nexport function check() {}\n", 1],
    ["a.md", "# Copyright\n\nOurs.\n", 1],
    ["a.py", "# Copyright 2020 Shop\n\nrun()\n", 3],
  ])("takes nothing but a comment for the licence of %s: %j", async (path, text, start) => {
    expect((await snapshotOf(tempFolder({ [path]: text }), path)).files[0]?.shown[0]?.start).toBe(start);
  });

  it("has the whole function around a selection", async () => {
    const root = tempFolder(SHOP);
    const snapshot = await snapshotOf(root, {
      kind: "selection",
      path: join(root, "src/refund.ts"),
      lines: { start: 70, end: 71 },
    });
    expect(snapshot.files[0]?.shown).toEqual([{ start: 16, end: 138 }]);
  });

  it.each([
    ["a.js", 'const { pay_now } = require("./b");\npay_now();', "b.js", "function pay_now() {}"],
    ["pkg/a.py", "from . import db\ndb.connect()", "pkg/db.py", "def connect():\n    pass"],
    [
      "a/a.go",
      'package a\nimport "shop/db"\nfunc f() { db.Open() }',
      "db/open.go",
      "package db\nfunc Open() {}",
    ],
    ["src/a.rs", "use crate::db::open;\nfn f() { open(); }", "src/db.rs", "pub fn open() {}"],
    [
      "A.java",
      "class A { void f() { Pool.open(); } }",
      "Pool.java",
      "class Pool {\n  static void open() {}\n}",
    ],
    ["a.c", "void f(void) { db_open(); }", "lib/db.c", "void db_open(void) {}"],
    ["A.cs", "class A { void F() { Pool.Open(); } }", "Pool.cs", "class Pool {\n  static void Open() {}\n}"],
    ["a.rb", "Pool.new.open", "pool.rb", "class Pool\n  def open\n  end\nend"],
    ["a.php", "<?php\ndb_open();", "db.php", "<?php\nfunction db_open() {}"],
    ["a.sh", ". ./lib.sh\ndeploy now", "lib.sh", "deploy() {\n  true\n}"],
    ["a.lua", "db.open_pool()", "db.lua", "function M.open_pool()\n  return 1\nend"],
    ["docs/a.md", "See [the plan](../the%20plan.md#goals).", "the plan.md", "# Goals"],
    ["ci.yml", "run: node scripts/sync.js", "scripts/sync.js", "sync();"],
  ])("finds what %s uses", async (path, text, dependency, definition) => {
    const { related = [] } = await snapshotOf(
      tempFolder({ [path]: text, [dependency]: definition, "notes.txt": numbered(3) }),
      path,
    );
    expect(pathsOf(related)).toEqual([dependency]);
  });
});
