import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { placeOf } from "../../src/protocol/citations/place";
import { editsFor } from "../../src/protocol/fixes/edit";
import { planEdit } from "../../src/protocol/fixes/plan";
import { createAnchor } from "../../src/protocol/citations/anchor";
import { followFile } from "../../src/workspace/files/follow-file";
import { citationAt, GLOBAL, MISQUOTED } from "../support/builders";

const REVIEWED = ["function f(u) {", "  load(u);", "  save(u);", "  done();", "}"];

async function place(file: string[] | undefined, replacement: string | null = "  await save(u);") {
  const citation = citationAt(3, 3, REVIEWED);
  const { state, lines } = placeOf(
    { citation, edits: editsFor(citation, replacement), fixState: "unverified", locations: [citation] },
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

  it("is still open while a reviewer's fix leaves one of its places as it was", async () => {
    const [citation, other] = [citationAt(3, 3, REVIEWED), citationAt(4, 4, REVIEWED)];
    const finding = { citation, edits: editsFor(citation, "await save(u);"), locations: [citation, other] };
    const placeIn = async (lines: string[]) =>
      placeOf(
        { ...finding, fixState: "unverified" },
        new Map([[citation.file, await followFile(REVIEWED.join("\n"), lines)]]),
      );
    expect(await placeIn(fixed)).toMatchObject({ state: "current", left: other });
    expect(await placeIn(fixed.with(3, "  await done();"))).toMatchObject({ state: "fixed" });
  });

  it.each([GLOBAL, MISQUOTED])("is unplaced with no checked citation", (citation) => {
    expect(placeOf({ citation, edits: [], fixState: "none", locations: [] }, new Map())).toEqual({
      state: "unplaced",
    });
  });
});

it("knows which edits of neighbouring lines have been applied", async () => {
  const reviewed = ["function f(u) {", "  load(u);", "  check(u);", "  save(u);", "  done(u);", "}"];
  const kinds: ((line: string, at: number) => string[])[] = [
    (line) => [`  await ${line.trim()}`],
    () => [],
    (line, at) => [`  guard${at}();`, line],
    (line, at) => [line, `  log${at}();`],
    (line, at) => [`  if (ok${at}) {`, `  ${line}`, "  }"],
    (_, at) => [`  first${at}();`, `  second${at}();`],
  ];
  const choices = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.boolean()), { minLength: 4, maxLength: 4 });
  for (const chosen of fc.sample(choices, { seed: 22, numRuns: 400 })) {
    const edits = chosen.map(([kind, isApplied], index) => {
      const anchor = createAnchor(reviewed, { start: index + 2, end: index + 2 });
      return { file: "a.ts", anchor, lines: kind(reviewed[index + 1]!, index), isApplied };
    });
    const now = [reviewed[0]!, ...edits.flatMap((one) => (one.isApplied ? one : one.anchor).lines), "}"];
    const file = await followFile(reviewed.join("\n"), now);
    expect(
      edits.map((edit) => planEdit(edit, file).state),
      now.join("\n"),
    ).toEqual(edits.map(({ isApplied }) => (isApplied ? "applied" : "pending")));
  }
});
