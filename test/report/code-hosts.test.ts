import { describe, expect, it } from "vitest";
import type { Run } from "../../src/protocol/run/run";
import { MASK } from "../../src/protocol/snapshot";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { FORMAT_IDS, FORMATS, type FormatId } from "../../src/report/formats/formats";
import { aDismissal, aFinding, aRun, aTask, citationAt, findingsOf, GLOBAL, PATH } from "../support/builders";

function render(format: FormatId, run: Partial<Run>, showRemarks = false): string {
  return FORMATS[format].render(synthesise(aRun(run), []), { prefix: "app/", width: Infinity, showRemarks });
}
const diagnostics = (run: Partial<Run>) => JSON.parse(render("rdjson", run)).diagnostics;
const NOTHING = { message: "No changes.", mode: "standard" as const, notReviewed: [], isIncomplete: false };
const range = (start: number, end = start) => ({ start: { line: start }, end: { line: end } });

it.each(FORMAT_IDS)("%s shows a dismissed finding with its reason", (format) => {
  const findings = findingsOf({ severity: "P0", title: "Anybody can refund" });
  const synthesis = synthesise(aRun({ findings }), [aDismissal(findings[0]!, "Only staff can reach it")]);
  expect(synthesis.verdict).toBe("APPROVE");
  expect(FORMATS[format].render(synthesis, { prefix: "", width: Infinity, showRemarks: false })).toMatch(
    /Anybody can refund[^]*Only staff can reach it/,
  );
});

// The summary only lists findings.
it.each(FORMAT_IDS.filter((id) => id !== "summary"))(
  "%s shows the proof, and what came of running it",
  (format) => {
    const reproduction = { test: [], setup: "", command: "node pay.js", failure: "999", output: "paid 999" };
    const proof = { at: "", tried: "It refunds twice.", reproduction };
    const findings = [{ ...aFinding({ body: "With 5 paid, 7 is refunded." }), proof }];
    expect(render(format, { findings })).toMatch(/With 5 paid, 7 is refunded[^]*node pay\.js[^]*paid 999/);
  },
);

describe.each(["rdjson", "github", "gitlab"] as const)("%s", (format) => {
  it("has the standing findings at their paths in the repository, and remarks on request", () => {
    const findings = findingsOf(
      { title: "Open" },
      { title: "Struck", struck: true },
      { title: "Taste", severity: "P3" },
    );
    const titles = (text: string) => ["Open", "Struck", "Taste"].filter((title) => text.includes(title));
    expect(render(format, { findings })).toContain(`app/${PATH}`);
    expect(titles(render(format, { findings }))).toEqual(["Open"]);
    expect(titles(render(format, { findings }, true))).toEqual(["Open", "Taste"]);
  });

  it("never lets a failed or incomplete review look clean", () => {
    const fails = (run: Partial<Run>) => /"ERROR"|^::error |"blocker"/m.test(render(format, run));
    const runs = [{}, { status: "failed" as const }, { tasks: [aTask({ status: "timed-out" })] }];
    expect(runs.map(fails)).toEqual([false, true, true]);
    const notReviewed = [{ path: "schema.sql", reason: "too large", gap: true }];
    expect(FORMATS[format].renderEmpty({ ...NOTHING, notReviewed, isIncomplete: true })).toMatch(
      /incomplete.*schema\.sql/,
    );
  });
});

