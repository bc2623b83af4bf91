import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { digestItems } from "../../src/protocol/rounds/digest";
import { continuation } from "../../src/protocol/run/new-run";
import { awaitsApproval } from "../../src/protocol/run/progress";
import type { Run } from "../../src/protocol/run/run";
import { toText } from "../../src/report/formats/text";
import { tempFolder } from "../support/folders";
import { gistOf, resultOf, setUp, setUpOverHttp } from "../support/review";
import { aFault, aScript, ROUNDING, UNAWAITED } from "../support/script";
import { isVictim, type Service } from "../support/service";

const LATE = { summary: "Receipts pile up in memory for as long as the process lives.", at: 6 };

const textOf = (run: Run) => toText(resultOf(run), Infinity);
const stagesOf = ({ calls }: Service) =>
  calls.map(({ stage }) => stage).filter((stage, at, all) => stage !== all[at - 1]);

describe("Budget", () => {
  it.each([
    [undefined, "integration"],
    ["performance", "performance"],
    ["simplicity", "simplicity"],
  ] as const)("asked for %s, gives the third seat to %s", async (third, seated) => {
    const { review, service } = await setUp();
    const run = await review({ mode: "budget", third, model: { id: "claude-haiku-5-5" } });
    expect(resultOf(run).status).toBe("complete");
    for (const stage of ["r1", "r2"] as const) {
      expect(new Set(service.callsIn(stage).map(({ role }) => role))).toEqual(
        new Set(["security", "da", seated]),
      );
    }
  });
});

describe("Extended", () => {
  it("holds a third round on all findings when the second raised enough that is new", async () => {
    const script = aScript([aFault(UNAWAITED), aFault(ROUNDING), aFault({ ...LATE, promptedBy: 0 })]);
    const { review, service, written } = await setUp({ script });
    const run = await review({ mode: "extended" });

    expect(stagesOf(service)).toEqual(["r1", "clerk", "r2", "clerk", "r3", "verifier"]);
    expect(service.callsIn("r3").filter(({ text }) => text.includes(LATE.summary))).toHaveLength(5);
    expect(textOf(run)).toContain("R3 triggered: R2's new findings were 50% of R1's.");
    expect(resultOf(run).findings.find(({ origin }) => origin === "r2")?.responses).toHaveLength(5);
    expect(written()).toHaveProperty([`runs/${run.slug}/r2-digest.md`]);
    expect(written()).toHaveProperty([`runs/${run.slug}/r3-outputs/da.md`]);
  });

  it("skips it when the new finding only repeats an item", async () => {
    const repeated = aFault(ROUNDING);
    repeated.claims.push({ ...repeated.claims[0]!, by: ["simplicity"], promptedBy: 0 });
    const { review, service } = await setUp({ script: aScript([aFault(UNAWAITED), repeated]) });
    const run = await review({ mode: "extended" });
    expect(stagesOf(service)).toEqual(["r1", "clerk", "r2", "clerk", "verifier"]);
    expect(textOf(run)).toContain("R3 skipped: R2's new findings were 0% of R1's.");
  });
});

describe("Quick", () => {
  it("stops after the merge, and is continued as the next review without Round 1", async () => {
    const { review, drive, service, written } = await setUp();
    const quick = await review({ mode: "quick" });
    expect(stagesOf(service)).toEqual(["r1", "clerk"]);
    expect(resultOf(quick)).toMatchObject({ number: 1, verdict: "NEEDS WORK", debated: false });
    expect(written()).not.toHaveProperty(["metrics.tsv"]);

    service.calls.length = 0;
    const continued = await drive(continuation(quick, { reviewDigest: false, verify: true }));
    expect(stagesOf(service)).toEqual(["r2", "verifier"]);
    expect(continued).toMatchObject({ slug: quick.slug, number: 2, mode: "standard" });
    expect(written()).toHaveProperty([`runs/${quick.slug}/earlier/${quick.id}/run.json`]);
    expect(gistOf(continued)).toEqual(gistOf(await review()));
  });
});

describe("the verifier", () => {
  it("is left out when it is switched off, and when there are only remarks", async () => {
    const { review, service } = await setUp();
    await review({ verify: false });
    service.script = aScript([aFault({ ...ROUNDING, finding: { severity: "P3" } })]);
    expect(resultOf(await review()).verdict).toBe("APPROVE");
    expect(service.callsIn("verifier")).toEqual([]);
  });
});

