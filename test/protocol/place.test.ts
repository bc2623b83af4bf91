import { describe, expect, it } from "vitest";
import { placeOf } from "../../src/protocol/citations/place";
import { editsFor } from "../../src/protocol/fixes/edit";
import { followFile } from "../../src/workspace/files/follow-file";
import { citationAt, GLOBAL, MISQUOTED } from "../support/builders";

const REVIEWED = ["function f(u) {", "  load(u);", "  save(u);", "  done();", "}"];

async function place(file: string[] | undefined, replacement: string | null = "  await save(u);") {
  const citation = citationAt(3, 3, REVIEWED);
  const { state, lines } = placeOf(
    { citation, edits: editsFor(citation, replacement) },
    new Map([[citation.file, file && (await followFile(REVIEWED.join("\n"), file))]]),
  );
  return [state, lines?.start];
}

describe("a finding's place", () => {
  const fixed = REVIEWED.with(2, "  await save(u);");

  it("is current on its text, wherever that has gone", async () => {
    expect(await place(["// new", ...REVIEWED])).toEqual(["current", 4]);
  });

  it("is fixed where its replacement stands, even when the old text is written elsewhere", async () => {
    expect(await place(["// new", ...fixed])).toEqual(["fixed", 4]);
    expect(await place([...fixed, "function g(u) {", "  save(u);", "}"])).toEqual(["fixed", 3]);
  });

  it("is fixed although the lines around it were fixed too", async () => {
    expect(await place(fixed.with(1, "  await load(u);").with(3, "  await done();"))).toEqual(["fixed", 3]);
  });

  it("is fixed on its own text when the fix only added to it", async () => {
    expect(await place(REVIEWED.toSpliced(2, 0, "  check(u);"), "check(u);\nsave(u);")).toEqual(["fixed", 4]);
  });

  it.each(["save(u);", "  load(u);\n  save(u);", "[MASKED]"])(
    "is never fixed in the reviewed text: %j",
    async (fix) => {
      expect(await place(REVIEWED, fix)).toEqual(["current", 3]);
    },
  );

  it("is outdated when its text or its file is gone, though the replacement stands elsewhere", async () => {
    const elsewhere = [...REVIEWED.toSpliced(2, 1), "function g(u) {", "  await save(u);", "}"];
    for (const gone of [await place(elsewhere), await place(undefined), await place(fixed, null)]) {
      expect(gone).toEqual(["outdated", undefined]);
    }
  });

  it.each([GLOBAL, MISQUOTED])("is unplaced with no checked citation", (citation) => {
    expect(placeOf({ citation, edits: [] }, new Map())).toEqual({ state: "unplaced" });
  });
});
