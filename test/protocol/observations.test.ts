import { describe, expect, it } from "vitest";
import { addObservations } from "../../src/protocol/rounds/observations";
import type { Claim } from "../../src/protocol/run/answers";
import type { Run } from "../../src/protocol/run/run";
import { createSanitiser } from "../../src/protocol/sanitise/sanitise";
import { aClaim, aFinding, aRuling, aRun, aVerification, citationAt, debate } from "../support/builders";

function observe(claim: Partial<Claim>, run: Partial<Run> = {}) {
  const observed = aClaim({ author: "verifier", ...claim });
  return addObservations(aRun({ findings: [aFinding()], ...run }), [observed], createSanitiser([]));
}

describe("an observation of the verifier", () => {
  it("is taken in by the finding that it rediscovers", () => {
    expect(observe({})).toMatchObject([{ id: 1, claims: [{ author: "security" }, { author: "verifier" }] }]);
  });

  it.each<[string, Partial<Claim>, Partial<Run>]>([
    ["new", { citation: citationAt(30) }, {}],
    ["a copy of the line elsewhere", { citation: citationAt(2, 2, ["", "const total10 = add(10);"]) }, {}],
    ["more serious", { severity: "P0" }, {}],
    ["like a rejected finding", {}, { verification: aVerification(aRuling("rejected")) }],
    ["like a demoted one", {}, { verification: aVerification(aRuling("demoted", { severity: "P3" })) }],
    ["like a struck one", {}, { findings: [aFinding({ struck: true })] }],
    ["like one that reviewers refuted", {}, { rebuttals: debate("DISAGREE", "DISAGREE") }],
  ])("takes the next id when it is %s", (_, claim, run) => {
    expect(observe(claim, run)).toMatchObject([{ id: 1 }, { id: 2, origin: "verify" }]);
  });
});
