import { describe, expect, it } from "vitest";
import { editsFor } from "../../src/protocol/fixes/edit";
import { FIX_REFUSALS, planEdits } from "../../src/protocol/fixes/plan";
import { MASK } from "../../src/protocol/snapshot";
import { followFile } from "../../src/workspace/files/follow-file";
import { citationAt, MISQUOTED } from "../support/builders";

/** The file after the fix, or the refusal. The fix is for line 2 unless `end` says more. */
async function apply(
  reviewed: string[],
  replacement: string | null,
  current = reviewed,
  end = 2,
): Promise<string[] | string> {
  const edits = editsFor(citationAt(2, end, reviewed), replacement);
  if (edits.length === 0) return FIX_REFUSALS.none;
  const splices = planEdits(edits, await followFile(reviewed.join("\n"), current));
  if (typeof splices === "string") return FIX_REFUSALS[splices];
  if (!splices[0]) return FIX_REFUSALS.applied;
  const { range, lines } = splices[0];
  return current.toSpliced(range.start - 1, range.end - range.start + 1, ...lines);
}

const indented = (unit: string) => ["function f() {", `${unit}pay();`, "}"];

describe("a fix", () => {
  const file = indented("  ");

  it("replaces the cited lines where they are now", async () => {
    expect(await apply(file, "payOnce();\r\n", ["// new", ...file])).toEqual([
      "// new",
      "function f() {",
      "  payOnce();",
      "}",
    ]);
  });

  it.each([
    ["spaces into tabs", "\t", "if (ok) {\n    pay();\n}"],
    ["tabs into spaces", "    ", "\tif (ok) {\n\t\tpay();\n\t}"],
    ["text with no indentation", "  ", "if (ok) {\n  pay();\n}"],
    ["text that is too deep", "  ", "      if (ok) {\n        pay();\n      }"],
    ["text that lost its first indent", "  ", "if (ok) {\n    pay();\n  }"],
  ])("fits %s", async (_, unit, replacement) => {
    expect(await apply(indented(unit), replacement)).toEqual([
      "function f() {",
      `${unit}if (ok) {`,
      `${unit}${unit}pay();`,
      `${unit}}`,
      "}",
    ]);
  });

  it.each(["\t", "    "])("fits a block with no closing line into %j", async (unit) => {
    expect(await apply(["def f():", `${unit}pay()`], "if ok:\n    pay()")).toEqual([
      "def f():",
      `${unit}if ok:`,
      `${unit}${unit}pay()`,
    ]);
  });

  it("may change nothing but indentation, once", async () => {
    const python = ["def f():", "    for x in xs:", "        add(x)", "        return total"];
    const replacement = "    for x in xs:\n        add(x)\n    return total";
    const fixed = python.with(3, "    return total");
    expect(await apply(python, replacement, python, 4)).toEqual(fixed);
    expect(await apply(python, replacement, fixed, 4)).toContain("already been applied");
  });

  it.each(["payOnce();", "check();\npay();", "pay();\nlog();", "if (ok) {\n  pay();\n}"])(
    "cannot be applied twice: %j",
    async (replacement) => {
      const once = (await apply(file, replacement)) as string[];
      expect(once).toBeInstanceOf(Array);
      expect(await apply(file, replacement, once)).toMatch(
        /already been applied|no longer what was reviewed/,
      );
    },
  );

  it.each(["    return total", "    return round(total)"])(
    "may move a line out of a loop: %j",
    async (replacement) => {
      const python = ["    for x in xs:", "        return total"];
      const fixed = python.with(1, replacement);
      expect(await apply(python, replacement)).toEqual(fixed);
      expect(await apply(python, replacement, fixed)).toMatch(
        /already been applied|no longer what was reviewed/,
      );
    },
  );

  it("knows the lines that it added after a formatter or another fix has been over them", async () => {
    const formatted = ["function f() {", "  check(", '    "id",', "  );", "  lock();", "  pay();", "}"];
    expect(await apply(file, "check('id')\npay();", formatted)).toContain("already been applied");
    expect(await apply(file, "audit();\npay();", formatted)).toBeInstanceOf(Array);
  });

  it("does not double the lines around it", async () => {
    const reviewed = ["log();", "pay();", "ship();"];
    expect(await apply(reviewed, "log();\npayOnce();\nship();")).toEqual(reviewed.with(1, "payOnce();"));
    expect(await apply(file, "  payOnce();\n}")).toEqual(file.with(1, "  payOnce();"));
  });

  it("is offered though the line that it adds stands nearby already", async () => {
    const reviewed = ["log();", "pay();", "ship();"];
    expect(await apply(reviewed, "check();\npay();", ["check();", "a();", "log(1);", "pay();"])).toHaveLength(
      5,
    );
  });

  it("keeps a comment that was typed on its line", async () => {
    const commented = file.with(1, "  pay(); // Why?");
    expect(await apply(file, "payOnce();", commented)).toEqual(file.with(1, "  payOnce(); // Why?"));
    expect(await apply(file, "check();\npay();", commented)).toEqual(commented.toSpliced(1, 0, "  check();"));
  });

  it("is not applied a second time to a twin", async () => {
    const twins = [...file, "function g() {", "  pay();", "}"];
    expect(await apply(twins, "payOnce();", twins.with(1, "  payOnce();"))).toContain("already been applied");
  });

  it("can remove a credential, but never writes the mask", async () => {
    const masked = ["// keys", `key = "${MASK}";`];
    const real = ["// keys", 'key = "hunter2";'];
    expect(await apply(masked, "key = env.KEY;", real)).toEqual(["// keys", "key = env.KEY;"]);
    expect(await apply(masked, `const key = "${MASK}";`, real)).toContain("no fix");
  });

  it("is refused without a replacement or a checked citation", async () => {
    expect(await apply(file, null)).toContain("no fix");
    expect(editsFor(MISQUOTED, "x")).toEqual([]);
  });
});
