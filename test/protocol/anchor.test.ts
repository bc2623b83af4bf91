import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createAnchor, findAnchor } from "../../src/protocol/citations/anchor";
import { followAnchor } from "../../src/protocol/citations/follow";
import { MASK } from "../../src/protocol/snapshot";
import { followFile } from "../../src/workspace/files/follow-file";

const follow = async (before: string[], start: number, after: string[], end = start) =>
  followAnchor(createAnchor(before, { start, end }), await followFile(`${before.join("\n")}\n`, after));
const block = (name: string) => [`function ${name}() {`, "  return null;", "}", ""];

describe("an anchor", () => {
  const file = ["a();", "b();", "c();", "d();"];

  it("follows edits above it and changes of indentation", async () => {
    expect(await follow(file, 2, ["x();", "y();", ...file], 3)).toBe(4);
    expect(await follow(file, 3, ["\t\tc();"])).toBe(1);
  });

  it("is lost when any of its text is gone or changed", async () => {
    expect(await follow(file, 2, file.toSpliced(1, 1))).toBeUndefined();
    expect(await follow(file, 2, file.with(2, "c(1);"), 3)).toBeUndefined();
    expect(await follow(file, 2, [])).toBeUndefined();
  });

  it("is not drawn to a new copy of its text", async () => {
    expect(await follow(file, 3, ["c();", ...file])).toBe(4);
  });

  it("follows its line when that moves, and not to the same text written after it was changed", async () => {
    expect(await follow(file, 2, ["a();", "c();", "d();", "b();"])).toBe(4);
    expect(await follow(file, 2, ["a();", "x();", "b();", "y();", "c();", "d();"])).toBe(3);
    expect(await follow(file, 2, ["a();", "await b();", "c();", "d();", "b();"])).toBeUndefined();
  });

  it("stays on its line when one side changes, though a sibling has the same neighbours", async () => {
    const sibling = (call: string) => ["a();", "b();", "c();", call, "d();", "e();", "f();"];
    const reviewed = [...sibling("pay();"), ...sibling("ship();")];
    expect(await follow(reviewed, 4, reviewed.with(2, "c(); // why"))).toBe(4);
  });

  it.each(["c(); // why", "c();  # why", "c(); /* why */", "c(); -- why"])(
    "survives a comment: %s",
    async (line) => {
      expect(await follow(file, 3, ["x();", ...file.with(2, line)])).toBe(4);
      expect(await follow(file, 2, file.with(2, line), 3)).toBe(2);
    },
  );

  it("is lost when code is added to its line", async () => {
    for (const line of ["c(); d();", "c(); /* why */ d();"]) {
      expect(await follow(file, 3, file.with(2, line))).toBeUndefined();
    }
  });

  it("does not pass to a copy in a new function when its own line is mended", async () => {
    const mended = block("a").with(1, "  return null ?? 1;");
    expect(await follow(block("a"), 2, [...mended, ...block("b")])).toBeUndefined();
    expect(await follow(block("a"), 2, [...block("b"), ...mended])).toBeUndefined();
    expect(await follow(block("a"), 2, [...block("b"), ...block("a")])).toBe(6);
  });

  it("follows its function when that is renamed or moved, and its line into a helper", async () => {
    const long = ["function z() {", ...file.map((line) => `  ${line}`), "}"];
    expect(await follow(block("a"), 2, block("b"))).toBe(2);
    expect(
      await follow([...block("a"), ...block("b"), ...long], 2, [...block("b"), ...long, ...block("a")]),
    ).toBe(12);
    expect(await follow(block("a"), 2, [...block("a").with(1, "  b();"), ...block("b")])).toBe(6);
  });

  it("is found by its surroundings in a file whose reviewed text is not kept", () => {
    const blocks = ["a", "b"].flatMap(block);
    const anchor = createAnchor(blocks, { start: 6, end: 6 });
    expect(findAnchor(anchor, [...block("z"), ...blocks])).toBe(10);
    expect(findAnchor(anchor, blocks.with(5, "  return 1;"))).toBeUndefined();
  });

  it("matches text whose code page the editor has misread", async () => {
    expect(await follow(['show("Café");'], 1, ['show("Caf\uFFFD");'])).toBe(1);
  });

  it("matches the credential that a mask hid", async () => {
    const masked = [`key = "${MASK}";`];
    expect(await follow(masked, 1, ["", 'key = "hunter2";'])).toBe(2);
    expect(await follow(masked, 1, ["key = env.KEY;"])).toBeUndefined();
  });

  it("marks the gap that a deletion left", async () => {
    expect(await follow(file, 3, ["x();", ...file], 2)).toBe(4);
    expect(await follow(file, 3, file.toSpliced(2, 0, "restored();"), 2)).toBeUndefined();
  });
});

