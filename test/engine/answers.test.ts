import { describe, expect, it } from "vitest";
import type { Answer } from "../../scripts/loopback/server";
import { logLine, statusLine } from "../../src/report/progress-lines";
import { toText } from "../../src/report/formats/text";
import { gistOf, resultOf, setUpOverHttp } from "../support/review";
import { aFault, aScript, ROUNDING, UNAWAITED } from "../support/script";
import { amended, isVictim } from "../support/service";

const [serious, minor] = [UNAWAITED, ROUNDING].map((one) => aFault(one).claims[0]!.finding);
const malformed = { ...serious, confidence: "very" };

const fields = (findings: unknown) => ({ verdict: "APPROVE", assessment: "", checks_run: [], findings });
const call = (findings: unknown) => ({ name: "submit_review", input: fields(findings) });
const submit = (...findings: unknown[]): Answer => ({ calls: [call(findings)] });

/** A review by one reviewer, who gives these answers in turn, and the last from then on. */
async function answered(...answers: Answer[]) {
  const { review, service } = await setUpOverHttp({
    intercept: ({ stage, attempt }) => (stage === "r1" ? (answers[attempt] ?? answers.at(-1)) : undefined),
  });
  const { status, verdict, warnings, findings } = resultOf(await review({ mode: "two-pass" }));
  expect(service.requests.filter(({ rejection }) => rejection)).toEqual([]);
  const calls = service.callsIn("r1");
  return { status, verdict, calls, warnings: warnings.join(), titles: findings.map(({ title }) => title) };
}

describe("a malformed answer", () => {
  it("gets one repair turn, which names the problem", async () => {
    const { status, titles, calls } = await answered(submit(malformed, minor), submit(serious, minor));
    expect({ status, titles }).toEqual({ status: "complete", titles: [serious?.title, minor?.title] });
    expect(calls[1]?.text).toContain("has a bad confidence");
  });

  it.each([
    ["repeats the slip", submit(malformed, minor)],
    ["drops the finding", submit(minor)],
    ["is empty", submit()],
    ["is refused", { stopReason: "refusal" }],
  ])("keeps its sound items and names the rest when the repair %s", async (_, repair) => {
    const { calls, warnings, ...result } = await answered(submit(malformed, minor), repair);
    expect(result).toEqual({ status: "incomplete", verdict: null, titles: [minor?.title] });
    expect(warnings).toContain('P0 "Permission check not awaited"');
    expect(calls).toHaveLength(2);
  });

  it("keeps the sound items of both tries when the repair holds only the mended finding", async () => {
    expect(await answered(submit(malformed, minor), submit(serious))).toMatchObject({
      status: "complete",
      titles: [serious?.title, minor?.title],
    });
  });

  it("cannot become a clean review by dropping its only finding", async () => {
    expect(await answered(submit(malformed), submit())).toMatchObject({
      status: "incomplete",
      verdict: null,
    });
  });

  it("is never taken as whole when its JSON breaks off with no word from the server", async () => {
    const broken = { calls: [call([serious, minor])], cutAt: 0.8, stopReason: "tool_use" };
    expect(await answered(broken)).toMatchObject({ status: "incomplete", titles: [serious?.title] });
  });

  it("keeps a P0 that never gets its criterion", async () => {
    const { status, titles, calls } = await answered(submit({ ...serious, criterion: "" }));
    expect([status, titles, calls.length]).toEqual(["complete", [serious?.title], 2]);
  });

  it("is repaired when its list is no list", async () => {
    expect(await answered({ calls: [call("none")] }, submit())).toMatchObject({ verdict: "APPROVE" });
  });

  it("has its quote checked though it names no line", async () => {
    const invented = { ...serious, line_start: null, line_end: null, quote: "eval(input)" };
    const { review } = await setUpOverHttp({
      intercept: ({ stage }) => (stage === "r1" ? submit(invented) : undefined),
    });
    const [finding] = resultOf(await review({ mode: "quick" })).findings;
    expect(finding?.flags).toEqual(["FLAGGED: UNVALIDATED CITATION"]);
  });
});

describe("an answer with nothing in it", () => {
  it("keeps a new finding that its repair leaves out", async () => {
    const { review } = await setUpOverHttp({
      script: aScript([aFault(ROUNDING)]),
      intercept: (call) =>
        isVictim(call, "r2") && call.attempt === 0
          ? amended(call, { responses: [], new_findings: [serious] })
          : undefined,
    });
    expect(resultOf(await review({ mode: "budget", verify: false })).verdict).toBe("NEEDS WORK");
  });

  it.each([
    ["r2", { responses: [] }],
    ["verifier", { verdicts: [] }],
  ] as const)("is asked for again in %s, and then leaves the review incomplete", async (stage, empty) => {
    const { review, service } = await setUpOverHttp({
      intercept: (call) => (isVictim(call, stage) ? amended(call, empty) : undefined),
    });
    expect(resultOf(await review({ mode: "budget" })).status).toBe("incomplete");
    expect(service.calls.filter((call) => isVictim(call, stage))).toHaveLength(2);
  });

  it.each([
    [{ verdict: "REJECT" }, null, "Code Reviewer lists no fault, and says REJECT"],
    [{ checks_run: ["AC-1: FAIL — anybody can pay"] }, null, "says that AC-1 fails"],
  ])("does not pass in silence when it objects: %j", async (objection, verdict, warning) => {
    const input = { ...fields([]), ...objection };
    expect(await answered({ calls: [{ name: "submit_review", input }] })).toMatchObject({
      verdict,
      warnings: expect.stringContaining(warning),
    });
  });
});

