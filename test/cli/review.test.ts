import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { REPLAY_NOTICE } from "../../src/report/phrases";
import { hintIn, setUpCli } from "../support/cli";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";
import { NEVER } from "../support/service";

const BRIEF = "--mode two-pass --format json";

describe("review", () => {
  it("reads a legacy code page, with the libraries that the bundle loads on demand", async () => {
    const comment = "// Opération échouée: le paiement a déjà été réglé à la caisse.";
    const { start, service } = await setUpCli({
      root: tempFolder({ [FILE]: Buffer.from(`${SOURCE}${comment}\n`, "latin1") }),
    });
    expect((await start(`review ${FILE} ${BRIEF}`).ended).code).toBe(0);
    expect(service.calls[0]?.text).toContain(comment);
  });

  it("sends the intent, related code and the folders of installed packages", async () => {
    const root = gitRepository({
      ".gitignore": "node_modules/\n",
      [FILE]: `${SOURCE}import { rates } from "./rates";\nrates.lookUpRate();\n`,
      // Only the grammar knows that this is a method, so the test fails if the build lacks it.
      "src/rates.ts": "class Rates {\n  lookUpRate() {\n    return 1.19;\n  }\n}\n",
      "node_modules/pad/index.js": "pad();\n",
    });
    const { start, service } = await setUpCli({ root });
    expect((await start(`review ${FILE} ${BRIEF} --intent Rounding --read-dependencies`).ended).code).toBe(0);
    for (const text of ["> Rounding", "return 1.19;", "node_modules/"])
      expect(service.calls[0]?.text).toContain(text);
  });

  it("prints the result to stdout and progress to stderr, for show and metrics to find", async () => {
    const { cli, service } = await setUpCli();
    const { code, stdout, stderr } = await cli(`review ${FILE}`);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^Verdict: NEEDS WORK[^]*Fix first\s+#1 P0[^]*Then fix\s+#2 P2[^]*pay-ts-/);
    expect(stderr).toMatch(/Standard mode, claude-sonnet-5-5, about \$[^]*\[R2 5\/5 · \$0\.\d\d\]/);

    const [text, markdown, sarif, metrics] = await Promise.all([
      cli("show pay"),
      cli("show pay --format markdown --fail-on p0"),
      cli("show pay --format sarif"),
      cli("metrics"),
    ]);
    expect(text).toEqual({ code: 0, stdout, stderr: "" });
    expect(markdown).toMatchObject({ code: 1, stdout: expect.stringMatching(/^# MiroPRISM Synthesis/) });
    expect(JSON.parse(sarif.stdout)).toMatchObject({ version: "2.1.0", runs: [{ results: [{}, {}] }] });
    expect(metrics.stdout).toMatch(/^date +slug .*\n[\d-]+ +pay-ts-\w+ +0\.00/);
    expect(service.calls).toHaveLength(12);
  });

  it("passes its flags on, and takes a path from the current folder in the git root's workspace", async () => {
    const root = gitRepository({ [FILE]: SOURCE });
    const { cli, service } = await setUpCli({ root });
    const flags =
      "--lines 2-10 --mode budget --with simplicity --no-verify --criteria Idempotent --concurrency 2";
    const { stdout } = await cli(`review pay.ts ${flags} --output-folder ./out/ --format json`, {
      cwd: join(root, "src"),
    });

    expect(JSON.parse(stdout)).toMatchObject({
      schema_version: "v1",
      run: { title: `${FILE}:2-10`, model: "claude-haiku-5-5" },
    });
    expect(new Set(service.calls.map(({ role }) => role))).toEqual(
      new Set(["security", "da", "simplicity", "clerk"]),
    );
    expect(service.calls[0]?.text).toContain("Idempotent");
    expect(readdirSync(root).sort()).toEqual([".git", "out", "src"]);
  });

  it("takes the workspace from --workspace before WORKSPACE, and a path from there", async () => {
    const { cli, root } = await setUpCli({
      root: join(tempFolder({ [`app/${FILE}`]: SOURCE, [`app2/${FILE}`]: "other();\n" }), "app"),
    });
    const cwd = `${root}2`;
    const results = await Promise.all([
      cli(["review", FILE, ...BRIEF.split(" "), "--workspace", root], { cwd, env: { WORKSPACE: cwd } }),
      cli(`review ${FILE} ${BRIEF}`, { cwd, env: { WORKSPACE: root } }),
    ]);
    for (const { stdout } of results)
      expect(JSON.parse(stdout)).toMatchObject({ findings: [{ line_start: 2 }, {}] });
    expect(readdirSync(cwd)).toEqual(["src"]);
  });

  it("reviews each kind of change", async () => {
    const root = gitRepository();
    git(root, "switch", "--create", "topic");
    writeFiles(root, { "committed.ts": SOURCE });
    git(root, "add", "--all");
    git(root, "commit", "--message=Change");
    writeFiles(root, { "staged.ts": SOURCE, "new.ts": SOURCE, "skipped.ts": SOURCE });
    git(root, "add", "staged.ts");
    const { cli } = await setUpCli({ root, script: aScript([]) });

    const results = await Promise.all(
      ["--changes --exclude skip*", "--staged", "--base main"].map((flags) =>
        cli(`review ${flags} ${BRIEF}`),
      ),
    );
    expect(results.map(({ stdout }) => JSON.parse(stdout).run.reviewed)).toEqual([
      ["new.ts", "staged.ts"],
      ["staged.ts"],
      ["committed.ts"],
    ]);
  });

  it("says that there is nothing to review, calls no model, and still prints a document", async () => {
    const { cli, service } = await setUpCli({ root: gitRepository({ [FILE]: SOURCE }) });
    const [json, sarif] = await Promise.all(
      ["json", "sarif"].map((format) => cli(`review --changes --format ${format}`)),
    );
    expect(json).toMatchObject({ code: 0, stderr: expect.stringContaining("nothing to review") });
    expect(JSON.parse(json!.stdout)).toMatchObject({ findings: [], run: { verdict: null } });
    expect(JSON.parse(sarif!.stdout)).toMatchObject({ runs: [{ results: [] }] });
    expect(service.requests).toEqual([]);
  });

  it("takes a Quick review on to Round 2 with continue", async () => {
    const { cli, service } = await setUpCli();
    await cli(`review ${FILE} --mode quick`);
    const { stdout } = await cli("continue pay --format json");
    expect(JSON.parse(stdout).run).toMatchObject({ number: 2, mode: "standard", status: "complete" });
    expect(service.calls).toHaveLength(12);
  });
});

describe("the exit code", () => {
  it("is 0 when what stands is below --fail-on, whatever was refuted", async () => {
    const script = aScript([aFault({ ...UNAWAITED, ruling: { verdict: "rejected" } }), aFault(ROUNDING)]);
    const { cli } = await setUpCli({ script });
    expect((await cli(`review ${FILE} ${BRIEF} --fail-on P1`)).code).toBe(0);
    expect((await cli("show pay --fail-on P2")).code).toBe(1);
  });

  it("is 3 before 1 when the review is incomplete, with a command that asks only for what is missing", async () => {
    const { cli, service } = await setUpCli({
      intercept: ({ role }) => (role === "verifier" ? { stopReason: "refusal" } : undefined),
    });
    const { code, stdout, stderr } = await cli(`review ${FILE} ${BRIEF} --fail-on P0`);
    expect([code, JSON.parse(stdout).run]).toMatchObject([
      3,
      { status: "incomplete", verdict: "NEEDS WORK" },
    ]);

    service.intercept = undefined;
    service.calls.length = 0;
    const resumed = await cli(hintIn({ stderr }));
    expect([resumed.code, JSON.parse(resumed.stdout).run.status]).toEqual([1, "complete"]);
    expect((await cli("resume pay")).stderr).toContain("has already finished");
    expect(service.calls.map(({ role }) => role)).toEqual(["verifier"]);
  });

  it("is 3 when --timeout runs out", async () => {
    const { cli } = await setUpCli({ intercept: () => NEVER });
    const { code, stdout } = await cli(`review ${FILE} ${BRIEF} --timeout 0.1`);
    expect([code, JSON.parse(stdout).run]).toMatchObject([
      3,
      { status: "failed", rationale: expect.stringContaining("time limit") },
    ]);
  });

  it("is 3 at --max-cost, with a command that finishes the review", async () => {
    const { cli, service } = await setUpCli({ open: true });
    const env = { ANTHROPIC_BASE_URL: `${service.url}/wrong` };
    const held = await cli(`review ${FILE} --max-cost 0.01 --output-folder out --base-url ${service.url}`, {
      env,
    });
    expect([held.code, service.requests]).toEqual([3, []]);
    expect(hintIn(held)).toMatch(/--max-cost 0\.\d+$/);
    expect((await cli(hintIn(held), { env })).code).toBe(0);
  });
});

describe("sample", () => {
  it("replays a review with no key, says so, and leaves nothing behind", async () => {
    const [root, temporary] = [tempFolder(), tempFolder()];
    const { start, service } = await setUpCli({ root });
    const { code, stdout, stderr } = await start("sample", {
      env: { ANTHROPIC_API_KEY: "", TMPDIR: temporary },
    }).ended;

    expect(code).toBe(0);
    for (const output of [stdout, stderr]) expect(output).toContain(REPLAY_NOTICE);
    for (const label of [
      "Survived challenge",
      "Verified: found",
      "could not check this",
      "1 remark",
      "1 refuted",
    ])
      expect(stdout).toContain(label);
    expect([readdirSync(root), readdirSync(temporary), service.requests]).toEqual([[], [], []]);
  });
});