describe("an anchor with twins", () => {
  const file = ["a", "b", "c", "d"].flatMap(block);

  it("keeps to its own", async () => {
    expect(await follow(file, 10, ["// new", ...file])).toBe(11);
    expect(await follow(file, 10, [...block("z"), ...file])).toBe(14);
    expect(await follow(file, 10, file.with(1, "  return 1;"))).toBe(10);
  });

  it("goes by order among twins with the same surroundings", async () => {
    const same = Array.from({ length: 5 }, () => block("a")).flat();
    expect(await follow(same, 10, ["// new", ...same])).toBe(11);
  });

  it("does not pass to a twin when its line is changed", async () => {
    expect(await follow(file, 10, file.with(9, "  return 1;"))).toBeUndefined();
  });

  it("does not pass to the twin that inherits its neighbours", async () => {
    expect(await follow(file, 10, file.toSpliced(8, 4))).toBeUndefined();
  });

  it("is never on the wrong line after like blocks are commented, removed or changed", async () => {
    const fates = fc.array(fc.constantFrom("kept", "kept", "removed", "changed", "commented"), {
      minLength: 2,
      maxLength: 8,
    });
    await fc.assert(
      fc.asyncProperty(fates, fc.nat(), async (edits, pick) => {
        const own = pick % edits.length;
        const edited = edits.flatMap((fate, index) => {
          const lines = block(`f${index}`);
          if (fate === "removed") return [];
          if (fate === "changed") return lines.with(1, "  return 1;");
          return fate === "commented" ? [`// About f${index}.`, ...lines] : lines;
        });
        const line = await follow(
          edits.flatMap((_, index) => block(`f${index}`)),
          own * 4 + 2,
          edited,
        );
        const truth = edited.indexOf(`function f${own}() {`) + 2;
        expect(
          edits[own] === "kept" || edits[own] === "commented" ? [truth, undefined] : [undefined],
        ).toContain(line);
      }),
      { seed: 3, numRuns: 2000 },
    );
  });
});

describe("identical lines near each other", () => {
  const file = ["open();", "a();", "save();", "b();", "save();", "c();", "close();", "end();"];

  it.each([
    ["changed", file.with(2, "await save();"), 5],
    ["replaced by several lines", file.toSpliced(2, 1, "try {", "  await save();", "} catch {}"), 7],
    ["deleted", file.toSpliced(2, 1), 4],
  ])("keeps one when the other is %s", async (_, edited, line) => {
    expect(await follow(file, 5, edited)).toBe(line);
    expect(await follow(file, 3, edited)).toBeUndefined();
  });

  it("keeps both when lines are added around them", async () => {
    const edited = file.flatMap((line) => (line === "save();" ? ["// Why.", line] : [line]));
    expect([await follow(file, 3, edited), await follow(file, 5, edited)]).toEqual([4, 7]);
  });

  it("never gives two adjacent lines the same place", async () => {
    const pair = ["a();", "save();", "save();", "b();"];
    const both = (edited: string[]) => Promise.all([2, 3].map((line) => follow(pair, line, edited)));
    expect(await both(pair.with(2, "x();"))).toEqual([2, undefined]);
    expect(await both(pair.with(1, "x();"))).toEqual([undefined, 3]);
    expect(await both(pair.toSpliced(1, 1))).toEqual([2, undefined]);
  });

  it("stays on a line that is duplicated", async () => {
    expect(await follow(file, 4, file.toSpliced(3, 0, "b();"))).toBe(4);
  });

  it("follows every other line after any one line is changed or added", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.boolean(), { minLength: 2, maxLength: 12 }),
        fc.nat(),
        fc.boolean(),
        async (repeats, at, adds) => {
          const lines = repeats.flatMap((repeated, index) => [
            `step${index}();`,
            ...(repeated ? ["save();"] : []),
          ]);
          const edit = at % lines.length;
          const edited = lines.toSpliced(edit, adds ? 0 : 1, "other();");
          for (const index of lines.keys()) {
            const expected =
              index < edit ? index + 1 : adds ? index + 2 : index === edit ? undefined : index + 1;
            expect(await follow(lines, index + 1, edited)).toBe(expected);
          }
        },
      ),
      { seed: 4, numRuns: 1000 },
    );
  });
});
