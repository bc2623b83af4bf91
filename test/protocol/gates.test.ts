import { describe, expect, it } from "vitest";
import type { Citation } from "../../src/protocol/citations/citation";
import { templateLine } from "../../src/protocol/rounds/digest";
import { gateResponses, gateRulings, hasDrifted } from "../../src/protocol/rounds/gates";
import { labelOf } from "../../src/protocol/rounds/response-faults";
import type { Claim, Response } from "../../src/protocol/run/answers";
import type { ReviewerVerdict, Stance } from "../../src/protocol/vocabulary";
import {
  aClaim,
  aFinding,
  aResponse,
  citationAt,
  evidenceOf,
  findingsOf,
  GLOBAL,
  MISQUOTED,
} from "../support/builders";

const CITED = { file: "", line_start: null, line_end: null, quote: "" };
const ITEMS = findingsOf({}, {}, { citation: GLOBAL });

function said(stance: Stance, evidence = evidenceOf(100), item = 1, citation: Citation = citationAt(12)) {
  return { ...CITED, item, stance, evidence, citation, severity: null, same_as: null };
}

const faults = (...responses: ReturnType<typeof said>[]) =>
  gateResponses(responses, ITEMS, "da").map(({ fault }) => fault);

describe("the evidence of a response", () => {
  it.each([
    ["AGREE", 99, "REJECTED"],
    ["AGREE", 100, undefined],
    ["DISAGREE", 49, "REJECTED"],
    ["DISAGREE", 99, "REJECTED"],
    ["DISAGREE", 100, undefined],
    ["UNCERTAIN", 49, "INCOMPLETE"],
    ["UNCERTAIN", 50, undefined],
  ] as const)("%s with %i characters is labelled %s", (stance, length, label) => {
    expect(gateResponses([said(stance, evidenceOf(length))], ITEMS, "da").map(labelOf)).toEqual([label]);
  });

  it("earns nothing from padding, and counts an emoji once", () => {
    expect(faults(said("AGREE", `  ${evidenceOf(99).replaceAll(" ", " \n\t")}  `))).toEqual(["thin"]);
    expect(faults(said("AGREE", `${evidenceOf(98)}🙂`))).toEqual(["thin"]);
  });

  it("is rejected when it only repeats the digest line, but may build on it", () => {
    const finding = aFinding({
      summary:
        "A refund larger than the order is accepted, so a customer can withdraw more money than was ever paid in.",
    });
    const gate = (evidence: string) => gateResponses([said("AGREE", evidence)], [finding], "da")[0]?.fault;
    expect(gate(templateLine(finding, 0))).toBe("echo");
    expect(gate(`I agree: ${finding.description.toUpperCase()}`)).toBe("echo");
    expect(gate(`${finding.description} ${evidenceOf(60)}`)).toBeUndefined();
  });

  it("is rejected under every item that it was pasted to", () => {
    const text = evidenceOf(120);
    const own = said("AGREE", evidenceOf(120, "Reading"), 3);
    expect(faults(said("AGREE", text, 1), said("DISAGREE", ` ${text.toUpperCase()}`, 2), own)).toEqual([
      "pasted",
      "pasted",
      undefined,
    ]);
  });
});

describe("the citation of a response", () => {
  const linesOnly = { ...MISQUOTED, quote: "" };

  it.each([
    ["AGREE", "no quote", 1, GLOBAL, "unquoted"],
    ["AGREE", "lines and no quote", 1, linesOnly, "unquoted"],
    ["DISAGREE", "no quote", 1, GLOBAL, undefined],
    ["UNCERTAIN", "no quote", 1, linesOnly, undefined],
    ["AGREE", "a false quote", 1, MISQUOTED, "misquoted"],
    ["DISAGREE", "a false quote", 1, MISQUOTED, "misquoted"],
    ["UNCERTAIN", "a false quote", 1, MISQUOTED, "misquoted"],
    ["AGREE", "no quote, on a global finding", 3, GLOBAL, undefined],
    ["AGREE", "a false quote, on a global finding", 3, MISQUOTED, "misquoted"],
  ] as const)("%s with %s", (stance, _, item, citation, fault) => {
    expect(faults(said(stance, evidenceOf(100), item, citation))).toEqual([fault]);
  });
});

