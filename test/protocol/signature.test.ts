import { describe, expect, it } from "vitest";
import { isSameFault, signatureOf } from "../../src/protocol/citations/signature";
import type { Claim } from "../../src/protocol/run/answers";
import { aClaim, citationAt, GLOBAL } from "../support/builders";

const LINE = "const total10 = add(10);";
const REWORDED = { title: "No cap on refunds", summary: "The refund amount may exceed the order total." };
const OTHER_FAULT = { title: "Slow lookup", summary: "Every call scans the whole table." };

describe("the same fault", () => {
  it.each<[string, Partial<Claim>, boolean]>([
    ["reworded", REWORDED, true],
    ["moved and indented", { citation: citationAt(2, 2, ["", `\t${LINE}`]) }, true],
    ["quoted more widely", { ...REWORDED, citation: citationAt(9, 11) }, true],
    ["under another type", { type: "SECURITY_RISK" }, true],
    ["another fault on the same line", OTHER_FAULT, false],
    ["the same words on other text", { citation: citationAt(30) }, false],
    ["the same text in another file", { citation: citationAt(1, 1, [LINE], "src/other.ts") }, false],
  ])("%s", (_, overrides, same) => {
    const [a, b] = [signatureOf([aClaim()]), signatureOf([aClaim(overrides)])];
    expect([isSameFault(a, b), isSameFault(b, a)]).toEqual([same, same]);
  });

  it("is known by any of its claims", () => {
    expect(isSameFault(signatureOf([aClaim(OTHER_FAULT), aClaim()]), signatureOf([aClaim(REWORDED)]))).toBe(
      true,
    );
  });

  it("is not shown by a shared closing brace", () => {
    const ending = (line: string) => signatureOf([aClaim({ citation: citationAt(1, 2, [line, "}"]) })]);
    expect(isSameFault(ending("pay();"), ending("log();"))).toBe(false);
  });

  it("needs closer words when nothing is quoted", () => {
    const global = (overrides = {}) => signatureOf([aClaim({ citation: GLOBAL, ...overrides })]);
    expect(isSameFault(global(), global({ title: "Refunds exceed orders" }))).toBe(true);
    expect(
      isSameFault(global(), global({ title: "Refunds are slow", summary: "Each order is loaded twice." })),
    ).toBe(false);
  });
});
