import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { Run } from "../../src/protocol/run/run";
import { readMetrics } from "../../src/store/metrics-file";
import { hintIn, setUpCli, until } from "../support/cli";
import { setUpOverHttp } from "../support/review";
import { FILE } from "../support/script";
import { NEVER, type Stage } from "../support/service";

const PAUSING = `review ${FILE} --mode budget --review-digest --format json`;

describe("a process that is killed", () => {
  it("in each step and at the pause repeats no finished task, and gives the same report", async () => {
    const { cli, start, service, root } = await setUpCli();
    const whole = JSON.parse((await cli(PAUSING, { input: "y\n" })).stdout);
    service.calls.length = 0;
    const saved = () =>
      JSON.parse(
        readFileSync(join(root, "analysis/miroprism/runs", whole.run.slug, "run.json"), "utf8"),
      ) as Run;

    // The first request of the last task of each step is never answered.
    const lastOf = (stage: Stage) =>
      service.callsIn(stage).find(({ role }) => !["security", "da"].includes(role));
    service.intercept = (call) => (call === lastOf(call.stage) ? NEVER : undefined);
    const moments: [string | null, () => unknown][] = [
      ["", () => lastOf("r1") && saved().reviews.length === 2],
      ["", () => lastOf("clerk")],
      [null, () => saved().halt?.cause === "approval"],
      ["y\n", () => lastOf("r2") && saved().rebuttals.length === 2],
      ["", () => lastOf("verifier")],
    ];
    for (const [index, [input, hasCome]] of moments.entries()) {
      const { child, ended } = start(index === 0 ? PAUSING : "resume pay", { input });
      await until(hasCome);
      child.kill("SIGKILL");
      expect((await ended).code).toBeNull();
    }

    const { code, stdout } = await cli("resume pay --format json");
    const resumed = JSON.parse(stdout);
    expect(code).toBe(0);
    expect(resumed.findings).toEqual(whole.findings);
    expect(resumed.run).toMatchObject({
      number: 2,
      verdict: whole.run.verdict,
      model: whole.run.model,
      warnings: [],
    });
    expect(
      service.calls.filter(({ attempt }) => attempt > 0).map(({ stage, role }) => [stage, role]),
    ).toEqual([
      ["r1", "integration"],
      ["clerk", "clerk"],
      ["r2", "integration"],
      ["verifier", "verifier"],
    ]);
  }, 90_000);
});

describe.skipIf(process.platform === "win32")("Ctrl-C", () => {
  it("gives 130 and a command that resumes the run, which nobody else could while it ran", async () => {
    const { cli, start, service } = await setUpCli({
      intercept: ({ role, attempt }) => (role === "verifier" && attempt === 0 ? NEVER : undefined),
    });
    const { child, ended } = start(`review ${FILE} --mode two-pass`);
    await until(() => service.calls.length === 2);
    expect(await cli("resume pay")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`in use by process ${child.pid}`),
    });

    child.kill("SIGINT");
    const interrupted = await ended;
    expect(interrupted).toMatchObject({ code: 130, stdout: expect.stringContaining("Verdict: Cancelled") });
    expect((await cli(hintIn(interrupted))).code).toBe(0);
    expect(service.calls.map(({ role }) => role)).toEqual(["code", "verifier", "verifier"]);
  });
});

describe("twenty runs on one subject, started together from several processes", () => {
  it("each get a lock, an archive number and a row of metrics of their own", async () => {
    const { start, root, service, written } = await setUpCli();
    const { review, folder } = await setUpOverHttp({ root });
    // Nobody is answered until all have taken their slugs, and then all finish together.
    const leaders = new Set<unknown>();
    service.intercept = async (call) => (leaders.add(call), await until(() => leaders.size >= 20), undefined);
    const flags = "--mode budget --no-verify --format json";
    const slugs = await Promise.all([
      ...Array.from(
        { length: 4 },
        async () => JSON.parse((await start(`review ${FILE} ${flags}`).ended).stdout).run.slug as string,
      ),
      ...Array.from(
        { length: 16 },
        async () => (await review({ mode: "budget", verify: false, model: { endpoint: service.url } })).slug,
      ),
    ]);

    expect(new Set(slugs).size).toBe(20);
    const { rows, problems } = await readMetrics(folder);
    expect([rows.map(({ slug }) => slug).sort(), problems]).toEqual([slugs.sort(), []]);
    const names = Object.keys(written());
    expect(names.filter((name) => /^archive.*-review-1\.(md|json)$/.test(name))).toHaveLength(40);
    expect(names.filter((name) => /\/\.(lock|draft)/.test(name))).toEqual([]);
  }, 90_000);
});
