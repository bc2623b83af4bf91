import { describe, expect, it } from "vitest";
import { signatureOf } from "../../src/protocol/citations/signature";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { findingPrompt } from "../../src/report/finding";
import { toMarkdown } from "../../src/report/formats/markdown";
import {
  aClaim,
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
  citationAt,
  debate,
  findingsOf,
  MISQUOTED,
} from "../support/builders";

const report = (run: Partial<Run>) => toMarkdown(synthesise(aRun(run), []));
const headings = (markdown: string) => markdown.match(/(?<=^## ).*/gm);
const part = (markdown: string, heading: string) =>
  markdown.split(/^## /m).find((one) => one.startsWith(`${heading}\n`)) ?? "";

describe("the synthesis of a debate", () => {
  const findings = findingsOf(
    { title: "Held" },
    { title: "Checked", severity: "P0" },
    { title: "Untested", severity: "P2", citation: MISQUOTED },
    { title: "Disputed" },
    { title: "Wrong" },
    { title: "Unwanted", struck: true },
  );
  const on = (finding: number, stance: "AGREE" | "DISAGREE", evidence = "Seen.") =>
    aResponse(stance, { finding, evidence });
  const run = aRun({
    number: 2,
    findings,
    rebuttals: debate(
      [on(1, "AGREE"), on(2, "AGREE"), on(4, "AGREE", "It overflows."), on(5, "DISAGREE", "It is guarded.")],
      [on(1, "AGREE"), on(2, "AGREE"), on(4, "DISAGREE", "It is capped."), on(5, "DISAGREE")],
      [
        on(1, "DISAGREE"),
        on(2, "AGREE"),
        aResponse("AGREE", { finding: 4, evidence: "Too thin.", fault: "thin" }),
      ],
    ),
    verification: aVerification(aRuling("confirmed", { finding: 2, severity: "P0" })),
    snapshot: aSnapshot({ notReviewed: [{ path: "yarn.lock", reason: "lock file", gap: false }] }),
    previous: {
      number: 1,
      findings: [signatureOf(findings[0]!.claims), signatureOf([aClaim({ title: "Mended" })])],
    },
  });
  const markdown = toMarkdown(synthesise(run, []));

  it("has its sections in the protocol's order", () => {
    expect(markdown.startsWith(`# MiroPRISM Synthesis — ${run.slug}\n\nReview 2 of`)).toBe(true);
    expect(headings(markdown)).toEqual([
      "Fix first",
      "Blocking Votes",
      "Findings",
      "Missing Responses and Coverage Gaps",
      "Unresolved Disagreements",
      "Consensus Points",
      "VALIDATION REQUIRED — Executive Summary",
      "Final Verdict",
      "Conditions",
      "Assessments",
      "Refuted Findings",
      "Set Aside",
      "Since Review 1",
      "Not Reviewed",
      "Usage",
    ]);
    expect(part(markdown, "Final Verdict")).toMatch(/NEEDS WORK.*Agreement score \d+\/100.*not the chance/);
  });

  it("lists findings by tier, under their fixed labels", () => {
    expect(part(markdown, "Findings").match(/(?<=^### ).*/gm)).toEqual([
      "1. [HIGH] P1: Held",
      "2. [STANDARD: VERIFIED] P0: Checked",
      "3. [STANDARD: VALIDATION REQUIRED] [INCOMPLETE] [FLAGGED: UNVALIDATED CITATION] P2: Untested",
      "4. [FLAGGED: CONTESTED] P1: Disputed",
    ]);
  });

  it("shows both sides, without an author as independent support or any rejected response", () => {
    expect(part(markdown, "Unresolved Disagreements")).toMatch(
      /Finding 4 .*\s+\*\*For[^]*It overflows[^]*Against[^]*It is capped[^]*Recommended action/,
    );
    expect(markdown).toContain("found by the Security Auditor, 2 more agree\n");
    expect(markdown).not.toContain("Too thin");
  });

  it("numbers the conditions, with paths", () => {
    expect(part(markdown, "Conditions").match(/^\d.*/gm)).toEqual([
      "1. Blocking: in `src/orders.ts`, fix findings 1, 2 and 4.",
      "2. Not blocking: in `src/orders.ts`, fix finding 3.",
    ]);
  });

  it("says each thing once", () => {
    const { rationale } = synthesise(run, []);
    for (const text of [rationale, "Untested", "It overflows.", "It is capped."])
      expect(markdown.split(text), text).toHaveLength(2);
  });

  it("keeps refuted, struck and earlier findings in sight", () => {
    expect(part(markdown, "Refuted Findings")).toMatch(/<details>[^]*\[REFUTED\].*Wrong.*It is guarded/);
    expect(part(markdown, "Set Aside")).toMatch(/Unwanted.*Struck/);
    expect(part(markdown, "Since Review 1")).toMatch(
      /New: 3[^]*Still open: 1.*finding 1[^]*No longer reported: 1[^]*Mended/,
    );
  });
});

describe("the synthesis", () => {
  it("shows each verdict of each round, and flags drift", () => {
    const markdown = report({
      findings: findingsOf({ severity: "P2" }),
      rebuttals: [aRebuttal({ verdict: "APPROVE", drifted: true }), aRebuttal({ reviewer: "performance" })],
      tasks: [aTask({ step: "r2", role: "da", status: "timed-out" })],
    });
    expect(markdown).toContain(
      "| Security Auditor | NEEDS WORK | APPROVE [FLAGGED: verdict change unsubstantiated] |",
    );
    expect(markdown).toContain("| Devil's Advocate | NEEDS WORK | dropped out |");
    expect(markdown).toContain("1 of 2 reviewers changed verdict.");
    expect(markdown).toContain("**Warning:** [FLAGGED: CONSENSUS DRIFT] ");
    expect(markdown).toContain("**Verdict: Inconclusive.**");
  });

  it("shows that several reviewers found a fault by themselves, and not one who repeated it later", () => {
    const claims = [
      aClaim(),
      aClaim({ author: "da" }),
      aClaim({ author: "performance", triggeredBy: 1 }),
    ] as const;
    const findings = [aFinding({ claims: [...claims] })];
    expect(report({ findings })).toContain("found independently by 2 reviewers");
  });

  it("says which severity counts when the verifier cannot lower it", () => {
    const rebuttals = debate(...Array(3).fill(aResponse("AGREE", { severity: "P1" })));
    const verification = aVerification(aRuling("demoted", { severity: "P2" }));
    expect(report({ findings: [aFinding()], rebuttals, verification })).toContain("only P2, but P1 counts");
  });

  it("gives the reason for a vote that no finding explains", () => {
    const reviews = [aReview({ verdict: "REJECT", assessment: "**Risk:** it trusts the caller." })];
    expect(part(report({ reviews }), "Blocking Votes")).toContain(
      "**Security Auditor (REJECT):** Risk: it trusts the caller. No standing finding backs this vote.",
    );
  });

  it("has no Consensus Points in Quick, and says when nobody disagreed", () => {
    const markdown = report({ mode: "quick", findings: [aFinding()] });
    expect(headings(markdown)).not.toContain("Consensus Points");
    expect(part(markdown, "Unresolved Disagreements")).toContain("There are none.");
  });

  it("says whether Round 3 ran", () => {
    expect(report({ mode: "extended", findings: findingsOf({}, {}, { origin: "r2" }) })).toMatch(
      /R3 triggered.* 50%/,
    );
    expect(report({ mode: "extended", findings: findingsOf({}) })).toMatch(/R3 skipped.* 0%/);
  });

  it("gives the reason for an exclusion or a dismissal", () => {
    const findings = findingsOf(
      { exclusion: "it had no words" },
      { origin: "r2", exclusion: "it had no words" },
      {},
    );
    const markdown = toMarkdown(synthesise(aRun({ findings }), [aDismissal(findings[2]!)]));
    expect(markdown).toContain("Excluded from the digest (it had no words)");
    expect(markdown).toContain(
      "\n[R2 new finding excluded: failed re-sanitization (reason: it had no words)]\n",
    );
    expect(markdown).toContain("Dismissed on 2026-03-01: It is intended.");
  });

  it("does not let a failed run, a replay or an unknown price pass for something else", () => {
    const failed = report({ status: "failed", halt: { cause: "key", message: "The key was refused." } });
    expect(failed).toContain("**Verdict: Failed.** The key was refused.");
    expect(failed).not.toMatch(/No finding stands|Agreement/);
    expect(report({ replay: true })).toContain("This is a replay");
    expect(part(report({ cost: null }), "Usage")).toMatch(/price unknown|cost not known/);
  });
});

describe("the synthesis of Two-pass", () => {
  const mode = "two-pass";
  const observation = { title: "Noticed", origin: "verify", author: "verifier", severity: "P2" } as const;
  const markdown = report({
    mode,
    findings: findingsOf(
      { title: "Kept" },
      { title: "Lowered", severity: "P0" },
      { title: "Raised", severity: "P2" },
      { title: "Minor" },
      { title: "Wrong" },
      { title: "Unruled" },
      { title: "Unruled remark", severity: "P3" },
      observation,
    ),
    verification: aVerification(
      aRuling("confirmed"),
      aRuling("demoted", { finding: 2 }),
      aRuling("confirmed", { finding: 3 }),
      aRuling("demoted", { finding: 4, severity: "P2" }),
      aRuling("rejected", { finding: 5 }),
    ),
  });

  it("tallies the reviewer's P0 and P1, and marks each move", () => {
    expect(markdown).toContain("1 of 5 P0/P1 confirmed, 2 demoted, 1 rejected");
    expect(part(markdown, "Findings")).toMatch(/Lowered\s+.*demoted from P0 → P1/);
    expect(part(markdown, "Findings")).toMatch(/Raised\s+.*promoted from P2 → P1/);
    expect(part(markdown, "Verified P2 and P3")).toMatch(/Minor\s+.*demoted from P1 → P2/);
    expect(part(markdown, "New Observations")).toContain("Noticed");
  });

  it("shows a P1 without a ruling as unverified", () => {
    expect(part(markdown, "Findings")).toContain("[STANDARD: VALIDATION REQUIRED] P1: Unruled");
  });

  it("folds away what was rejected, and unverified remarks", () => {
    const open = markdown.replace(/<details>[^]*?<\/details>/g, "");
    for (const title of ["Wrong", "Unruled remark"]) {
      expect([markdown.includes(title), open.includes(title)]).toEqual([true, false]);
    }
  });

  it("does not count a demotion that moved nothing", () => {
    const unmoved = report({ mode, findings: [aFinding()], verification: aVerification(aRuling("demoted")) });
    expect(unmoved).toContain("1 of 1 P0/P1 confirmed, 0 demoted, 0 rejected");
  });

  it("says that a confirmed finding was dismissed, beside the tally", () => {
    const run = aRun({ mode, findings: [aFinding()], verification: aVerification(aRuling("confirmed")) });
    expect(toMarkdown(synthesise(run, [aDismissal(aFinding())]))).toMatch(
      /1 of 1 P0\/P1 confirmed \(1 dismissed since, and no longer counted\)[^]*Verdict: APPROVE/,
    );
  });

  it("shows a clean result with its checks", () => {
    const clean = report({
      mode,
      reviews: [aReview({ reviewer: "code", verdict: "APPROVE", checksRun: ["AC-1: PASS — it is capped"] })],
    });
    expect(clean).toContain("**Verdict: APPROVE.**");
    expect(part(clean, "Checks Run")).toContain("- AC-1: PASS — it is capped");
  });

  it("shows an all-rejected review openly, as a disagreement", () => {
    const verification = aVerification(aRuling("rejected", { evidence: "The caller caps it." }));
    const rejected = report({ mode, findings: findingsOf({}, observation), verification });
    expect(rejected).toContain("**Verdict: Inconclusive.**");
    expect(part(rejected, "Reviewer/Verifier Disagreement")).toContain("The caller caps it.");
    expect(part(rejected, "Reviewer/Verifier Disagreement")).not.toContain("<details>");
  });

  it("says that prose had no second pass", () => {
    expect(report({ mode, snapshot: aSnapshot({ prose: true }) })).toContain(
      "one prose reviewer and no second pass",
    );
  });
});

describe("a finding as a prompt", () => {
  it("holds the quote untouched, the fix and the evidence", () => {
    const html = ["<details>", "<p>Help</p>", "</details>"];
    const rebuttals = debate(aResponse("AGREE", { evidence: "It has no summary." }));
    const run = aRun({ findings: [aFinding({ citation: citationAt(1, 3, html) })], rebuttals });
    const prompt = findingPrompt(synthesise(run, []).findings[0]!);
    for (const text of [html.join("\n"), aClaim().fix, "It has no summary."]) expect(prompt).toContain(text);
    expect(prompt).not.toContain("<summary>");
  });
});
