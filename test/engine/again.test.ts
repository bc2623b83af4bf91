import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { mapRange, rangesBefore } from "../../src/protocol/again/edit";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { FORMATS } from "../../src/report/formats/formats";
import { addDismissal } from "../../src/store/dismissals";
import { findHunks } from "../../src/workspace/snapshot/hunks";
import { answering, AWAITED, FIXED, FIXES_PERMISSION, open, quoting, setUpAgain } from "../support/again";
import { tempFolder, writeFiles } from "../support/folders";
import { resultOf } from "../support/review";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { isVictim } from "../support/service";

const filler = (name: string) =>
  Array.from({ length: 80 }, (_, index) => `export const ${name}${index} = ${index};\n`).join("");
const find = (run: Run, words: string) => resultOf(run).findings.find(({ title }) => title.includes(words))!;

async function reviewed(options?: Parameters<typeof setUpAgain>[0]) {
  const bench = await setUpAgain(options);
  const first = await bench.review();
  return { ...bench, first, edit: (text: string) => writeFiles(bench.root, { [FILE]: text }) };
}

describe("Review Again", () => {
  it("marks a fix, carries the rest over at its new lines, and can itself be reviewed again", async () => {
    const root = tempFolder({ [FILE]: SOURCE + filler("far") });
    const { first, edit, again, planFor, service, written } = await reviewed({ root });
    expect((await planFor(first)).run).toBeUndefined();

    edit(`// One.\n// Two.\n${FIXED}${filler("far")}`);
    const second = await again(first, FIXES_PERMISSION);
    expect(service.calls).toHaveLength(2);
    for (const { text } of service.calls) expect(text).not.toContain("far60");
    expect(resultOf(second)).toMatchObject({ verdict: "APPROVE WITH CONDITIONS", number: 2, warnings: [] });
    expect(find(second, "Permission")).toMatchObject({ id: find(first, "Permission").id, state: "fixed" });
    const [before, after] = [find(first, "cent"), find(second, "cent")];
    expect(after).toMatchObject({ id: before.id, tier: before.tier, citation: { lines: { start: 12 } } });
    expect(after.ruling).toMatchObject({
      evidence: before.ruling!.evidence,
      citation: { lines: { start: 12 } },
    });
    expect(after.responses).toHaveLength(before.responses.length);
    expect(written()["metrics.tsv"]!.trim().split("\n")).toHaveLength(2);
    expect((await planFor(second)).run).toBeUndefined();

    const render = (format: keyof typeof FORMATS) =>
      FORMATS[format].render(resultOf(second), { prefix: "", width: Infinity, showRemarks: false });
    for (const format of ["text", "markdown", "sarif", "github", "prompt"] as const) {
      expect(render(format), format).toContain("Since review 1: 1 fixed, 1 still open, 0 new.");
    }
    expect(JSON.parse(render("json")).again).toEqual({
      ...{ since_review: 1, fixed: [find(first, "Permission").id], still_open: [before.id], new: [] },
    });

    edit(`// One.\n// Two.\n${FIXED.replace("floor", "round")}${filler("far")}`);
    const third = await again(second, {
      rechecks: { Flooring: { status: "fixed", ...quoting("Math.round", 12) } },
    });
    expect(resultOf(third)).toMatchObject({
      verdict: "APPROVE",
      again: { after: 2, fixed: [{ id: before.id }] },
    });
    expect((await planFor(third)).run).toBeUndefined();
  });

  it.each([
    ["no answer", undefined],
    ["an invented quote", { status: "fixed", ...quoting("await somethingElse()", 2) }],
    ["no quote", { status: "fixed", file: "", line_start: null, line_end: null, quote: "" }],
    ["a quote of the line that was replaced", { status: "fixed", ...quoting("allowed = mayPay(user)", 2) }],
  ])("does not take a vanished quote for a fix, given %s", async (_, answer) => {
    const { first, edit, again, planFor } = await reviewed();
    edit(SOURCE.replace("mayPay", "canPay"));
    const rechecks = { Flooring: open("Math.floor", 10), ...(answer && { "never awaited": answer }) };
    const second = await again(first, { rechecks });
    expect(resultOf(second)).toMatchObject({
      verdict: "NEEDS WORK",
      warnings: [expect.stringContaining("Still counted as open")],
    });
    expect(find(second, "Permission")).toMatchObject({
      state: "standing",
      citation: { kind: "unvalidated" },
    });
    expect((await planFor(second)).run).toBeUndefined();
  });

  it("moves a finding whose line was reworded, and keeps its dismissal", async () => {
    const { first, edit, again, folder } = await reviewed();
    const dismissal = await addDismissal(folder, find(first, "Permission"), "Checked by the caller.");
    edit(SOURCE.replace("const allowed = mayPay(user)", "// Ask.\n  let allowed = canPay(user)"));
    const second = await again(first, {
      rechecks: { "never awaited": open("let allowed = canPay(user)", 3) },
    });
    expect(find(second, "Permission").citation).toMatchObject({ kind: "checked", lines: { start: 3 } });
    expect(synthesise(second, [dismissal]).verdict).toBe("APPROVE WITH CONDITIONS");

    edit(SOURCE.replace("mayPay", "isPayer"));
    const third = await again(second, { rechecks: { Flooring: open("Math.floor", 10) } });
    expect(synthesise(third, [dismissal])).toMatchObject({
      verdict: "APPROVE WITH CONDITIONS",
      warnings: [],
    });
  });

  it("accepts a fix far from the finding, and reopens the finding when that fix is undone", async () => {
    const text = SOURCE + filler("far");
    const { first, edit, again } = await reviewed({ root: tempFolder({ [FILE]: text }) });
    const guard = "function mayPay(user) { return user.isPayer; }";
    edit(`${text}${guard}\n`);
    const second = await again(first, {
      rechecks: { "never awaited": { status: "fixed", ...quoting(guard, 93) } },
    });
    expect(resultOf(second)).toMatchObject({ verdict: "APPROVE WITH CONDITIONS", warnings: [] });

    edit(text);
    const third = await again(second, { rechecks: { "never awaited": open("mayPay(user)", 2) } });
    expect(resultOf(third)).toMatchObject({ verdict: "NEEDS WORK", again: { added: [{ severity: "P0" }] } });
  });

  it("reopens a finding when the line whose deletion fixed it comes back", async () => {
    const { first, edit, again } = await reviewed();
    edit(SOURCE.replace(/.*floor.*\n/, ""));
    const second = await again(first, {
      rechecks: { Flooring: { status: "fixed", ...quoting("Math.floor", 10) } },
    });
    expect(find(second, "cent").state).toBe("fixed");
    edit(SOURCE);
    expect(find(await again(second), "cent")).toMatchObject({
      state: "standing",
      citation: { lines: { start: 10 } },
    });
  });

  it("reopens a finding whose faulty line comes back, although its fix is still there", async () => {
    const { first, edit, again } = await reviewed();
    edit(FIXED);
    const second = await again(first, FIXES_PERMISSION);
    edit(FIXED.replace("  gateway", "  const allowed = mayPay(user);\n  gateway"));
    expect(find(await again(second), "Permission")).toMatchObject({
      state: "standing",
      citation: { lines: { start: 11 } },
    });
  });

  it.each([
    ["is still there", SOURCE, {}],
    ["was fixed in the same edit", FIXED, FIXES_PERMISSION],
  ])(
    "takes a copy of a dismissed finding's line for a new fault, when the first %s",
    async (_, text, answers) => {
      const { first, edit, again, folder } = await reviewed();
      const dismissal = await addDismissal(folder, find(first, "Permission"), "Checked by the caller.");
      edit(text + SOURCE.replace("function pay", "function refund"));
      const copy = aFault({ ...UNAWAITED, cited: { line_start: 14, line_end: 14 } });
      const second = await again(first, { ...answers, findings: [copy.claims[0]!.finding] });
      expect(synthesise(second, [dismissal])).toMatchObject({
        verdict: "NEEDS WORK",
        again: { added: [{ citation: { lines: { start: 14 } } }] },
      });
    },
  );

  it("does not pass an edit whose reviewer rejects it and raises nothing", async () => {
    const { first, edit, planFor, drive, service } = await reviewed();
    edit(FIXED);
    const input = { verdict: "REJECT", assessment: "It is unsafe.", checks_run: [], findings: [] };
    service.intercept = (call) =>
      call.role === "code"
        ? { calls: [{ name: "submit_review", input }] }
        : answering(FIXES_PERMISSION)(call);
    expect(resultOf(await drive((await planFor(first)).run!))).toMatchObject({
      verdict: null,
      gaps: [{ kind: "unexplained-verdict", detail: "REJECT: It is unsafe." }],
    });
  });

  it("does not reject on verdicts that were given before a P0 was fixed", async () => {
    const script = aScript([aFault(UNAWAITED), aFault({ ...ROUNDING, finding: { severity: "P0" } })]);
    for (const seat of Object.values(script.reviewers)) seat.verdicts = ["REJECT"];
    const { first, edit, again } = await reviewed({ script });
    edit(FIXED);
    const second = await again(first, FIXES_PERMISSION);
    expect([first, second].map((run) => resultOf(run).verdict)).toEqual(["REJECT", "NEEDS WORK"]);
  });

  it("verifies a new fault in the edit with a third task, and gives it the next id", async () => {
    const line = "gateway.send(order.charge, cents * 2);";
    const fault = aFault({
      summary: "Every order is charged double.",
      at: 11,
      by: [],
      cited: { quote: line },
    });
    const script = aScript([aFault(UNAWAITED), aFault(ROUNDING), fault]);
    const { first, edit, again, service } = await reviewed({ script });
    edit(FIXED.replace("cents);", "cents * 2);"));
    const repeated = aFault(ROUNDING).claims[0]!.finding;
    const second = await again(first, {
      ...FIXES_PERMISSION,
      findings: [repeated, fault.claims[0]!.finding],
    });
    expect(service.calls).toHaveLength(3);
    expect(find(second, "cent").claims).toHaveLength(find(first, "cent").claims.length + 1);
    expect(resultOf(second)).toMatchObject({
      verdict: "NEEDS WORK",
      again: { added: [{ id: 3, tier: "STANDARD: VERIFIED" }] },
    });
  });

  it.each([
    [
      "r1",
      { status: "incomplete", verdict: null, gaps: [{ kind: "no-answer", step: "r1", role: "security" }] },
    ],
    [
      "verifier",
      {
        status: "complete",
        findings: expect.arrayContaining([expect.objectContaining({ tier: "STANDARD: VERIFIED" })]),
      },
    ],
  ] as const)("keeps a gap of the first review unless it closes it: %s", async (stage, expected) => {
    const { first, edit, again, planFor } = await reviewed({
      intercept: (call) => (isVictim(call, stage) ? { text: "No." } : undefined),
    });
    edit(FIXED);
    expect(resultOf(await again(first, FIXES_PERMISSION))).toMatchObject(expected);
    expect((await planFor(first)).fullReviewReason !== undefined).toBe(stage === "r1");
  });

  it("stops at the cost limit, fails without an answer, and resumes without repeating a task", async () => {
    const { first, edit, again, resume, service } = await reviewed();
    edit(FIXED);
    const held = await again(first, FIXES_PERMISSION, { limits: { maxCost: 0.001 } });
    expect([held.halt?.cause, service.calls.length]).toEqual(["max-cost", 0]);

    const answer = answering(FIXES_PERMISSION);
    service.intercept = (call) => (call.role === "code" ? { text: "No." } : answer(call));
    expect(resultOf(await resume(held))).toMatchObject({ status: "failed", verdict: null });

    service.intercept = answer;
    service.calls.length = 0;
    const second = await resume(held);
    expect(service.calls.map(({ role }) => role)).toEqual(["code"]);
    expect(resultOf(second)).toMatchObject({ status: "complete", verdict: "APPROVE WITH CONDITIONS" });
  });

  it("offers a full review after a rewrite, under the same slug", async () => {
    const { first, edit, planFor } = await reviewed();
    edit(FIXED);
    expect((await planFor(first)).fullReviewReason).toBeUndefined();
    edit(AWAITED + filler("other"));
    const plan = await planFor(first);
    expect(plan.fullReviewReason).toContain("Much of the work");
    expect(plan.fullReview()).toMatchObject({ slug: first.slug, mode: "standard", step: "r1", findings: [] });
  });

  it("maps each line that an edit kept to a line with the same text", async () => {
    const lines = fc.array(fc.constantFrom(..."abcdef"), { maxLength: 12 });
    for (const [before, after] of fc.sample(fc.tuple(lines, lines), { seed: 7, numRuns: 300 })) {
      const hunks = await findHunks(before, after, before);
      const kept = before.flatMap((text, index) => {
        const line = index + 1;
        if (rangesBefore(hunks).some(({ start, end }) => start <= line && line <= end)) return [];
        return [[text, after[mapRange(hunks, { start: line, end: line }).start - 1]]];
      });
      expect(kept.filter(([was, is]) => was !== is)).toEqual([]);
      expect(kept.length + hunks.flatMap(({ removed }) => removed).length).toBe(before.length);
    }
  });
});
