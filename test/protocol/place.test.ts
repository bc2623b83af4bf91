import { describe, expect, it } from "vitest";
import { placeOf } from "../../src/protocol/citations/place";
import { citationAt, GLOBAL, MISQUOTED } from "../support/builders";

const REVIEWED = ["function f(u) {", "  load(u);", "  save(u);", "  done();", "}"];

function place(file: string[] | undefined, replacement: string | null = "  await save(u);") {
  const { state, lines } = placeOf({ citation: citationAt(3, 3, REVIEWED), replacement }, file);
  return [state, lines?.start];
}

describe("a finding's place", () => {
  const fixed = REVIEWED.with(2, "  await save(u);");

  it("is current on its text, wherever that has gone", () => {
    expect(place(["// new", ...REVIEWED])).toEqual(["current", 4]);
  });

  it("is fixed where its replacement stands, even when the old text is written elsewhere", () => {
    expect(place(["// new", ...fixed])).toEqual(["fixed", 4]);
    expect(place([...fixed, "function g(u) {", "  save(u);", "}"])).toEqual(["fixed", 3]);
  });

  it("is fixed on its own text when the fix only added to it", () => {
    expect(place(REVIEWED.toSpliced(2, 0, "  check(u);"), "check(u);\nsave(u);")).toEqual(["fixed", 4]);
  });

  it.each(["save(u);", "  load(u);\n  save(u);", "[MASKED]"])(
    "is never fixed in the reviewed text: %j",
    (fix) => {
      expect(place(REVIEWED, fix)).toEqual(["current", 3]);
    },
  );

  it("is outdated when its text or its file is gone, though the replacement stands elsewhere", () => {
    const elsewhere = [...REVIEWED.toSpliced(2, 1), "function g(u) {", "  await save(u);", "}"];
    for (const gone of [place(elsewhere), place(undefined), place(fixed, null)]) {
      expect(gone).toEqual(["outdated", undefined]);
    }
  });

  it.each([GLOBAL, MISQUOTED])("is unplaced with no checked citation", (citation) => {
    expect(placeOf({ citation, replacement: null }, REVIEWED)).toEqual({ state: "unplaced" });
  });
});