describe("a cut-off answer", () => {
  const inCall: Answer = { calls: [call([serious, minor])], cutAt: 0.8 };
  const inText: Answer = {
    text: JSON.stringify(fields([serious, minor])).slice(0, -150),
    stopReason: "max_tokens",
  };

  it.each([
    ["twice in a call", inCall, inCall],
    ["twice in text", inText, inText],
    ["and then shortened by leaving findings out", inCall, submit()],
  ])("keeps the findings that were whole, and is incomplete: %s", async (_, first, second) => {
    const { status, titles, warnings } = await answered(first, second);
    expect({ status, titles }).toEqual({ status: "incomplete", titles: [serious?.title] });
    expect(warnings).toContain("cut off");
  });

  it("is incomplete when it was cut in its first finding, and the repair has none", async () => {
    const result = await answered({ calls: [call([serious])], cutAt: 0.8 }, submit());
    expect(result).toMatchObject({ verdict: null, warnings: expect.stringContaining("left out 1 item") });
  });

  it("is not taken as whole even when its JSON parses", async () => {
    expect(await answered({ ...submit(), stopReason: "max_tokens" })).toMatchObject({ verdict: null });
  });
});

describe("a model's calls", () => {
  it.each<[string, Answer]>([
    ["calls", { calls: [call([serious]), call([minor])] }],
    ["calls whose lists are strings", { calls: [serious, minor].map((one) => call(JSON.stringify([one]))) }],
    [
      "objects in text",
      { text: [serious, minor, minor].map((one) => JSON.stringify(fields([one]))).join("\n") },
    ],
  ])("may hand the answer in over several %s", async (_, answer) => {
    expect(await answered(answer)).toMatchObject({
      status: "complete",
      titles: [serious?.title, minor?.title],
    });
  });

  it("may correct a draft, and then the later word holds", async () => {
    const { review } = await setUpOverHttp({
      intercept: ({ stage, scripted }) => {
        const final = JSON.stringify(scripted.input);
        return stage === "verifier"
          ? { text: `${final.replaceAll("confirmed", "rejected")}\nNo:\n${final}` }
          : undefined;
      },
    });
    expect(resultOf(await review({ mode: "two-pass" })).verdict).toBe("NEEDS WORK");
  });

  it("can look up a symbol, search with options and read the base side", async () => {
    const calls = [
      { name: "find_symbol", input: { name: "export" } },
      { name: "search", input: { text: "EXPORT", match_case: "true" } },
      { name: "read_file", input: { path: "src/pay.ts", to: 1, base: true } },
    ];
    const { calls: sent } = await answered({ calls }, submit());
    const results = sent[1]?.request.body.messages.at(-1)?.content.map((block) => JSON.stringify(block));
    expect(results).toEqual([
      expect.stringContaining("Used in:"),
      expect.stringContaining("No matches."),
      expect.stringContaining("1| "),
    ]);
  });

  it("each get a result, whatever is wrong with them", async () => {
    const calls = [
      { name: "Read_File", input: { path: "src/pay.ts", from: 7, to: null } },
      { name: "read_file", input: { file: "src/pay.ts" } },
      { name: "submit_verdicts", input: {} },
      { name: "bash", input: {} },
      ...Array(10).fill({ name: "search", input: { text: "(a+)+$" } }),
    ];
    const { status, calls: sent } = await answered({ calls }, submit());
    const results = sent[1]?.request.body.messages.at(-1)?.content;
    expect(results?.map((block) => block.type === "tool_result" && block.is_error)).toEqual([
      ...[false, true, true, true],
      ...Array(8).fill(false),
      ...[true, true],
    ]);
    expect(status).toBe("complete");
  });
});

describe("a compatible server", () => {
  const local = { id: "qwen3:8b", apiKey: undefined };

  it.each([
    ["bare", (json: string) => json],
    [
      "fenced, among remarks",
      (json: string) => `I looked at {this} and {"a": 1}.\n\`\`\`json\n${json}\n\`\`\`\nDone.`,
    ],
    [
      "dressed as a call",
      (json: string) => `<tool_call>{"name": "submit", "arguments": ${json}}</tool_call>`,
    ],
  ])("needs no key, and may answer with JSON in text: %s", async (_, wrap) => {
    const { review, service } = await setUpOverHttp({
      open: true,
      intercept: ({ scripted }) => ({ text: wrap(JSON.stringify(scripted.input, null, 1)) }),
    });
    const run = await review({ mode: "budget", model: local });
    expect(service.calls).toHaveLength(8);
    for (const { headers } of service.requests)
      expect(headers.authorization ?? headers["x-api-key"]).toBeUndefined();

    service.intercept = undefined;
    expect(gistOf(run)).toEqual(gistOf(await review({ mode: "budget" })));
  });

  it("shows tokens and never dollars when the price is unknown", async () => {
    const { review } = await setUpOverHttp({ open: true });
    const lines: unknown[] = [];
    const run = await review({
      model: local,
      limits: { maxCost: 0.0001 },
      cancelAt: (event, state) => (lines.push(statusLine(state), logLine(state, event)), false),
    });
    expect(run).toMatchObject({ status: "finished", cost: null });
    const shown = [...lines, toText(resultOf(run), 80)].join("\n");
    expect(shown).toMatch(/[\d,]+ tokens/);
    expect(shown).not.toContain("$");
  });
});