describe("the item of a response", () => {
  it("is its place in the digest, not the finding's id", () => {
    expect(gateResponses([said("AGREE")], [aFinding({ id: 7 })])).toMatchObject([{ item: 1, finding: 7 }]);
  });

  it.each([0, -1, 4])("has no finding when it is %i", (item) => {
    expect(gateResponses([said("AGREE", evidenceOf(100), item)], ITEMS, "da")).toMatchObject([
      { finding: null, fault: "no-such-item" },
    ]);
  });

  it("gets one voice from a reviewer: the first that counts", () => {
    const responses = [said("AGREE", "Yes."), said("DISAGREE"), said("AGREE", evidenceOf(100, "Reading"))];
    expect(gateResponses(responses, ITEMS, "da")).toMatchObject([{ stance: "DISAGREE", fault: undefined }]);
  });
});

describe("a change of verdict", () => {
  const drifted = (
    from: ReviewerVerdict,
    verdict: ReviewerVerdict | null,
    responses: Response[],
    claims: Claim[] = [],
  ) => hasDrifted(from, { verdict, responses, claims }, ITEMS);
  const two = (stance: Stance, second: Partial<Response> = {}) => [
    aResponse(stance),
    aResponse(stance, { finding: 2, ...second }),
  ];

  it("needs two responses that point its way", () => {
    expect(drifted("APPROVE", "REJECT", [aResponse("AGREE")])).toBe(true);
    expect(drifted("APPROVE", "REJECT", two("AGREE"))).toBe(false);
    expect(drifted("APPROVE", "REJECT", two("DISAGREE"))).toBe(true);
    expect(drifted("REJECT", "APPROVE", two("DISAGREE"))).toBe(false);
    expect(drifted("REJECT", "APPROVE", two("AGREE"))).toBe(true);
  });

  it("is supported by 50 characters, and not by 49", () => {
    expect(drifted("APPROVE", "REJECT", two("AGREE", { evidence: evidenceOf(50), fault: "thin" }))).toBe(
      false,
    );
    expect(drifted("APPROVE", "REJECT", two("AGREE", { evidence: evidenceOf(49), fault: "thin" }))).toBe(
      true,
    );
  });

  it("is not supported by uncited or pasted evidence", () => {
    expect(drifted("REJECT", "APPROVE", two("DISAGREE", { citation: GLOBAL }))).toBe(true);
    expect(drifted("REJECT", "APPROVE", two("DISAGREE", { fault: "pasted" }))).toBe(true);
  });

  it("is supported by cited new findings only when it is harsher", () => {
    expect(drifted("APPROVE", "REJECT", [aResponse("AGREE")], [aClaim()])).toBe(false);
    expect(drifted("APPROVE", "REJECT", [aResponse("AGREE")], [aClaim({ citation: MISQUOTED })])).toBe(true);
    expect(drifted("REJECT", "APPROVE", [], [aClaim(), aClaim()])).toBe(true);
  });

  it("is no change between SIMPLIFY FURTHER and NEEDS WORK, or to a lost verdict", () => {
    expect(drifted("SIMPLIFY FURTHER", "NEEDS WORK", [])).toBe(false);
    expect(drifted("APPROVE", null, [])).toBe(false);
  });
});

