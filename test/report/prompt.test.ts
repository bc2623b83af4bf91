import { describe, expect, it } from "vitest";
import { editsFor } from "../../src/protocol/fixes/edit";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { fixDiff } from "../../src/report/fix-diff";
import { toPrompt } from "../../src/report/formats/prompt";
import { aFinding, aRun, citationAt } from "../support/builders";

describe("a review as a prompt", () => {
  it("lists the standing findings, the most severe first", () => {
    const findings = [
      aFinding({ id: 1, severity: "P2" }),
      aFinding({ id: 2, severity: "P0" }),
      aFinding({ id: 3, struck: true }),
    ];
    const prompt = toPrompt(synthesise(aRun({ findings }), []));
    expect(prompt).toMatch(/^A code review reported 2 findings/);
    expect(prompt.match(/^### \d/gm)).toEqual(["### 2", "### 1"]);
  });

  it("names the files that needed a review and did not get one", () => {
    const run = aRun();
    const notReviewed = [{ path: "schema.sql", reason: "too large", gap: true }];
    const prompt = toPrompt(synthesise({ ...run, snapshot: { ...run.snapshot, notReviewed } }, []));
    expect(prompt).toContain("Not reviewed:\n\n- `schema.sql`: too large");
  });

  it("says when the review did not finish", () => {
    const prompt = toPrompt(synthesise(aRun({ findings: [], status: "failed" }), []));
    expect(prompt).toContain("The review is not complete");
  });
});

describe("a fix as a diff", () => {
  const citation = citationAt(1, 2, ["    open();", "    save();"]);

  it("marks the lines that change, without their common indentation", () => {
    const replacement = "open();\nawait save();";
    expect(fixDiff({ edits: editsFor(citation, replacement), replacement })).toEqual([
      "  open();",
      "- save();",
      "+ await save();",
    ]);
  });

  it("is empty without edits", () => {
    expect(fixDiff({ edits: [], replacement: null })).toEqual([]);
  });
});