describe("Two-pass", () => {
  it("has the verifier rule on the full findings, and adds its observations", async () => {
    const script = aScript([
      aFault({ ...UNAWAITED, ruling: { verdict: "demoted", severity: "P1" } }),
      aFault({ ...ROUNDING, ruling: { severity: "P1" } }),
      aFault({ ...LATE, by: ["verifier"] }),
    ]);
    const { review, service } = await setUp({ script });
    const run = await review({ mode: "two-pass", verify: false });

    expect(service.calls.map(({ role }) => role)).toEqual(["code", "verifier"]);
    expect(service.calls[1]?.request.task).toContain("Permission check not awaited");
    expect(run.findings[2]).toMatchObject({ id: 3, origin: "verify" });
    const text = textOf(run);
    expect(text).toContain("0 of 1 P0/P1 confirmed, 1 demoted, 0 rejected");
    expect(text).toContain("demoted from P0 → P1");
    expect(text).toContain("promoted from P2 → P1");
  });

  it("stops at a clean result, and shows the checks", async () => {
    const { review, service } = await setUp({ script: aScript([]) });
    const run = await review({ mode: "two-pass" });
    expect(service.calls).toHaveLength(1);
    expect(resultOf(run).verdict).toBe("APPROVE");
    expect(textOf(run)).toContain("Callers were read");
  });

  it("shows a rejected finding only on request while another stands", async () => {
    const script = aScript([aFault(UNAWAITED), aFault({ ...LATE, ruling: { verdict: "rejected" } })]);
    const { review } = await setUp({ script });
    const text = textOf(await review({ mode: "two-pass" }));
    expect(text).toContain("1 refuted finding: miroprism show");
    expect(text).not.toContain("The fault on line 6");
  });

  it("is inconclusive when every finding is rejected, and gives the reasons", async () => {
    const script = aScript([aFault({ ...UNAWAITED, ruling: { verdict: "rejected" } })]);
    const { review } = await setUp({ script });
    const text = textOf(await review({ mode: "two-pass" }));
    expect(text).toContain("Verdict: Inconclusive");
    expect(text).toMatch(/Permission check not awaited.*I followed each caller/);
  });

  it("fails in plain words when its one reviewer does", async () => {
    const { review } = await setUp({ intercept: () => ({ stopReason: "refusal" }) });
    expect((await review({ mode: "two-pass" })).halt?.message).toBe(
      "The reviewer gave no answer. The model refused the task. Choose another model.",
    );
  });

  it("gives a document one prose reviewer and no second pass", async () => {
    const root = tempFolder({ "plan.md": "# Plan\n\nWe migrate every tenant in one night.\n" });
    const cited = { file: "plan.md", line_start: 3, line_end: 3, quote: "every tenant in one night" };
    const { review, service } = await setUp({ root, script: aScript([aFault({ ...LATE, cited })]) });
    const run = await review({ mode: "two-pass", target: { kind: "paths", paths: [join(root, "plan.md")] } });
    expect(service.calls.map(({ role }) => role)).toEqual(["prose"]);
    expect(resultOf(run).verdict).toBe("NEEDS WORK");
    expect(textOf(run)).toContain("one prose reviewer and no second pass");
  });
});

describe("the approval pause", () => {
  it("sends nothing more until it is approved, and never sends a struck item", async () => {
    const { review, resume, service, written } = await setUp();
    const paused = await review({ reviewDigest: true });
    expect(awaitsApproval(await resume(paused))).toBe(true);
    expect(stagesOf(service)).toEqual(["r1", "clerk"]);

    service.calls.length = 0;
    const run = await resume(paused, { decision: { action: "approve", struck: [2] } });
    expect(stagesOf(service)).toEqual(["r2", "verifier"]);
    for (const { text } of service.calls) expect(text).not.toContain(ROUNDING.summary);
    expect(resultOf(run).findings.map(({ state }) => state)).toEqual(["standing", "struck"]);
    expect(written()[`runs/${run.slug}/R1-digest-log.md`]).toMatch(/struck/i);
    expect(textOf(run)).toContain("Struck from the digest by the user.");
  });

  it("skips Round 2 when every item is struck", async () => {
    const { review, drive, service } = await setUp();
    const paused = await review({ reviewDigest: true });
    const struck = digestItems(paused, 2).map(({ id }) => id);
    expect((await drive(paused, { decision: { action: "approve", struck } })).status).toBe("finished");
    expect(stagesOf(service)).toEqual(["r1", "clerk"]);
  });

  it("stops with a Quick synthesis, which keeps its model and can be continued with the same seats", async () => {
    const { review, drive, service } = await setUp();
    const paused = await review({ mode: "budget", reviewDigest: true, model: { id: "claude-haiku-5-5" } });
    const stopped = await drive(paused, { decision: { action: "stop", struck: [] } });
    expect(resultOf(stopped)).toMatchObject({ mode: "quick", status: "complete", model: "claude-haiku-5-5" });
    expect(stagesOf(service)).toEqual(["r1", "clerk"]);

    await drive(continuation(stopped, { reviewDigest: false, verify: true }));
    expect(service.callsIn("r2")).toHaveLength(3);
  });

  it("does not ask again when the run is resumed after it was approved", async () => {
    const { review, resume, service } = await setUpOverHttp({
      intercept: (call) =>
        isVictim(call, "r2") ? { status: 402, type: "billing_error", message: "No credit" } : undefined,
    });
    const failed = await resume(await review({ reviewDigest: true }), {
      decision: { action: "approve", struck: [] },
    });
    service.intercept = undefined;
    expect([failed.status, (await resume(failed)).status]).toEqual(["failed", "finished"]);
  });
});
