import { describe, expect, it } from "vitest";
import { outlineOf } from "../../src/workspace/syntax/outline";

async function named(path: string, text: string) {
  const { definitions } = await outlineOf({ path, text });
  return definitions.filter(({ name }) => name).map(({ name, start, end }) => `${name} ${start}-${end}`);
}

describe("the outline of a file", () => {
  it.each([
    [
      "a.ts",
      "// Adds.\nexport const add = (a: number) => {\n  const b = 1;\n};\nclass Cart {\n  total(): void {}\n}\ntype Id = string;",
      ["add 1-4", "Cart 5-7", "total 6-6", "Id 8-8"],
    ],
    ["a.tsx", "export function Row() {\n  return <b>{1}</b>;\n}", ["Row 1-3"]],
    [
      "a.js",
      "exports.pay = function () {\n};\nconst api = {\n  get: () => 1,\n};",
      ["pay 1-2", "api 3-5", "get 4-4"],
    ],
    [
      "a.py",
      "LIMIT = 3\nclass Cart:\n    @property\n    def total(self):\n        x = 1\n",
      ["LIMIT 1-1", "Cart 2-5", "total 3-5"],
    ],
    [
      "a.go",
      "package a\ntype Cart struct {\n\tid int\n}\nfunc (c Cart) Total() {\n}",
      ["Cart 2-4", "id 3-3", "Total 5-6"],
    ],
    [
      "a.rs",
      "struct Cart;\nimpl Cart {\n    #[inline]\n    fn total(&self) {\n    }\n}",
      ["Cart 1-1", "total 3-5"],
    ],
    ["A.java", "class Cart {\n  int total() {\n    int x = 1;\n  }\n}", ["Cart 1-5", "total 2-4"]],
    ["a.c", "#define MAX 3\nstatic char *\nname_of(struct user *u)\n{\n}\n", ["MAX 1-1", "name_of 2-5"]],
    ["a.cpp", "namespace shop {\nint &Cart::total() const {\n}\n}", ["shop 1-4", "total 2-3"]],
    ["A.cs", "class Cart {\n  int Total() {\n    return 1;\n  }\n}", ["Cart 1-5", "Total 2-4"]],
    ["a.rb", "class Cart\n  def empty?\n    x = 1\n  end\nend", ["Cart 1-5", "empty 2-4"]],
    ["a.php", "<?php\nclass Cart {\n  function total() {\n  }\n}", ["Cart 2-5", "total 3-4"]],
    ["a.sh", "deploy() {\n  x=1\n}\n", ["deploy 1-3"]],
  ])("comes from the grammar for %s", async (path, text, expected) => {
    expect(await named(path, text)).toEqual(expected);
  });

  it.each([
    [
      "a.lua",
      "local function pay(x)\n  if x then\n    go()\n  end\nend\nfunction M.undo()\nend",
      ["pay 1-5", "undo 6-7"],
    ],
    ["a.kt", "class Cart {\n  fun total(): Int {\n    return 1\n  }\n}", ["Cart 1-5", "total 2-4"]],
    ["a.md", "# Goals\n```\n# not a heading\n```\n## Risks\nSome.", ["Goals 1-4", "Risks 5-6"]],
  ])("comes from the layout for %s, which has no grammar", async (path, text, expected) => {
    expect(await named(path, text)).toEqual(expected);
  });

  it("still has the functions of a file that does not parse", async () => {
    const text = "function one() {\n  if ((( {{ `\n}\nfunction two() {\n  return 2;\n}\n";
    expect(await named("a.ts", text)).toEqual(["one 1-3", "two 4-6"]);
  });

  it("ends a C function at its own brace, whatever the preprocessor does", async () => {
    const text =
      "static int one(int a,\n               int b);\nstatic int one(int a, int b)\n{\n#ifdef X\n  if(a)\n    go();\n  else {\n#endif\n  go();\n#ifdef X\n  }\n#endif\nout:\n  return 1;\n}\nint two(void)\n{\n  return 2;\n}\n";
    expect(await named("a.c", text)).toEqual(["one 1-2", "one 3-16", "two 17-20"]);
  });

  it("is complete for a file that takes the parser several time slices", async () => {
    const text = Array.from({ length: 6000 }, (_, n) => `function f${n}(a) {\n  return a + ${n};\n}\n`).join(
      "",
    );
    const found = await named("a.js", text);
    expect([found.length, found.at(-1)]).toEqual([6000, "f5999 17998-18000"]);
  });
});
