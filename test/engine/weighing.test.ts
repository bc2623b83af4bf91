import { describe, expect, it } from "vitest";
import { continuation } from "../../src/protocol/run/new-run";
import { canContinue } from "../../src/protocol/run/progress";
import { FORMATS } from "../../src/report/formats/formats";
import { toJson } from "../../src/report/formats/json";
import { toMarkdown } from "../../src/report/formats/markdown";
import { toText } from "../../src/report/formats/text";
import { setUpCli } from "../support/cli";
import { resultOf, setUp } from "../support/review";
import { aFault, aScript, FILE, ROUNDING, UNAWAITED } from "../support/script";
import { amended, type Call } from "../support/service";

const EFFECT = {
  summary: "The gateway charges the order of a user who has no right to pay.",
  at: 11,
  by: ["da" as const],
};
const UNKNOWN = {
  verdict: "unverifiable",
  quote: "",
  evidence: "The gateway's own rounding decides this, and its documentation would settle it.",
};

/** The scripted Round 2 answer, with these fields added to each response. */
function responding(call: Call, fields: (item: number) => object) {
  if (call.stage !== "r2") return undefined;
  const given = call.scripted.input.responses as { item: number }[];
  return amended(call, { responses: given.map((response) => ({ ...response, ...fields(response.item) })) });
}

describe("a Standard review", () => {
  it("shows one fault once, with every place, when Round 2 joins two items", async () => {
    const cause = {
      ...UNAWAITED,
      finding: { ...UNAWAITED.finding, also_at: [`${FILE}:7`, `${FILE}:99`, "../x:1"] },
    };
    const { review, service, written } = await setUp({
      script: aScript([aFault(cause), aFault(EFFECT)]),
      intercept: (call) =>
        responding(call, (item) => (item === 2 ? { same_as: "1", evidence: "", quote: "" } : {})),
    });
    const run = await review();
    const result = resultOf(run);

    expect(JSON.parse(toJson(result)).findings).toMatchObject([
      {
        id: 1,
        joined: [2],
        flags: [],
        locations: [2, 7, 11].map((line) => ({ file: FILE, line_start: line })),
      },
    ]);
    expect(toText(result, Infinity)).toContain(`${FILE}:2, also at ${FILE}:7, ${FILE}:11`);
    for (const [id, { render }] of Object.entries(FORMATS)) {
      const text = render(result, { width: Infinity, prefix: "", showRemarks: false });
      if (id === "json") expect(JSON.parse(text).findings[0].also_reported).toEqual([EFFECT.summary]);
      // A summary has only one line for each finding.
      else if (id !== "summary") expect(text, id).toContain(`Also reported: ${EFFECT.summary}`);
    }
    expect(service.callsIn("verifier")[0]?.request.task.match(/^\d+\. /gm)).toHaveLength(1);
    expect(written()[`runs/${run.slug}/R1-digest-log.md`]).toContain("same fault as finding 1");
  });

  it("tells each reviewer which items are its own, and nothing of the others", async () => {
    const { review, service } = await setUp();
    await review();
    const told = (role: "security" | "performance") =>
      /You raised item \d/.test(service.callsIn("r2", role)[0]?.text ?? "");
    expect([told("security"), told("performance")]).toEqual([true, false]);
  });

  it("folds what Round 2 weighs as a remark, and keeps it in JSON", async () => {
    const { cli, service } = await setUpCli();
    service.script = aScript([aFault(ROUNDING)]);
    service.intercept = (call) => responding(call, () => ({ severity: "p3" }));
    const { stdout } = await cli(`review ${FILE}`);
    const [remarks, json] = await Promise.all([cli("show pay --remarks"), cli("show pay --format json")]);

    expect(stdout).toMatch(/^Verdict: APPROVE\. No finding stands\. There is 1 remark\./);
    expect([stdout, remarks.stdout].map((text) => text.includes("One cent short"))).toEqual([false, true]);
    expect(JSON.parse(json.stdout).findings).toMatchObject([
      { severity: "P3", original_severity: "P2", remark: true },
    ]);
    expect(service.callsIn("verifier")).toEqual([]);
  });

  it("tells the reader what the verifier could not check", async () => {
    const { review } = await setUp({ script: aScript([aFault({ ...ROUNDING, ruling: UNKNOWN })]) });
    const result = resultOf(await review());
    expect(result).toMatchObject({ verdict: "APPROVE WITH CONDITIONS", warnings: [] });
    for (const report of [toText(result, Infinity), toMarkdown(result), toJson(result)]) {
      expect(report).toMatch(/(?:unverifiable|could not check)[^]*documentation would settle it/);
    }
  });
});

describe("a Two-pass review with only a P2", () => {
  it("verifies it, shows it and fails on it", async () => {
    const { cli, service } = await setUpCli();
    service.script = aScript([aFault(ROUNDING)]);
    expect(await cli(`review ${FILE} --mode two-pass --fail-on P2`)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^Verdict: APPROVE WITH CONDITIONS[^]*One cent short/),
    });
    expect(service.calls.map(({ role }) => role)).toEqual(["code", "verifier"]);
    expect(await cli("continue pay")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("nothing to continue"),
    });
  });

  it("lets it stand once the verifier says that it cannot be checked", async () => {
    const { review } = await setUp({ script: aScript([aFault({ ...ROUNDING, ruling: UNKNOWN })]) });
    const result = resultOf(await review({ mode: "two-pass" }));
    expect(result).toMatchObject({ verdict: "APPROVE WITH CONDITIONS", findings: [{ state: "standing" }] });
    expect(toText(result, Infinity)).toMatch(/To fix[^]*One cent short[^]*could not check this/);
  });

  it("keeps earlier rulings when continued, and asks only about the rest", async () => {
    const script = aScript([aFault(UNAWAITED), { ...aFault(ROUNDING), ruling: undefined }]);
    const { review, drive, service } = await setUp({ script });
    const first = await review({ mode: "two-pass" });
    service.script = aScript();
    const second = await drive(continuation(first, { reviewDigest: false, verify: true }));

    expect(service.calls[2]?.request.task).not.toContain(UNAWAITED.summary);
    expect(resultOf(second).findings.map(({ tier }) => tier)).toEqual(Array(2).fill("STANDARD: VERIFIED"));
    expect(canContinue(second)).toBe(false);
  });
});

it.each(["standard", "two-pass"] as const)(
  "shows the effect as the verifier corrected it, in %s",
  async (mode) => {
    const ruling = {
      effect: "Only a signed-in user can pay without the right.",
      assumed: "The router demands a login.",
    };
    const finding = { ...UNAWAITED.finding, body: "Run `curl -b /tmp/jar` to see it." };
    const { review, service } = await setUp({ script: aScript([aFault({ ...UNAWAITED, finding, ruling })]) });
    const result = resultOf(await review({ mode }));
    expect(service.callsIn("verifier")[0]?.request.task).toContain(finding.body);
    expect(result.findings).toMatchObject([{ summary: ruling.effect }]);
    for (const text of [toMarkdown(result), toJson(result)]) {
      for (const words of [ruling.effect, ruling.assumed, UNAWAITED.summary]) expect(text).toContain(words);
    }
  },
);
