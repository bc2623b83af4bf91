import { describe, expect, it } from "vitest";
import { SPECIALISTS } from "../../src/protocol/roles";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import type { Severity } from "../../src/protocol/vocabulary";
import {
  aDismissal,
  aFinding,
  aRebuttal,
  aResponse,
  aReview,
  aRuling,
  aRun,
  aSnapshot,
  aTask,
  aVerification,
  debate,
  findingsOf,
} from "../support/builders";

const of = (run: Partial<Run>) => synthesise(aRun(run), []);
const one = (severity: Severity) => [aFinding({ severity })];
const rejectedBy = (count: number) =>
  SPECIALISTS.map((reviewer, seat) => aReview({ reviewer, verdict: seat < count ? "REJECT" : "NEEDS WORK" }));
const raising = (reviews: Run["reviews"]) => reviews.with(0, { ...reviews[0]!, claims: aFinding().claims });
const withLoss = aRun({ findings: one("P2") }).reviews.with(
  1,
  aReview({ reviewer: "performance", lost: ["it is bad"] }),
);
const TIMED_OUT = [aTask({ role: "da", status: "timed-out" })];

describe("the final verdict", () => {
  it.each([
    ["P0", "NEEDS WORK"],
    ["P1", "NEEDS WORK"],
    ["P2", "APPROVE WITH CONDITIONS"],
    ["P3", "APPROVE"],
  ] as const)("with a standing %s is %s", (severity, verdict) => {
    expect(of({ findings: one(severity) })).toMatchObject({ verdict, status: "complete" });
  });

  it("is inconclusive, with their reasons, when most reviewers block and list no fault", () => {
    expect(of({ reviews: rejectedBy(5) })).toMatchObject({
      verdict: null,
      resumable: false,
      rationale: expect.stringContaining("Most reviewers block"),
      warnings: expect.arrayContaining([expect.stringContaining("REJECT: The risk is medium.")]),
    });
    const reviews = SPECIALISTS.map((reviewer, seat) =>
      aReview({ reviewer, verdict: seat < 2 ? "REJECT" : "APPROVE" }),
    );
    expect(of({ reviews })).toMatchObject({
      verdict: "APPROVE",
      warnings: [expect.stringContaining("a blocking verdict")],
    });
  });

  it("says what was struck, dismissed or unsaved", () => {
    expect(of({ findings: [aFinding({ struck: true })] }).rationale).toContain("1 P1 finding was struck");
    expect(synthesise(aRun({ findings: one("P1") }), [aDismissal(aFinding())]).rationale).toContain(
      "was dismissed",
    );
    expect(of({ unsaved: ["src/a.ts"] }).rationale).toContain("unsaved text in src/a.ts");
  });

  it("is REJECT only for a P0 and a majority of those who finished", () => {
    expect(of({ findings: one("P0"), reviews: rejectedBy(3) }).verdict).toBe("REJECT");
    expect(of({ findings: one("P0"), reviews: rejectedBy(2) }).verdict).toBe("NEEDS WORK");
    expect(of({ findings: one("P1"), reviews: rejectedBy(5) }).verdict).toBe("NEEDS WORK");
    const four = rejectedBy(2).slice(0, 4);
    expect(of({ findings: one("P0"), reviews: four, tasks: TIMED_OUT }).verdict).toBe("NEEDS WORK");
    const three = [...TIMED_OUT, aTask({ role: "integration", step: "r2", status: "failed" })];
    expect(of({ findings: one("P0"), reviews: four, tasks: three }).verdict).toBe("REJECT");
  });

  it("counts the earlier verdict of a reviewer who drifted, and warns", () => {
    const turned = (drifted: boolean) =>
      of({
        findings: one("P0"),
        reviews: raising(rejectedBy(2)),
        rebuttals: [aRebuttal({ reviewer: "da", verdict: "REJECT", drifted })],
      });
    expect(turned(false)).toMatchObject({ verdict: "REJECT", warnings: [] });
    expect(turned(true)).toMatchObject({
      verdict: "NEEDS WORK",
      warnings: [expect.stringContaining("[FLAGGED: CONSENSUS DRIFT] The Devil's Advocate")],
    });
  });

  it("names the serious claims of a run that stopped before they were merged", () => {
    const { warnings } = synthesise({ ...aRun({ findings: one("P0") }), findings: [], status: "failed" }, []);
    expect(warnings).toEqual([expect.stringContaining('P0 "Refunds can exceed the order"')]);
  });

  it("is blocked by a contested or an excluded P1, and not by a struck or dismissed one", () => {
    expect(of({ findings: one("P1"), rebuttals: debate("DISAGREE") }).verdict).toBe("NEEDS WORK");
    expect(of({ findings: [aFinding({ exclusion: "it had no words" })] }).verdict).toBe("NEEDS WORK");
    expect(of({ findings: [aFinding({ struck: true })] }).verdict).toBe("APPROVE");
    expect(synthesise(aRun({ findings: one("P1") }), [aDismissal(aFinding())]).verdict).toBe("APPROVE");
  });

  it("only warns when a debate refuted everything", () => {
    expect(of({ findings: one("P0"), rebuttals: debate("DISAGREE", "DISAGREE") })).toMatchObject({
      verdict: "APPROVE",
      warnings: [expect.stringContaining("Every finding was refuted")],
    });
  });

  it.each(["running", "paused", "failed", "cancelled"] as const)("is absent from a %s run", (status) => {
    expect(of({ status, findings: one("P0") })).toMatchObject({ status, verdict: null, confidence: null });
  });
});

