import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { materialOf } from "../../src/engine/prompts/material";
import { baseText } from "../../src/protocol/base-text";
import { type ArtifactFile, splitLines } from "../../src/protocol/snapshot";
import { chooseMaterial } from "../../src/workspace/material/choose-material";
import { Codebase } from "../../src/workspace/material/codebase";
import { separateIndentation } from "../../src/workspace/material/white-space";
import { findHunks } from "../../src/workspace/snapshot/hunks";

const SNAPSHOT = {
  ...{ kind: "changes" as const, subject: "", title: "", prose: false },
  ...{ supplied: [], rules: [], exclude: [], notReviewed: [], notes: [] },
};

async function chosen(...edits: [path: string, before: string, after: string][]) {
  const given: ArtifactFile[] = [];
  for (const [path, before, text] of edits) {
    const hunks = await findHunks(splitLines(before), splitLines(text), splitLines(before));
    given.push(await separateIndentation({ path, text, shown: [], change: { status: "modified", hunks } }));
  }
  const { files } = await chooseMaterial(new Codebase(undefined, given), given);
  return { files, material: materialOf({ ...SNAPSHOT, files }, "") };
}

describe("a change of white space", () => {
  /** Another file has the shortest such change, and so is the example. */
  async function isSummarised(path: string, before: string, after: string) {
    const { files } = await chosen(
      ["example.c", "int a;\n\nint b;\n", "int a;\nint b;\n"],
      [path, `${before}\n`, `${after}\n`],
    );
    expect(files[1]?.change?.hunks).not.toEqual([]);
    return files[1]?.summarised?.length === files[1]?.change?.hunks.length;
  }

  it.each([
    ["a.c", "void f() {\n\tgo(a,b);\n}", "void f() {\n  go(a,\n     b);\n}"],
    ["a.ts", "if (a) {\ngo(a+b);\n}", "if (a) {\n  go(a + b);\n}"],
    ["a.py", "def f():\n    go(a,b)  ", "def f():\n    go(a, b)"],
    ["a.sh", "if true; then\n    go\nfi", "if true; then\n  go\nfi"],
    ["a.go", "package a\nvar x=1", "package a\nvar x = 1"],
  ])("is counted in %s: %j", async (path, before, after) => {
    expect(await isSummarised(path, before, after)).toBe(true);
  });

  it.each([
    ["a.py", "if a:\n    b()\n    c()", "if a:\n    b()\nc()"],
    ["a.py", 'x = """\na\nb\n"""', 'x = """\na\n\nb\n"""'],
    ["a.yml", "a:\n  b: 1\n  c: 2", "a:\n  b: 1\nc: 2"],
    ["Makefile", "all:\n\tgo", "all:\n  go"],
    ["a.md", "Text\n\ncode", "Text\n\n    code"],
    ["a.js", "function f() {\n  return a;\n}", "function f() {\n  return\n  a;\n}"],
    ["a.js", "go('a b');", "go('a  b');"],
    ["a.js", "go(/a b/);", "go(/ab/);"],
    ["a.js", "go(`\n a\n`);", "go(`\n  a\n`);"],
    ["a.js", "x = a - -b;", "x = a--b;"],
    ["a.tsx", "const a = <b>x, y</b>;", "const a = <b>x,y</b>;"],
    ["a.c", "int a; // note\nint b;", "int a; // note int b;"],
    ["a.c", "#define A (b)", "#define A(b)"],
    ["a.c", "#define A 1\nint b;", "#define A 1 int b;"],
    ["a.c", "#define A \\\n  go();\nint b;", "#define A \\\n\n  go();\nint b;"],
    ["a.cpp", 'auto a = R"(\n x\n)";', 'auto a = R"(\n  x\n)";'],
    ["a.go", "package a\n//go:embed x\nvar x string", "package a\n// go:embed x\nvar x string"],
    ["a.rs", 'const A: &str = "\n x\n";', 'const A: &str = "\n  x\n";'],
    ["A.java", 'class A { String a = """\n x\n  y\n"""; }', 'class A { String a = """\n x\n y\n"""; }'],
    ["A.cs", 'class A { string a = @"\n x\n"; }', 'class A { string a = @"\n  x\n"; }'],
    ["a.sh", "#!/bin/sh\ngo", "\n#!/bin/sh\ngo"],
    ["a.sh", "rm -r /tmp/a", "rm -r / tmp/a"],
    ["a.sh", "cat <<E\n a\nE", "cat <<E\n  a\nE"],
    ["a.rb", "a = <<E\n a\nE", "a = <<E\n  a\nE"],
    ["a.rb", "go -1", "go - 1"],
    ["a.php", "<pre>\n a\n</pre><?php go();", "<pre>\n  a\n</pre><?php go();"],
    ["a.php", "<?php $a = <<<E\n a\nE;", "<?php $a = <<<E\n  a\nE;"],
    ["a.ts", 'const key = "[MASKED]";', '  const key = "[MASKED]";'],
  ])("is shown where it matters in %s: %j", async (path, before, after) => {
    expect(await isSummarised(path, before, after)).toBe(false);
  });

  it("leaves a real edit among lines that were indented anew", async () => {
    const body = (indent: string, last: string) =>
      ["a();", "b();", "c();", last].map((line) => `${indent}${line}\n`).join("");
    const { material } = await chosen(
      ["example.c", "int a;\n\nint b;\n", "int a;\nint b;\n"],
      [
        "a.c",
        `void f() {\n${body("  ", "d(1);")}}\n`,
        `void f() {\n  if(x) {\n${body("    ", "d(2);")}  }\n}\n`,
      ],
    );
    expect(material).toContain(
      "2+|   if(x) {\n3~|     a();\n4~|     b();\n5~|     c();\n-|   d(1);\n6+|     d(2);\n",
    );
    expect(material).toContain("White space alone changed in 1 place");
  });
});

