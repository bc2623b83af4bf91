import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { slugOf } from "../../src/protocol/run/slug";

const ofFile = (path: string) => slugOf({ kind: "file", title: path, subject: `file:${path}` });

describe("a slug", () => {
  it.each([
    ["src/Refunds.test.ts", "refunds-test-ts"],
    ["docs/Café Menü.md", "cafe-menu-md"],
    ["src/billing/", "billing"],
    ["文档/设计", "review"],
  ])("of %s is %s and a hash", (path, name) => {
    expect(ofFile(path)).toMatch(new RegExp(`^${name}-[0-9a-f]{8}$`));
  });

  it("keeps the whole title of a change", () => {
    expect(slugOf({ kind: "changes", title: "feature/pay against main", subject: "x" })).toMatch(
      /^feature-pay-against-main-/,
    );
  });

  it("differs for the same base name, a long name and a name with no Latin letters", () => {
    const long = "x".repeat(200);
    const paths = ["a/index.ts", "b/index.ts", "a/Index.ts", `${long}1`, `${long}2`, "设计", "计划"];
    expect(new Set(paths.map(ofFile)).size).toBe(paths.length);
  });

  it("is stable, safe and its subject's own, with room for a suffix", () => {
    const path = fc.oneof(fc.string({ maxLength: 120, size: "max" }), fc.string({ unit: "grapheme" }));
    fc.assert(
      fc.property(path, path, (a, b) => {
        expect(ofFile(a)).toMatch(/^[a-z0-9]+(-[a-z0-9]+)+$/);
        expect(`${ofFile(a)}-99`.length).toBeLessThanOrEqual(60);
        expect(ofFile(a) === ofFile(b)).toBe(a === b);
      }),
      { seed: 4, numRuns: 300 },
    );
  });
});
