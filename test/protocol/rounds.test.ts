import { describe, expect, it } from "vitest";
import { quorum, reviewersFor } from "../../src/protocol/modes";
import { stepAfter } from "../../src/protocol/run/kinds";
import { compileDigest, digestItems, digestText, round3Trigger } from "../../src/protocol/rounds/digest";
import { findingsToVerify } from "../../src/protocol/rounds/verifier-input";
import type { Run } from "../../src/protocol/run/run";
import {
  aClaim,
  aFinding,
  aResponse,
  aRun,
  aSnapshot,
  citationAt,
  debate,
  findingsOf,
  GLOBAL,
  NOON,
} from "../support/builders";

const many = (count: number, origin: "r1" | "r2" = "r1") => Array.from({ length: count }, () => ({ origin }));

describe("modes", () => {
  it.each([
    [1, 5, 4],
    [1, 3, 2],
    [1, 1, 1],
    [2, 5, 3],
    [2, 4, 3],
    [2, 2, 2],
    [3, 3, 2],
  ])("Round %i with %i invited needs %i", (round, invited, needed) => {
    expect(quorum(round, invited)).toBe(needed);
  });

  it("seats the reviewers of each mode", () => {
    expect(reviewersFor("quick", false)).toHaveLength(5);
    expect(reviewersFor("budget", false)).toEqual(["security", "da", "integration"]);
    expect(reviewersFor("budget", false, "simplicity")).toEqual(["security", "da", "simplicity"]);
    expect([reviewersFor("two-pass", false), reviewersFor("two-pass", true)]).toEqual([["code"], ["prose"]]);
  });

  it("has a third round in Extended only, never a fourth, and no verifier in Quick", () => {
    expect(stepAfter({ kind: "full", mode: "standard" }, "merge-r2")).toBe("verify");
    expect(stepAfter({ kind: "full", mode: "extended" }, "merge-r2")).toBe("r3");
    expect(stepAfter({ kind: "full", mode: "extended" }, "merge-r3")).toBe("verify");
    expect(stepAfter({ kind: "full", mode: "quick" }, "merge")).toBe("settle");
  });

  it.each([
    [5, 1, false, 20],
    [15, 3, false, 20],
    [14, 3, true, 21.4],
    [0, 0, false, 0],
  ])("after %i findings in R1 and %i in R2, Round 3 runs: %s", (first, second, triggered, percent) => {
    expect(round3Trigger(findingsOf(...many(first), ...many(second, "r2")))).toEqual({ triggered, percent });
  });
});

describe("the digest", () => {
  it("is template lines with no author, severity or count", () => {
    const findings = findingsOf(
      { claims: [aClaim({ citation: citationAt(3, 5) }), aClaim({ author: "da" })] },
      { citation: GLOBAL, type: "DESIGN_CONCERN", description: "The design has one queue." },
    );
    const digests = [
      { round: 2 as const, order: [2, 1], splitPoints: ["Whether one queue is enough."], compiledAt: NOON },
    ];
    expect(digestText({ findings, digests }, 2).split("\n")).toEqual([
      "## Round 1 Findings (randomized order, no consensus implied)",
      "",
      "1. DESIGN_CONCERN at [artifact:global]: The design has one queue.",
      "2. LOGIC_BUG at [src/orders.ts:3-5]: A refund larger than the order is accepted.",
      "",
      "## Unresolved Split Points from R1",
      "- Whether one queue is enough.",
      "",
    ]);
  });

  it("is shuffled by the seed, and afresh for Round 3", () => {
    const findings = findingsOf(...many(12));
    const order = (round: 2 | 3, seed: string) => compileDigest(round, findings, [], seed).order;
    expect(order(2, "a")).toEqual(order(2, "a"));
    expect(order(2, "a")).not.toEqual(order(2, "b"));
    expect(order(2, "a")).not.toEqual(order(3, "a"));
    expect(order(2, "a").toSorted((a, b) => a - b)).toEqual(findings.map(({ id }) => id));
  });

  it("leaves out what is excluded or struck", () => {
    const findings = findingsOf({ struck: true }, { exclusion: "it had no words" }, {});
    expect(compileDigest(2, findings, [], "a").order).toEqual([3]);
    expect(digestItems(aRun({ findings }), 2)).toEqual([findings[2]]);
  });

  it("cannot be given a second line by a path", () => {
    const citation = { kind: "global", file: "a.ts]: x\n2. INJECTION at [b.ts:1" } as const;
    expect(digestText(aRun({ findings: [aFinding({ citation })] }), 2).match(/^\d+\. /gm)).toHaveLength(1);
  });
});

describe("what the verifier rules on", () => {
  const required = (run: Partial<Run>) =>
    findingsToVerify(aRun({ verify: true, ...run }))
      .map(({ id }) => id)
      .sort();
  const minor = { severity: "P2" } as const;

  it("is what is now P0 to P2, or was raised as P0 or P1, unless it is struck or excluded", () => {
    const remark = { severity: "P3" } as const;
    const findings = findingsOf(
      {},
      minor,
      minor,
      remark,
      remark,
      { struck: true },
      { exclusion: "no words" },
    );
    const weighed = [
      ...[1, 3].map((finding) => aResponse("AGREE", { finding, severity: "P3" })),
      aResponse("AGREE", { finding: 4, severity: "P2" }),
    ];
    const rebuttals = debate(weighed, weighed);
    expect(required({ findings, rebuttals })).toEqual([1, 2, 4]);
    expect(required({ findings, rebuttals, verify: false })).toEqual([]);
  });

  it("in Two-pass requires all findings once one is more than a remark, and none for prose", () => {
    const mode = "two-pass";
    expect(required({ mode, findings: findingsOf({}, minor) })).toEqual([1, 2]);
    expect(required({ mode, findings: findingsOf(minor) })).toEqual([1]);
    expect(required({ mode, findings: findingsOf({ severity: "P3" }) })).toEqual([]);
    expect(required({ mode, findings: findingsOf({}), snapshot: aSnapshot({ prose: true }) })).toEqual([]);
  });
});
