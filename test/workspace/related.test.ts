import { describe, expect, it } from "vitest";
import { materialOf } from "../../src/engine/prompts/material";
import { gitRepository, tempFolder, writeFiles } from "../support/folders";
import { pathsOf, snapshotOf, UNCOMMITTED } from "./workspace";

async function after(files: Record<string, string>, path: string, from: string, to: string) {
  const root = gitRepository(files);
  writeFiles(root, { [path]: files[path]!.replace(from, to) });
  const snapshot = await snapshotOf(root, UNCOMMITTED);
  return { snapshot, material: materialOf(snapshot, "") };
}

describe("a name", () => {
  it.each<[string, Record<string, string>, string[]]>([
    [
      "a/main.ts",
      {
        "a/main.ts":
          'import { parseDate } from "../b/util";\nimport { formatDate } from "dates";\nparseDate(formatDate());',
        "a/util.ts": "export function parseDate() {}\nexport function formatDate() {}",
        "b/util.ts": "export function parseDate() {}",
      },
      ["b/util.ts"],
    ],
    [
      "app/main.py",
      {
        "app/main.py": "import json\nfrom store.db import connect\nconnect(json.load_all())",
        "app/db.py": "def connect():\n    pass\nclass A:\n    def load_all(self):\n        pass",
        "store/db.py": "def connect():\n    pass",
      },
      ["store/db.py"],
    ],
    [
      "a/a.go",
      {
        "a/a.go": 'package a\nimport (\n\t"os"\n\t"shop/x/db"\n)\nfunc f() { db.Open(os.Stat()) }',
        "a/b.go": "package a\nfunc Stat() {}\nfunc Open() {}",
        "x/db/db.go": "package db\nfunc Open() {}",
        "y/db/db.go": "package db\nfunc Open() {}",
      },
      ["x/db/db.go"],
    ],
    ["a.c", { "a.c": "int f(void) { return MAX_LENGTH; }", "b.c": "#define MAX_LENGTH 3" }, []],
  ])("in %s leads where its import, package or file says", async (path, files, expected) => {
    const { related = [] } = await snapshotOf(tempFolder(files), path);
    expect(pathsOf(related)).toEqual(expected);
  });

  it("leads on to what a called function calls", async () => {
    const { material } = await after(
      {
        "a.c": "void f(void)\n{\n  stop();\n}\n",
        "b.c": "void save(void)\n{\n  flush_all();\n}\n",
        "c.c": "void flush_all(void)\n{\n  deciding();\n}\n",
      },
      "a.c",
      "stop",
      "save",
    );
    expect(material).toContain("deciding();");
  });

  it("leads to the readers of a field that the change sets, and to its page in the manual", async () => {
    const { material } = await after(
      {
        "job.h": "struct job {\n  int poll_interval_ms;\n};\n",
        "set.c": "void set(struct job *job)\n{\n  job->poll_interval_ms = 1;\n}\n",
        "run.c": "void run(struct job *job)\n{\n  wait(9 / job->poll_interval_ms);\n}\n",
        "docs/poll-interval.md": "Zero turns polling off.\n",
      },
      "set.c",
      "= 1",
      "= 0",
    );
    expect(material).toContain("wait(9 / job->poll_interval_ms)");
    expect(material).toContain("Zero turns polling off.");
  });
});

it("shows what the manual says of an option's special values, and not what every page says", async () => {
  const page = (text: string) =>
    `${"Words.\n".repeat(40)}${text}\n${"\n".repeat(9)}It returns 0 on success.\n`;
  const { material } = await after(
    {
      "set.c": "void set(int key)\n{\n  switch(key) {\n  case OPT_DEPTH:\n    go(1, OPT_WIDTH);\n  }\n}\n",
      "docs/OPT_DEPTH.md": page("Set it to -1 for no limit."),
      "docs/OPT_WIDTH.md": page("It is in columns."),
    },
    "set.c",
    "go(1",
    "go(2",
  );
  expect(material).toContain("-1 for no limit");
  expect(material).not.toContain("on success");
});

it("shows the stub of a function whose head changes", async () => {
  const header = `#ifdef TIMES\nvoid touch(int a, int b);\n${"/* . */\n\n".repeat(20)}#else\n#define touch(a, b) 0\n#endif\n`;
  const { material } = await after({ "a.h": header }, "a.h", "int a, int b", "int a");
  expect(material).toContain("#define touch(a, b) 0");
});

describe("sibling sites", () => {
  it("are not the places that use its neighbours as plain words", async () => {
    const { snapshot } = await after(
      {
        "box.h": "struct box {\n  int size;\n  int error;\n};\n",
        "guide.md": "A wrong size is an error.\n",
        "options.md": "Set `size` and `error`.\n",
      },
      "box.h",
      "};",
      "  int depth;\n};",
    );
    expect(snapshot.files[0]?.siblings?.[0]?.sites).toEqual([{ path: "options.md", line: 1 }]);
  });

  it("are the places that handle a new field's neighbours and not the field", async () => {
    const handle = (name: string, fields: string[]) =>
      `void ${name}(struct user *u)\n{\n${fields.map((field) => `  ${name}_one(u->${field});\n`).join("")}}\n`;
    const { snapshot, material } = await after(
      {
        "user.h": "struct user {\n  char *full_name;\n  char *home_dir;\n};\n",
        "user.c":
          handle("release", ["full_name", "home_dir"]) + handle("copy", ["full_name", "home_dir", "shell"]),
        "manual.md": "Set `--full-name` and `--home-dir`.\n",
        "other.c": handle("greet", ["age"]),
      },
      "user.h",
      "};",
      "  char *shell;\n};",
    );
    const sites = [
      { path: "user.c", line: 3 },
      { path: "manual.md", line: 1 },
    ];
    expect(snapshot.files[0]?.siblings).toEqual([
      { name: "shell", neighbours: ["full_name", "home_dir"], sites },
    ]);
    expect(material).toContain('adds shell beside full_name, home_dir. See "user.c":3, "manual.md":1.');
    expect(material).toContain("release_one(u->home_dir)");
  });

  it.each([
    [
      "a case",
      'switch (kind) {\n  case "card":\n    a();\n  case "cash":\n    b();\n}\n',
      '  case "gift":\n    c();\n',
    ],
    ["an option", "const DEFAULTS = {\n  card: 1,\n  cash: 2,\n};\n", "  gift: 3,\n"],
    ["a member of an enum", "enum Kind {\n  card,\n  cash,\n}\n", "  gift,\n"],
  ])("are found for %s", async (_, text, added) => {
    const key = "function keyOf(one) {\n  return [one.card, one.cash];\n}\n";
    const { snapshot } = await after({ "a.ts": text, "key.ts": key }, "a.ts", "\n}", `\n${added}}`);
    expect(snapshot.files[0]?.siblings).toMatchObject([
      { name: "gift", sites: [{ path: "key.ts", line: 2 }] },
    ]);
  });
});