describe("a repeated edit", () => {
  const calls = (line: (n: number) => string) =>
    Array.from({ length: 8 }, (_, n) => `void f${n}() {\n  ${line(n)}\n}\n\n\n\n`).join("");

  it("is shown once and counted, but for a place that differs", async () => {
    const { files, material } = await chosen([
      "a.c",
      calls((n) => `warn(state, a${n}, b);`),
      calls((n) => (n === 5 ? "warn(b, a5);" : `warn(a${n}, b);`)),
    ]);
    expect(material.match(/^\d+\+\|.*/gm)).toEqual(["2+|   warn(a0, b);", "32+|   warn(b, a5);"]);
    expect(material).toContain(
      "edit at line 2, and no other, is also made in 6 places: 8, 14, 20, 26, 38, 44",
    );
    expect(files[0]?.summarised?.[0]).toEqual({ at: 8, sameAs: { path: "a.c", at: 2 } });
  });

  it("may be a whole line that is rewritten alike many times, but not one that only gains a statement", async () => {
    const script = (line: string) => Array.from({ length: 24 }, (_, n) => `run ${n}\n${line}\n`).join("");
    const before = script("if failed; then note; fi");
    const rewritten = await chosen(["a.sh", before, script("failed && note")]);
    const added = await chosen(["a.sh", before, script("if failed; then note; exit; fi")]);
    expect(rewritten.material).toMatch(/edit at line 2, and no other, is also made in \d\d places/);
    expect(added.files[0]?.summarised).toBeUndefined();
  });

  it.each<[string, (n: number) => string, (n: number) => string]>([
    ["is made to different names", (n) => `go(a${n} < b);`, (n) => `go(a${n} <= b);`],
    ["adds a statement", () => "go();", () => "go();\n  free(p);"],
    ["removes a statement", () => "go(); lock();", () => "go();"],
  ])("is shown each time if it %s", async (_, before, after) => {
    const { files } = await chosen(["a.c", calls(before), calls(after)]);
    expect(files[0]?.summarised).toBeUndefined();
  });
});

it("keeps the base text, and prints each hunk that is not summarised, whatever the change", async () => {
  const line = fc.tuple(
    fc.constantFrom("", " ", "  "),
    fc.constantFrom("if (a) {", "}", "f(a);", "f(b);", "", "// c", "`"),
  );
  const text = fc
    .array(line, { maxLength: 30, size: "max" })
    .map((lines) => lines.map((one) => `${one.join("")}\n`).join(""));
  const property = fc.asyncProperty(text, text, async (before, after) => {
    const { files, material } = await chosen(["a.js", before, after]);
    const { change, summarised = [] } = files[0]!;
    expect(baseText(files[0]!)).toBe(before);
    expect(new Set(change!.hunks.map(({ at }) => at)).size).toBe(change!.hunks.length);
    const printed = change!.hunks.filter(({ at }) => !summarised.some((one) => one.at === at));
    expect(material.match(/^-\| .*/gm) ?? []).toEqual(
      printed.flatMap(({ removed }) => removed.map((one) => `-| ${one}`)),
    );
    for (const { at, added } of printed)
      for (let n = at; n < at + added; n++) expect(material).toContain(`\n${n}+| `);
    for (const { at, removed, added } of change!.hunks) {
      if (!summarised.some((one) => one.at === at && !one.sameAs)) continue;
      const bare = (lines: string[]) => lines.join("").replace(/\s/g, "");
      expect(bare(splitLines(after).slice(at - 1, at - 1 + added))).toBe(bare(removed));
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
