import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MAX_LISTED_ENTRIES, MAX_READ_CHARACTERS, MAX_SEARCH_HITS } from "../../src/workspace/limits";
import { createReader } from "../../src/workspace/tools/reader";
import { mayContain, bloomFilterOf } from "../../src/workspace/tools/bloom-filter";
import type { Workspace } from "../../src/workspace/workspace";
import { tempFolder, writeFiles } from "../support/folders";
import { BINARY, numbered, snapshotOf, workspaceAt } from "./workspace";

async function open(
  files: Record<string, string | Buffer>,
  overrides?: Partial<Workspace>,
  signal?: AbortSignal,
) {
  const root = tempFolder({ "src/a.ts": "reviewed\n", ...files });
  const workspace = workspaceAt(root, overrides);
  return { root, reader: createReader(workspace, await snapshotOf(workspace, "src/a.ts"), signal) };
}

describe("readFile", () => {
  it("numbers the lines that are asked for", async () => {
    const { reader } = await open({ "b.ts": numbered(20) });
    const expected = {
      text: "14| line 14\n15| line 15",
      isError: false,
      file: "b.ts",
      shown: [{ path: "b.ts", lines: { start: 14, end: 15 } }],
    };
    expect(await reader.readFile("./b.ts", 14, 15)).toEqual(expected);
  });

  it("masks credentials", async () => {
    const { reader } = await open({ "b.ts": `password = "${"hunter" + "2"}"` });
    expect((await reader.readFile("b.ts")).text).toBe('1| password = "[MASKED]"');
  });

  it("says where it was cut and how to go on", async () => {
    const { reader } = await open({
      "long.ts": numbered(600),
      "wide.ts": `${"w".repeat(5000)}\n`.repeat(100),
    });
    expect((await reader.readFile("long.ts")).text).toMatch(/500\| line 500\n\[Cut .* from line 501/);
    expect((await reader.readFile("long.ts", 501)).text).toMatch(/600\| line 600$/);
    const { text } = await reader.readFile("wide.ts");
    expect(text).toContain("This line is cut");
    expect(text.length).toBeLessThan(MAX_READ_CHARACTERS + 100);
  });

  it.each([
    ["nothing.ts", 1, "no such file"],
    ["src", 1, "folder"],
    ["logo.dat", 1, "binary"],
    ["src/a.ts", 2, "from 1 to 1"],
    ["src/a.ts", NaN, "from 1 to 1"],
    ["nul\0.ts", 1, "cannot be read"],
  ])("explains why %j cannot be read from line %d", async (path, from, cause) => {
    const { reader } = await open({ "logo.dat": BINARY });
    expect(await reader.readFile(path, from)).toEqual({
      isError: true,
      text: expect.stringContaining(cause),
    });
  });

  it("keeps the snapshot, and any file once read, while the disk changes", async () => {
    const { root, reader } = await open({ "b.ts": "first\n" });
    await reader.readFile("b.ts");
    writeFiles(root, { "src/a.ts": "later\n", "b.ts": "later\n" });
    expect((await reader.readFile("src/a.ts")).text).toBe("1| reviewed");
    expect((await reader.readFile("b.ts")).text).toBe("1| first");
    expect((await reader.search("later")).text).toMatch(/^No matches/);
  });
});

describe("source", () => {
  it("gives one path for every spelling", async () => {
    const { root, reader } = await open({});
    for (const path of ["./src/a.ts", "src\\a.ts", join(root, "src/a.ts"), "a/src/a.ts", "b/src/a.ts"]) {
      expect(await reader.source(path)).toEqual({ path: "src/a.ts", text: "reviewed\n" });
    }
  });

  it("prefers a real folder named a to a diff's prefix", async () => {
    const { reader } = await open({ "a/src/a.ts": "other" });
    expect((await reader.source("a/src/a.ts"))?.text).toBe("other");
  });
});

describe("search", () => {
  it("is literal, and answers the same from its Bloom filters", async () => {
    const { reader } = await open({
      "b.ts": `${"a".repeat(50)}!\n  match(/(a+)+$/)\n`,
      "lib/c.ts": "(a+)+$",
    });
    const both = "b.ts:2| match(/(a+)+$/)\nlib/c.ts:1| (a+)+$";
    expect((await reader.search("(a+)+$", "", { context: 0 })).text).toBe(both);
    expect((await reader.search("(a+)+$", "", { context: 0 })).text).toBe(both);
    expect((await reader.search("(a", "lib/")).text).toBe("lib/c.ts:1| (a+)+$");
  });

  it("never passes over a file that holds the text", () => {
    const text = fc.string({ unit: "binary" });
    const property = fc.property(text, text, text, (before, needle, after) =>
      mayContain(bloomFilterOf(before + needle + after), needle),
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it("answers a right guess at a secret as it does a wrong one", async () => {
    const { reader } = await open({ "b.ts": `password = "${"hunter" + "2"}"` });
    expect(await reader.search('password = "hun')).toEqual(await reader.search('password = "xyz'));
    expect((await reader.search('= "[MASKED]"')).text).toBe('b.ts:1| password = "[MASKED]"');
  });

  it("bounds its hits and their length, and says so", async () => {
    const { reader } = await open({ "b.ts": `${"😀".repeat(500)}.needle${"😀".repeat(500)}\n`.repeat(60) });
    const lines = (await reader.search("needle")).text.split("\n");
    expect(lines).toHaveLength(MAX_SEARCH_HITS + 2);
    expect(lines[0]).toMatch(/^b\.ts:1\| …😀{1,50}\.needle😀{1,100}…$/u);
    expect(lines.at(-2)).toMatch(/^\[Showing 50 of 60 matches/);
    expect(lines.at(-1)).toBe("b.ts: 10");
  });

  it("can match case and whole words", async () => {
    const { reader } = await open({ "b.ts": "Total\ntotal\nsubtotal\ntotal_due\n" });
    const lines = async (options: object) =>
      (await reader.search("total", "", { ...options, context: 0 })).text.match(/(?<=:)\d/g)?.join();
    expect(await lines({})).toBe("2,3,4");
    expect(await lines({ matchCase: false })).toBe("1,2,3,4");
    expect(await lines({ matchCase: false, wholeWord: true })).toBe("1,2");
    expect(await lines({ wholeWord: true })).toBe("2");
  });

  it("tries any case when nothing matches, and whole words when a short name would drown", async () => {
    const { reader } = await open({ "b.ts": `${"valid\n".repeat(60)}id\nTotal\n` });
    const found = async (text: string, options = {}) =>
      (await reader.search(text, "", { ...options, context: 0 })).text;
    expect(await found("total")).toMatch(/another\.\]\nb\.ts:62\| Total$/);
    expect(await found("total", { matchCase: true })).toMatch(/^No matches/);
    expect(await found("id")).toMatch(/^\[Only whole words.*\nb\.ts:61\| id$/);
    expect(await found("id", { wholeWord: false })).toContain("Showing 50 of 61");
  });

  it.each([
    ["free(*name)|copy", "1,3"],
    ["free\\(.*name", "1"],
    ["name*free", undefined],
    [`${"a*".repeat(40)}b`, undefined],
    ["*|", undefined],
    ['password = "hun*|nothing', undefined],
  ])("takes the pattern %s", async (text, expected) => {
    const { reader } = await open({
      "b.ts": `free(user.name);\nfree(user);\ncopy(user);\n${"a".repeat(5_000)}\npassword = "${"hunter" + "2"}"\n`,
    });
    const reading = await reader.search(text, "", { pattern: true, context: 0 });
    expect([reading.isError, reading.text.match(/(?<=:)\d/g)?.join()]).toEqual([false, expected]);
  });

  it("shows the lines around each match once", async () => {
    const { reader } = await open({ "b.ts": numbered(30).replace(/line (2|4|20)\n/g, "hit\n") });
    expect((await reader.search("hit", "", { context: 1 })).text).toBe(
      "1| line 1\nb.ts:2| hit\n3| line 3\nb.ts:4| hit\n5| line 5\n--\n19| line 19\nb.ts:20| hit\n21| line 21",
    );
    expect((await reader.search("hit")).text).toContain("23| line 23");
  });

  it.each([
    [" ", ""],
    ["a\nb", ""],
    ["a", "nowhere"],
    ["a", ".."],
  ])("refuses %j in %j", async (text, folder) => {
    expect((await (await open({})).reader.search(text, folder)).isError).toBe(true);
  });

  it("stops, without rejecting, when the run does", async () => {
    const { reader } = await open({}, {}, AbortSignal.abort());
    expect(await reader.search("a")).toEqual({ isError: true, text: "The run was stopped." });
  });
});

describe("listFiles and hasFiles", () => {
  it("sums up subfolders when there are too many files to list", async () => {
    const many = Array.from({ length: MAX_LISTED_ENTRIES + 1 }, (_, name) => [`many/${name}`, "x"]);
    const { reader } = await open({ ...Object.fromEntries(many), "b.ts": "b" });
    expect((await reader.listFiles(".")).text).toMatch(
      /^many\/ \(201 files\)\nsrc\/ \(1 file\)\nb\.ts\n\[Cut/,
    );
    expect((await reader.listFiles("many")).text.split("\n")).toHaveLength(MAX_LISTED_ENTRIES + 1);
    expect((await reader.listFiles("src")).text).toBe("src/a.ts");
  });

  it("counts only what can be read", async () => {
    const { reader } = await open({ "b.ts": "b", ".env": "x", "logo.png": BINARY });
    expect([await reader.hasFiles(2), await reader.hasFiles(3)]).toEqual([true, false]);
  });

  it("shows nothing beside a loose file", async () => {
    const { reader } = await open({ "b.ts": "reviewed" }, { standalone: true });
    expect((await reader.listFiles()).text).toBe("src/a.ts");
    expect((await reader.search("reviewed")).text).toBe("src/a.ts:1| reviewed");
    expect(await reader.source("b.ts")).toBeUndefined();
    expect(await reader.hasFiles(2)).toBe(false);
  });
});
