import { describe, expect, it } from "vitest";
import { MODE_IDS } from "../../src/protocol/modes";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { toJson } from "../../src/report/formats/json";
import {
  aClaim,
  aFinding,
  aResponse,
  aRuling,
  aRun,
  aTask,
  aVerification,
  citationAt,
  debate,
  findingsOf,
  GLOBAL,
  MISQUOTED,
  PATH,
} from "../support/builders";

const envelope = (run: Partial<Run>) => JSON.parse(toJson(synthesise(aRun(run), [])));

describe("the JSON envelope", () => {
  it.each(MODE_IDS)("has the same fields in %s", (mode) => {
    const json = envelope({
      mode,
      cost: 0.1 + 0.2,
      reviews: aRun({ mode }).reviews.map((one) => ({ ...one, verdict: "APPROVE", checksRun: ["Read it"] })),
    });
    expect(json).toMatchObject({
      schema_version: "v1",
      findings: [],
      checks_run: ["Read it"],
      run: {
        slug: aRun().slug,
        mode,
        status: "complete",
        verdict: "APPROVE",
        confidence: 100,
        warnings: [],
        cost_usd: 0.3,
      },
    });
    expect(json.run.usage).toEqual({
      input_tokens: 0,
      output_tokens: 0,
      cache_read_input_tokens: 0,
      cache_creation_input_tokens: 0,
    });
  });

  it("gives every field of a finding", () => {
    const { title, body, criterion, fix } = aClaim();
    const json = envelope({
      findings: [aFinding({ severity: "P0", citation: citationAt(3, 4), replacement: "cap();" })],
      rebuttals: debate("AGREE", "DISAGREE", aResponse("AGREE", { fault: "misquoted", citation: MISQUOTED })),
      verification: aVerification(aRuling("demoted", { evidence: "It needs an admin." })),
    });
    expect(json.findings).toMatchObject([
      {
        ...{ id: 1, severity: "P1", original_severity: "P0", title, body, criterion, fix, confidence: 0.8 },
        ...{
          file: PATH,
          line_start: 3,
          line_end: 4,
          quote: expect.stringContaining("total3"),
          replacement: "cap();",
        },
        ...{ verdict: "demoted", evidence: "It needs an admin.", type: "LOGIC_BUG", tier: "HIGH", flags: [] },
        responses: [
          { reviewer: "security", stance: "AGREE", counted: true, independent: false, line_start: 12 },
          { reviewer: "performance", stance: "DISAGREE", counted: true, independent: true },
          { reviewer: "simplicity", counted: false, line_start: null },
        ],
      },
    ]);
  });

  it("lists findings by id, refuted ones too, with null for what is not known", () => {
    const findings = findingsOf({}, { citation: MISQUOTED }, { citation: GLOBAL, criterion: "" });
    expect(envelope({ findings, verification: aVerification(aRuling("rejected")) }).findings).toMatchObject([
      { id: 1, tier: "REFUTED", verdict: "rejected" },
      { id: 2, file: PATH, line_start: null, line_end: null, flags: ["FLAGGED: UNVALIDATED CITATION"] },
      { id: 3, file: null, quote: null, criterion: null, verdict: null, evidence: null },
    ]);
  });

  it("takes what the verifier rediscovered into the evidence", () => {
    const findings = [
      aFinding({ claims: [aClaim(), aClaim({ author: "verifier", summary: "Retries do it too." })] }),
    ];
    const verification = aVerification(aRuling("confirmed", { evidence: "It is real." }));
    expect(envelope({ mode: "two-pass", findings, verification }).findings[0].evidence).toBe(
      "It is real. Retries do it too.",
    );
  });

  it("has no verdict for a partial review, and no cost for an unknown price", () => {
    expect(envelope({ tasks: [aTask({ status: "timed-out" })] }).run).toMatchObject({
      status: "incomplete",
      verdict: null,
    });
    expect(envelope({ status: "cancelled", cost: null }).run).toMatchObject({
      status: "cancelled",
      verdict: null,
      cost_usd: null,
    });
  });
});