describe("rdjson", () => {
  it("suggests a replacement, indented, for the very lines of the comment", () => {
    const citation = citationAt(2, 3, ["if (ok) {", "  pay();", "  log();", "}"]);
    expect(
      diagnostics({ findings: [aFinding({ citation, replacement: "await pay();\nlog();" })] }),
    ).toMatchObject([
      {
        severity: "WARNING",
        location: { range: range(2, 3) },
        suggestions: [{ range: range(2, 3), text: "  await pay();\n  log();" }],
      },
    ]);
  });

  it("suggests nothing that holds a mask or has no place", () => {
    const findings = findingsOf(
      { replacement: `key = "${MASK}"` },
      { citation: GLOBAL, replacement: "pay();" },
    );
    const [masked, global] = diagnostics({ findings });
    expect([masked.suggestions, global.suggestions]).toEqual([[], []]);
    expect(global.location).toEqual({ path: `app/${PATH}` });
  });

  it("shows a fix as a diff when an earlier suggestion has its lines", () => {
    const citation = citationAt(1, 1, ["pay();"]);
    const findings = findingsOf(
      { title: "Unawaited", citation, replacement: "await pay();" },
      { citation, replacement: "pay(1);" },
    );
    const [first, second] = diagnostics({ findings });
    expect([first.suggestions.length, second.suggestions.length]).toEqual([1, 0]);
    expect(second.message).toMatch(/```diff\n- pay\(\);\n\+ pay\(1\);[^]*overlaps that of "Unawaited"/);
  });

  it("makes no image, mention or quick action of a model's words", () => {
    const finding = aFinding({
      title: "![a](b) <img>",
      summary: "/merge\n/approve",
      body: "It.\n\n/close",
      fix: "Ask @all",
    });
    expect(diagnostics({ findings: [finding] })[0].message).toBe(
      "**P1:** !\\[a\\](b) \\<img\\>\n\n\\/merge /approve\n\nIt.\n\n\\/close\n\nFix: Ask `@all`",
    );
  });
});

it("github gives the verdict, then one line for each finding, the most serious first", () => {
  const odd = {
    title: "a, b: 5%0A",
    summary: "one\n::add-mask::two",
    body: "So:\n```\nif (a)\n  b();\n```",
    fix: "Use 100%",
    severity: "P0",
  } as const;
  const findings = findingsOf(
    { citation: GLOBAL },
    { ...odd, citation: citationAt(1, 1, ["pay();"], "a,\nb.ts") },
  );
  expect(render("github", { findings }).split("\n")).toEqual([
    expect.stringMatching(/^::notice title=MiroPRISM::[A-Z]+/),
    "::error file=app/a%2C%0Ab.ts,line=1,endLine=1,title=P0%3A a%2C b%3A 5%250A::one ::add-mask::two%0ASo:%0Aif (a)%0A  b();%0AFix: Use 100%25",
    expect.stringMatching(/^::warning file=app\/src\/orders.ts,title=P1/),
    "",
  ]);
});

it("the terminal wraps prose, keeps code as it is, and uses the editor's words", () => {
  const body = `${"word ".repeat(7)}\`a + b\` ends.\n\`\`\`ts\nif (a)\n\t::warning::x\n\`\`\``;
  const synthesis = synthesise(aRun({ findings: [aFinding({ body })] }), []);
  const text = FORMATS.text.render(synthesis, { prefix: "", width: 42, showRemarks: false });
  expect(text).toContain("word\n    `a + b` ends.\n      | if (a)\n      | \t::warning::x\n");
  expect(text).toContain("Not verified: found by");
  expect(text).not.toContain("STANDARD");
});

it("gitlab gives each issue a line and a fingerprint of its own", () => {
  const findings = findingsOf(
    { citation: citationAt(4), severity: "P0" },
    { citation: citationAt(4) },
    { citation: GLOBAL },
  );
  const issues = JSON.parse(render("gitlab", { findings }));
  expect(issues).toMatchObject([
    { check_name: "LOGIC_BUG", severity: "critical", location: { lines: { begin: 4 } } },
    { severity: "major", description: expect.stringMatching(/^P1: Refunds can exceed the order\. A refund/) },
    { location: { lines: { begin: 1 } } },
  ]);
  expect(new Set(issues.map(({ fingerprint }: { fingerprint: string }) => fingerprint)).size).toBe(3);
});

it("with nothing to review, each JSON format is still a document", () => {
  const empty = (format: FormatId) => JSON.parse(FORMATS[format].renderEmpty(NOTHING));
  expect([empty("rdjson").diagnostics, empty("gitlab")]).toEqual([[], []]);
});
