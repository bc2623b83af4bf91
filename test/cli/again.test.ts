import { describe, expect, it } from "vitest";
import { answering, EVIDENCE, FIXED, FIXES_PERMISSION, quoting } from "../support/again";
import { setUpCli } from "../support/cli";
import { writeFiles } from "../support/folders";
import { FILE } from "../support/script";

async function reviewed() {
  const bench = await setUpCli();
  const json = async (args: string) => JSON.parse((await bench.cli(`${args} --format json`)).stdout);
  const first = await json(`review ${FILE}`);
  const idOf = (severity: string) =>
    String(first.findings.find((one: { severity: string }) => one.severity === severity).id);
  bench.service.calls.length = 0;
  return { ...bench, json, first, idOf };
}

describe("miroprism again", () => {
  it("shows the same result for no change, and what a fix fixed", async () => {
    const { cli, json, first, root, service } = await reviewed();
    expect(await json("again pay")).toEqual(first);
    expect(service.calls).toEqual([]);
    expect(await cli("again nothing")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('There is no run "nothing"'),
    });

    writeFiles(root, { [FILE]: FIXED });
    service.intercept = answering(FIXES_PERMISSION);
    const { code, stdout } = await cli("again pay --fail-on P1");
    expect(code).toBe(0);
    expect(stdout).toMatch(
      /^Verdict: APPROVE WITH CONDITIONS\. Since review 1: 1 fixed, 1 still open, 0 new\./,
    );
    expect(stdout).toMatch(/\nFixed\n {2}#\d P0 Permission check not awaited[^]*\nStill open\n/);
    expect((await json("again pay --full")).run).toMatchObject({ number: 3, slug: first.run.slug });
  });
});

describe("miroprism reply", () => {
  it("changes a finding only with a checked quote, and stores each exchange and its cost", async () => {
    const { cli, json, first, service, idOf, written } = await reviewed();
    const reply = (id: string, answer: Record<string, unknown>) => {
      service.intercept = answering({ reply: answer });
      return cli(["reply", "pay", id, "mayPay is synchronous."]);
    };
    const unproven = await reply(idOf("P0"), { outcome: "withdrawn", ...quoting("function mayPay(", 2) });
    expect(unproven.stdout).toContain("Nothing was changed");
    expect((await json("show pay")).run.verdict).toBe("NEEDS WORK");

    const withdrawn = await reply(idOf("P0"), { outcome: "withdrawn", ...quoting("allowed === false", 3) });
    expect(withdrawn.stdout).toBe(`${EVIDENCE} (${FILE}:3) The finding is withdrawn.\n`);
    expect(service.calls.at(-1)!.text).toContain('"outcome":"unproven"');

    const line = quoting("const cents = Math.floor(amount * 100);", 10);
    const replacement = "const cents = Math.round(amount * 100);";
    const mended = await reply(idOf("P2"), {
      fix: "Round it.",
      edits: [{ old: "floor", new: "round" }],
      ...line,
    });
    expect(mended.stdout).toContain(`+ ${replacement}`);

    const { run, findings } = await json("show pay");
    expect(run).toMatchObject({ id: first.run.id, verdict: "APPROVE WITH CONDITIONS", status: "complete" });
    expect(run.cost_usd).toBeGreaterThan(first.run.cost_usd);
    expect(findings[Number(idOf("P0")) - 1]).toMatchObject({
      state: "withdrawn",
      replies: [{}, { line_start: 3 }],
    });
    expect((await cli("show pay")).stdout).toContain("Reply: mayPay is synchronous.");
    const archived = Object.entries(written()).filter(([name]) => /^archive.*md$/.test(name));
    expect(archived).toEqual([[expect.any(String), expect.stringContaining("Reply: mayPay is synchronous")]]);
  });

  it("keeps to the review's cost limit, and leaves the review whole when it fails", async () => {
    const { cli, json, first, service, idOf } = await reviewed();
    const limited = await cli(`reply pay ${idOf("P0")} Why? --max-cost ${first.run.cost_usd + 0.001}`);
    expect(limited).toMatchObject({ code: 3, stderr: expect.stringContaining("Raise the limit") });
    expect(await cli("reply pay 9 Why?")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("Use one of"),
    });
    expect((await cli(["reply", "pay", "1", " "])).code).toBe(2);
    expect(service.calls).toEqual([]);

    service.intercept = () => ({ text: "No." });
    expect(await cli("reply pay 1 Why?")).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("no answer"),
    });
    const after = await json("show pay");
    expect(after).toMatchObject({ findings: first.findings, run: { status: "complete", warnings: [] } });
    expect(after.run.cost_usd).toBeGreaterThan(first.run.cost_usd);
  });
});