describe("a ruling", () => {
  const ruled = (length: number, citation = citationAt(3), item = 1) =>
    ({
      ...CITED,
      item,
      verdict: "rejected",
      severity: "P1",
      evidence: evidenceOf(length),
      citation,
      effect: "",
      assumed: "",
    }) as const;

  it("may correct the effect of a real fault, and shows what it assumed", () => {
    const given = { ...ruled(100), effect: "One cent is lost.", assumed: "The gateway rounds down." };
    expect(gateRulings([{ ...given, verdict: "demoted" }], ITEMS)).toMatchObject([
      { effect: given.effect, evidence: `${evidenceOf(100)} Assumed, not read: ${given.assumed}` },
    ]);
    expect(gateRulings([given], ITEMS)[0]).not.toHaveProperty("effect");
    expect(gateRulings([{ ...given, evidence: evidenceOf(99) }], ITEMS)[0]?.counted).toBe(false);
  });

  it.each([
    ["100 characters and a true quote", ruled(100), true],
    ["99 characters", ruled(99), false],
    ["a false quote", ruled(100, MISQUOTED), false],
    ["no quote", ruled(100, GLOBAL), false],
    ["no quote, on a global finding", ruled(100, GLOBAL, 3), true],
  ])("with %s", (_, ruling, counted) => {
    expect(gateRulings([ruling], ITEMS)).toMatchObject([{ counted }]);
  });

  it("is the first that counts, and none on an unknown item", () => {
    const rulings = gateRulings([ruled(20), ruled(100), ruled(120), ruled(100, citationAt(3), 9)], ITEMS);
    expect(rulings).toMatchObject([{ finding: 1, evidence: evidenceOf(100) }]);
  });
});

describe("evidence that need not be repeated", () => {
  const bare = (stance: Stance, item = 1) => said(stance, "", item, GLOBAL);

  it("lets a reviewer agree with its own finding on its Round 1 evidence", () => {
    expect(gateResponses([{ ...bare("AGREE"), severity: "P2" }], ITEMS, "security")).toMatchObject([
      { fault: undefined, severity: "P2", evidence: aClaim().body, citation: citationAt(1) },
    ]);
  });

  it("keeps the few words with which a reviewer explains a new severity", () => {
    const given = said("AGREE", "Only admins reach it.", 1, GLOBAL);
    expect(gateResponses([given], ITEMS, "security")).toMatchObject([
      { fault: undefined, evidence: `${aClaim().body} Only admins reach it.` },
    ]);
  });

  it("does not extend to a DISAGREE, or to an own finding whose quote was not found", () => {
    const gate = (stance: Stance, items = ITEMS) =>
      gateResponses([bare(stance)], items, "security")[0]?.fault;
    expect([gate("DISAGREE"), gate("AGREE", findingsOf({ citation: MISQUOTED }))]).toEqual(["thin", "thin"]);
  });

  it("serves both items that the reviewer calls the same, in either direction, and no other", () => {
    expect(faults(said("AGREE"), { ...bare("AGREE", 2), same_as: 1 }, bare("AGREE", 3))).toEqual([
      undefined,
      undefined,
      "thin",
    ]);
    expect(faults({ ...said("AGREE"), same_as: 2 }, bare("AGREE", 2))).toEqual([undefined, undefined]);
    expect(faults({ ...said("AGREE"), same_as: 2 }, said("AGREE", undefined, 2))).toEqual([
      undefined,
      undefined,
    ]);
  });

  it("must exist under one of them, for the same stance", () => {
    expect(faults({ ...bare("AGREE"), same_as: 2 }, bare("AGREE", 2))).toEqual(["thin", "thin"]);
    expect(faults(said("AGREE"), { ...bare("DISAGREE", 2), same_as: 1 })).toEqual([undefined, "thin"]);
  });

  it("ignores a same_as that names the item itself, or none", () => {
    const responses = [
      { ...said("AGREE"), same_as: 1 },
      { ...bare("AGREE", 2), same_as: 9 },
    ];
    expect(gateResponses(responses, ITEMS, "da").map(({ sameAs }) => sameAs)).toEqual([undefined, undefined]);
  });
});
