import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../scripts/paths";
import { prefixOf } from "../../src/engine/prompts/prefix";
import { SHARED_TOOLS } from "../../src/engine/prompts/tool-definitions";
import { SPECIALISTS } from "../../src/protocol/roles";
import { isSameOption } from "../../src/protocol/synthesis/decision";
import { toJson } from "../../src/report/formats/json";
import { toMarkdown } from "../../src/report/formats/markdown";
import { toText } from "../../src/report/formats/text";
import { SAMPLES } from "../../src/sample/sample";
import { Script } from "../../src/sample/script";
import { aReview, aRun, aSnapshot } from "../support/builders";
import { tempFolder } from "../support/folders";
import { filesIn, resultOf, setUp } from "../support/review";
import { amended } from "../support/service";

const bundled = (path: string) => readFileSync(join(ROOT, "media/sample", path), "utf8");
const { file, source, script } = SAMPLES.document;
const [A, B] = ["Option A: Keep the call in the request", "Option B: Outbox table"];

async function setUpDocument() {
  const root = tempFolder({ ...filesIn(join(ROOT, "media/sample/shop")), [file]: bundled(source) });
  const answers = Script.parse(JSON.parse(bundled(script)));
  const bench = await setUp({ root, script: answers });
  return {
    ...bench,
    answers,
    review: () => bench.review({ target: { kind: "paths", paths: [join(root, file)] } }),
  };
}

describe("the review of a document", () => {
  it("leads with who recommends what, the dissent and what would settle it", async () => {
    const result = resultOf(await (await setUpDocument()).review());
    expect(result).toMatchObject({ status: "complete", verdict: "NEEDS WORK", warnings: [], confidence: 80 });
    const order = new RegExp(
      `NEEDS WORK.*4 of 5 reviewers recommend "${A}", while 1 recommends "${B}"[^]*Recommended: ${A}[^]*Dissent: ${B}[^]*What would settle it[^]*about two days[^]*Fix first`,
    );
    for (const report of [toText(result, Infinity), toMarkdown(result)]) expect(report).toMatch(order);
    expect(toMarkdown(result)).toMatch(/### False\s+.*Auditor, .* and Devil's Advocate.*src\/gateway.ts:4/);

    const { decision, reviewers } = JSON.parse(toJson(result));
    expect(decision).toMatchObject({ recommended: A, options: [{}, { recommended_by: ["da"] }, {}] });
    expect(reviewers[4]).toMatchObject({
      verdict: "REJECT",
      recommendation: { option: B },
      answers: [{}, {}, {}, {}],
    });
  });

  it("counts a change of mind that has a reason, and no check that lacks its quote from the code", async () => {
    const { review, service, answers } = await setUpDocument();
    answers.reviewers.da!.advice!.checks = [
      { statement: "Invented", file: "src/db.ts", line: 1, quote: "no such code", result: "true" },
      { statement: "Circular", file, line: 3, quote: "Status: proposed", result: "true" },
    ];
    const changes = { da: { option: "A", reason: "Crashes are rare." }, security: { option: B } };
    service.intercept = (call) =>
      call.stage === "r2" && call.role in changes
        ? amended(call, { recommendation: changes[call.role as keyof typeof changes] })
        : undefined;
    const result = resultOf(await review());
    expect(result.decision?.leader?.recommendedBy).toEqual(SPECIALISTS);
    expect(toText(result, Infinity)).toContain(`Crashes are rare. Before the debate, it recommended "${B}".`);
    expect(result.seats[4]?.advice?.checks.map((check) => check.result)).toEqual(["unknown", "unknown"]);
  });

  it("names no winner in a tie, and says who gave no recommendation", () => {
    const reviews = ["A", "B", "b", "Option A", ""].map((option, index) =>
      aReview({
        reviewer: SPECIALISTS[index],
        advice: {
          answers: [],
          checks: [],
          options: [],
          recommendation: { option, reason: option && "Less work.", settledBy: "" },
        },
      }),
    );
    const result = resultOf(aRun({ reviews, snapshot: aSnapshot({ prose: true }) }));
    expect(result).toMatchObject({ decision: { leader: undefined }, confidence: 40 });
    expect(toText(result, Infinity)).toMatch(
      /Split: A \(2 of 5\)[^]*Split: B[^]*No recommendation\s+Devil's/,
    );
  });

  it("alone is sent the longer schemas, which stay within what the service compiles", () => {
    const { tools } = prefixOf(aSnapshot({ prose: true }), { criteria: "", mode: "standard" });
    const properties = JSON.stringify(tools.filter(({ strict }) => strict !== false)).match(
      /(?<="required":)\[.*?\]/g,
    )!;
    expect(properties.flatMap((names) => JSON.parse(names)).length).toBeLessThanOrEqual(67);
    expect(JSON.stringify(tools)).toContain("settled_by");
    expect(prefixOf(aSnapshot(), { criteria: "", mode: "standard" }).tools).toBe(SHARED_TOOLS);
  });
});

it.each([
  ["Option 5: Compromise 2", "5. Compromise 2: helpers in the classes", true],
  ["### **Option B** – Queue", "queue", true],
  ["Option B", "B) Queue", true],
  ["Option 1: Queue", "Option 1: Table", false],
  ["Option 1", "Option 12", false],
  ["Redis", "Redis with a fallback", false],
  ["A queue", "Option A", false],
  ["C++", "C#", false],
  ["1.5 workers", "Option 1", false],
])("the options %j and %j are the same: %s", (a, b, same) => expect(isSameOption(a, b)).toBe(same));