describe("an incomplete review", () => {
  const omitted = (gap: boolean) =>
    aSnapshot({ notReviewed: [{ path: "big.ts", reason: "too large", gap }] });

  it.each<[string, Partial<Run>]>([
    ["Devil's Advocate timed out in R1", { tasks: TIMED_OUT }],
    [
      "Verifier failed: overloaded",
      { tasks: [aTask({ step: "verify", role: "verifier", status: "failed", detail: "overloaded" })] },
    ],
    ["R1 answer was lost", { reviews: withLoss }],
    ["R2 answer was lost", { rebuttals: [aRebuttal({ lost: ["verdict is missing"] })] }],
    [
      "Verifier's answer was lost",
      { verify: false, verification: { ...aVerification(), lost: ["it was cut off"] } },
    ],
    ["1 file could not be reviewed", { snapshot: omitted(true) }],
    ["Verifier failed: It was never asked", { verify: true }],
    [
      "Advocate failed in R1: It was never asked",
      { reviews: aRun({ findings: one("P2") }).reviews.slice(0, 4) },
    ],
    ["which is in no finding", { rebuttals: [aRebuttal({ claims: aFinding({ title: "Another" }).claims })] }],
    ["More than 75%", { rebuttals: debate("UNCERTAIN") }],
  ])("never approves, but can block: %s", (cause, run) => {
    const { status, verdict, warnings } = of({ findings: one("P2"), ...run });
    expect({ status, verdict }).toEqual({ status: "incomplete", verdict: null });
    expect(warnings).toEqual([expect.stringContaining("is incomplete"), expect.stringContaining(cause)]);
    expect(of({ findings: one("P1"), ...run }).verdict).toBe("NEEDS WORK");
  });

  it("is not caused by a failed clerk, a lock file or a response to no item", () => {
    const { status, warnings } = of({
      snapshot: omitted(false),
      tasks: [aTask({ step: "merge", role: "clerk", status: "failed" })],
      rebuttals: debate(aResponse("AGREE", { finding: null, fault: "no-such-item" })),
    });
    expect(status).toBe("complete");
    expect(warnings).toEqual([
      expect.stringContaining("[FLAGGED: UNVALIDATED CITATION]"),
      expect.stringContaining("clerk failed"),
    ]);
  });
});

describe("the verdict of Two-pass", () => {
  const mode = "two-pass";
  const rejected = aVerification(aRuling("rejected"));

  it("counts a P2 with or without a ruling, unless an earlier release finished the review", () => {
    expect(of({ mode, findings: one("P2") }).verdict).toBe("APPROVE WITH CONDITIONS");
    expect(of({ mode, findings: one("P2"), finishedIn: 2 }).verdict).toBe("APPROVE");
    const verification = aVerification(aRuling("confirmed", { severity: "P2" }));
    expect(of({ mode, findings: one("P2"), verification }).verdict).toBe("APPROVE WITH CONDITIONS");
  });

  it("is blocked by a P1 without a ruling that counts", () => {
    const verification = aVerification(aRuling("rejected", { counted: false }));
    expect(of({ mode, findings: one("P1"), verification })).toMatchObject({
      verdict: "NEEDS WORK",
      warnings: [expect.stringContaining("no ruling that counts on #1")],
    });
  });

  it("is inconclusive when all was rejected, even if the verifier added a remark", () => {
    expect(of({ mode, findings: one("P1"), verification: rejected }).verdict).toBeNull();
    const findings = findingsOf({}, { origin: "verify", author: "verifier", severity: "P3" });
    expect(of({ mode, findings, verification: rejected }).verdict).toBeNull();
  });
});

describe("confidence", () => {
  it.each<[string, Partial<Run>, number]>([
    ["no findings", { findings: [] }, 100],
    ["no findings, from 4 of 5", { findings: [], tasks: TIMED_OUT }, 80],
    ["a finding that nobody spoke on", {}, 50],
    ["full agreement", { rebuttals: debate("AGREE", "AGREE") }, 100],
    ["full disagreement", { rebuttals: debate("DISAGREE", "DISAGREE") }, 100],
    ["3 of 5 on one side", { rebuttals: debate("AGREE", "AGREE", "AGREE", "DISAGREE", "UNCERTAIN") }, 60],
    ["half of the responses missing", { rebuttals: debate("AGREE", []) }, 50],
    [
      "the verifier against three",
      { rebuttals: debate("AGREE", "AGREE", "AGREE"), verification: aVerification(aRuling("rejected")) },
      75,
    ],
    ["a struck finding", { findings: [aFinding({ struck: true })] }, 100],
  ])("with %s", (_, run, confidence) => {
    expect(of({ findings: one("P1"), ...run }).confidence).toBe(confidence);
  });
});
