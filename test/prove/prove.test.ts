import { readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it } from "vitest";
import { ROOT } from "../../scripts/paths";
import { isFixTested, reproductionOf } from "../../src/protocol/run/proof";
import { proofText } from "../../src/report/proof";
import { withRecordedProof } from "../../src/sample/proof";
import { newSampleRun, sampleModel } from "../../src/sample/sample";
import { OutputFolder } from "../../src/store/folder";
import { listRuns } from "../../src/store/runs";
import { setUpBranch } from "../support/branch";
import { hintIn, setUpCli, until } from "../support/cli";
import { writeFiles } from "../support/folders";
import { resultOf, setUp as setUpReview } from "../support/review";
import { FILE, SOURCE } from "../support/script";
import { describeInSandbox, PROOF } from "./support";

const submit = (changes = {}) => ({ name: "submit_proof", input: { ...PROOF, ...changes } });
const GIVE_UP = submit({ command: "", tried: "It needs a database." });

/** The model gives these calls in turn, and then gives up. */
async function setUp(...turns: { name: string; input: object }[]) {
  const shown: string[] = [];
  const bench = await setUpCli({
    intercept({ request, text }) {
      if (!request.task.includes("submit_proof")) return undefined;
      shown.push(text);
      return { calls: [turns.shift() ?? GIVE_UP] };
    },
  });
  async function findings() {
    const { runs } = await listRuns(new OutputFolder(bench.root), 1);
    return resultOf(runs[0]!).findings;
  }
  const cents = async () =>
    (await findings()).find(({ citation }) => citation.kind === "checked" && citation.lines.start === 10)!;
  return { ...bench, shown, findings, cents };
}

it("shows a recorded proof in the sample, and says that it is a replay", async () => {
  const bundled = join(ROOT, "media/sample");
  const { root, folder, drive } = await setUpReview();
  const planned = await newSampleRun(bundled, root, false);
  const run = await drive(planned, { models: await sampleModel(bundled, planned, 0) });
  const proofs = resultOf(await withRecordedProof(bundled, run, folder)).findings.map(proofText);
  // This fails when the sample's fix changes. The proof must then be run again.
  expect(proofs.join("")).toMatch(/Reproduced · Fix tested.*This is a replay of a recorded run/);
});

describeInSandbox("miroprism prove", () => {
  it("lets the model run commands and mend its fix, and stores what code saw", async () => {
    const { cli, root, shown, cents } = await setUp(
      { name: "run_command", input: { command: `rm ${FILE}; echo $((6 * 7))` } },
      submit({ edits: [{ ...PROOF.edits[0], new: "Math.trunc" }] }),
      submit(),
    );
    await cli(`review ${FILE} --mode two-pass`);
    const before = await cents();
    const { code, stderr } = await cli(`prove ${before.id} --yes`);
    expect(code, stderr).toBe(0);
    expect(shown[1]).toContain("The command exited with 0.\n42");
    expect(shown[2]).toContain("Not accepted. With the fix, the command exited with 1.");
    expect(readFileSync(join(root, FILE), "utf8")).toBe(SOURCE);
    const after = await cents();
    expect(after).toMatchObject({ tier: before.tier, fix: PROOF.fix, fixState: "verified" });
    expect(after.proof?.reproduction?.output).toContain("28 == 29");
    expect(isFixTested(after)).toBe(true);
    expect(isFixTested({ ...after, edits: [] })).toBe(false);

    await cli(`prove ${before.id} --yes`);
    expect((await cents()).proof).toEqual(after.proof);

    writeFiles(root, { [FILE]: `${SOURCE}export const other = 1;\n` });
    await cli("again");
    expect((await cents()).proof?.stale).toBe(true);
    expect(reproductionOf(await cents())).toBeUndefined();
  }, 60_000);

  it("adds the test with its fix, unless the code that it names has moved", async () => {
    const { cli, root, cents } = await setUp(submit());
    await cli(`review ${FILE} --mode two-pass`);
    const { id } = await cents();
    await cli(`prove ${id} --yes`);
    expect((await cli(`apply ${id} --with-test`)).stdout).toContain("test/cents.js");
    renameSync(join(root, FILE), join(root, "src/moved.ts"));
    const { stdout, stderr } = await cli(`apply ${id} --with-test`);
    expect([stdout.includes("test/cents.js"), stderr]).toEqual([
      false,
      expect.stringContaining("No test is added"),
    ]);
  }, 60_000);

  it("sends and runs nothing without consent", async () => {
    const { cli, service } = await setUp();
    const { code, stderr } = await cli([...["review", FILE, "--prove"], ...["--test-command", "make check"]]);
    expect(stderr).toContain("your test command (make check)");
    expect(stderr).toMatch(/A finding takes about \$0\.\d\d/);
    expect([code, service.requests.length]).toEqual([2, 0]);
  });

  it("asks before check pays for a review", async () => {
    const { cli, service } = await setUpBranch();
    expect([(await cli("check --prove")).code, service.requests.length]).toEqual([2, 0]);
  });

  it("stops at the cost limit, goes on from there, and changes nothing that it cannot reproduce", async () => {
    const { cli, findings, shown } = await setUp();
    await cli(`review ${FILE} --mode two-pass`);
    const before = await findings();
    const stopped = await cli("prove --yes --max-cost 0.001");
    expect([stopped.code, shown.length]).toEqual([3, 0]);
    expect((await cli(`${hintIn(stopped)} --max-cost 3 --yes --fail-on P1`)).code).toBe(1);
    const proof = expect.objectContaining({ tried: "It needs a database." });
    expect(await findings()).toEqual(before.map((finding) => ({ ...finding, proof })));
    expect((await cli("prove --yes")).stderr).toContain("No finding is left");
  });

  it("stores no result when it is cancelled in a command", async () => {
    const { cli, findings, shown } = await setUp({ name: "run_command", input: { command: "sleep 100" } });
    await cli(`review ${FILE} --mode two-pass`);
    const listeners = process.listeners("SIGHUP");
    const proving = cli("prove --yes");
    await until(() => shown.length > 0);
    await sleep(200);
    for (const listener of process.listeners("SIGHUP")) if (!listeners.includes(listener)) listener("SIGHUP");
    expect((await proving).code).toBe(130);
    expect((await findings()).map(({ proof }) => proof)).toEqual([undefined, undefined]);
  });

  it("follows a review with --prove", async () => {
    const { cli, findings } = await setUp();
    const { code, stderr } = await cli(`review ${FILE} --mode two-pass --prove --yes`);
    expect(code, stderr).toBe(0);
    expect((await findings()).map(({ proof }) => proof?.tried)).toEqual(
      Array(2).fill("It needs a database."),
    );
  });
});
