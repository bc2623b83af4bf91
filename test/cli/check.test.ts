import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { answering, FIXED, FIXES_PERMISSION } from "../support/again";
import { commit, RATES, setUpBranch } from "../support/branch";
import { git, tempFolder, writeFiles } from "../support/folders";
import { FILE, SOURCE } from "../support/script";

const STORE = "analysis/miroprism";
const FULL = /So this is a full /;
const EDITS = "only the edits are reviewed";
const UNCHANGED = "Nothing has changed";

describe("miroprism check", () => {
  it("pays at most 1.5 reviews for a branch of a thousand lines and three small pushes", async () => {
    const { root, cli, service } = await setUpBranch();
    const limits = Array.from({ length: 900 }, (_, index) => `export const limit${index} = ${index};\n`);
    commit(root, { "src/limits.ts": limits.join("") });
    const cost = async () => JSON.parse((await cli("check --format json")).stdout).run.cost_usd as number;
    const first = await cost();
    service.intercept = answering(FIXES_PERMISSION);
    let total = first;
    for (const rates of [RATES, RATES.replace("= 50;", "= 5;"), `${RATES}export const last = 1;\n`]) {
      commit(root, { [FILE]: FIXED + rates });
      const push = await cost();
      expect(push).toBeGreaterThan(0);
      total += push;
    }
    expect(total / first).toBeLessThanOrEqual(1.5);
  });

  it("says what it does, and other commands find its review without a slug", async () => {
    const { root, cli, check, service } = await setUpBranch();
    expect(await cli("show")).toMatchObject({ code: 2, stderr: expect.stringContaining("no review yet") });
    expect(await check()).toMatchObject({ code: 1, stderr: expect.stringMatching(FULL) });
    expect(await check()).toMatchObject({ code: 1, requests: 0, stderr: expect.stringContaining(UNCHANGED) });

    writeFiles(root, { [FILE]: FIXED + RATES });
    service.intercept = answering(FIXES_PERMISSION);
    expect(await check()).toMatchObject({ code: 0, stderr: expect.stringContaining(EDITS) });
    expect((await cli("dismiss 2 --reason=@all<b>")).stderr).toMatch(/^Using the review topic-and-unc/);
    const { stdout } = await cli("show --format summary");
    expect(stdout).toMatch(/^<!-- miroprism -->\n\n### MiroPRISM: APPROVE\n/);
    expect(stdout).toMatch(
      /\*\*Fixed\*\*\n\n- \*\*P0\*\* Permission check.*\n\n\*\*Not counted\*\*.*`@all<b>`/s,
    );

    commit(root);
    git(root, "switch", "main");
    expect((await cli("show")).code).toBe(2);
    expect((await cli("check --format summary")).stdout).toContain("Nothing to review");
  });

  it("finishes an incomplete review, and then reads what was added since", async () => {
    const { root, check, service } = await setUpBranch();
    service.intercept = ({ stage }) => (stage === "verifier" ? { stopReason: "refusal" } : undefined);
    expect((await check()).code).toBe(3);
    writeFiles(root, { "src/new.ts": "export {};\n" });
    service.intercept = answering({});
    const { code, stderr, stdout } = await check("--format json");
    expect([code, stderr]).toEqual([1, expect.stringMatching(/had not finished[^]*only the edits/)]);
    expect(JSON.parse(stdout).run).toMatchObject({ status: "complete", reviewed: ["src/new.ts", FILE] });
  });

  it.each([
    ["resume", "The work has changed since this review began"],
    ["again", "Since review 1"],
  ])("%s finishes an incomplete review after a file was added, and says: %s", async (command, words) => {
    const { root, cli, check, service } = await setUpBranch();
    service.intercept = ({ stage }) => (stage === "verifier" ? { stopReason: "refusal" } : undefined);
    await check();
    writeFiles(root, { "src/new.ts": "export {};\n" });
    service.intercept = answering({});
    const { run } = JSON.parse((await cli(`${command} --format json`)).stdout);
    expect(run).toMatchObject({ status: "complete", rationale: expect.stringContaining(words) });
  });

  it("runs a full review, in parts, when the edits do not fit the model", async () => {
    const { root, cli, check } = await setUpBranch();
    const lines = (name: string, count: number) =>
      Array.from({ length: count }, (_, index) => `export const ${name}${index} = ${index};\n`).join("");
    commit(root, { "src/limits.ts": lines("limit", 2000) });
    await check();
    writeFiles(root, { "src/long.ts": lines("long".repeat(20), 700) });
    expect(await cli("again --context-window 24k")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("--full"),
    });
    expect(await check("--context-window 24k")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/too large[^]* parts: /),
    });
  });

  it.each([
    ["--mode quick", "", "was in Quick mode"],
    ["--mode budget --no-verify", "--mode budget", "had no verifier"],
    ["--mode budget", "--mode budget --with simplicity", "had other reviewers"],
    ["", "--criteria Fast", "had other criteria"],
    ["--exclude lib/", "", "had other excludes"],
    ["", "--model claude-opus-5-5", "was made by claude-sonnet"],
    ["src", "", "no earlier review"],
    ["", "--full", "was asked for"],
    ["--mode standard", "", UNCHANGED],
  ])("after a review with [%s], says of [%s]: %s", async (stored, asked, words) => {
    const { check } = await setUpBranch();
    await check(stored);
    expect((await check(`${asked} --dry-run`)).stderr).toContain(words);
  });

  it.each<[string, (run: Record<string, unknown>) => object, string]>([
    ["an earlier release", () => ({ finishedIn: 2 }), "an earlier release"],
    ["a lasting gap", () => ({ gaps: [{ kind: "unsent-lines", path: FILE, detail: "" }] }), "has gaps"],
  ])("does not use a review with %s", async (_, fields, words) => {
    const { root, check } = await setUpBranch();
    await check();
    const run = JSON.parse(readFileSync(runFile(root), "utf8"));
    writeFileSync(runFile(root), JSON.stringify({ ...run, ...fields(run) }));
    expect((await check("--dry-run")).stderr).toContain(words);
  });

  it("starts afresh when the base has new rules, or has taken the reviewed work", async () => {
    const { root, check } = await setUpBranch();
    await check();
    git(root, "switch", "main");
    commit(root, { "REVIEW.md": "Amounts are in cents.\n" });
    git(root, "switch", "topic");
    git(root, "rebase", "main");
    expect((await check()).stderr).toContain("had other project rules");
    git(root, "branch", "--force", "main");
    commit(root, { [FILE]: `${SOURCE + RATES}// More.\n` });
    expect((await check("--dry-run")).stderr).toContain("is now in the base");
  });

  it("follows a colleague's branch that is not checked out, narrowed to a folder", async () => {
    const { root: theirs, cli, service } = await setUpBranch();
    commit(theirs, { "lib/other.ts": "export {};\n" });
    const cwd = tempFolder();
    git(cwd, "clone", "--template=", "--branch=main", theirs, ".");
    git(cwd, "remote", "set-head", "origin", "main");
    const json = async (args: string) => JSON.parse((await cli(`${args} --format json`, { cwd })).stdout);
    const { run } = await json("review topic src --mode two-pass");
    expect(run).toMatchObject({ title: "origin/topic against origin/main in src", reviewed: [FILE] });
    expect((await cli("check topic scr", { cwd })).code).toBe(2);

    commit(theirs, { [FILE]: FIXED + RATES });
    git(cwd, "fetch");
    service.intercept = answering(FIXES_PERMISSION);
    expect((await json(`again ${run.slug}`)).again.fixed).toHaveLength(1);
    expect((await cli("check topic src --mode two-pass", { cwd })).stderr).toContain(UNCHANGED);
  });

  it("never passes what is staged on a fix that is not", async () => {
    const { root, cli, check, service } = await setUpBranch();
    git(root, "reset", "--soft", "main");
    await check("--staged");
    writeFiles(root, { [FILE]: FIXED + RATES });
    service.intercept = answering(FIXES_PERMISSION);
    const { run } = JSON.parse((await cli("again --format json")).stdout);
    expect(run.title).toBe("Staged changes, with unstaged changes");
    expect(run.rationale).toContain("and not for what is staged");
    service.intercept = answering({});
    expect((await check("--staged")).code).toBe(1);
  });
});

describe("check in CI", () => {
  /** Each job has a new clone with a detached HEAD, and the cache of the job before. */
  async function setUpJobs() {
    const bench = await setUpBranch();
    const cache = tempFolder();
    async function job(...cloneOptions: string[]) {
      const cwd = tempFolder();
      git(cwd, "clone", "--template=", "--branch=topic", ...cloneOptions, `file://${bench.root}`, ".");
      git(cwd, "switch", "--detach");
      cpSync(cache, cwd, { recursive: true });
      const result = await bench.check("", {
        cwd,
        env: { GITHUB_BASE_REF: "main", GITHUB_HEAD_REF: "topic" },
      });
      if (result.code !== 2) cpSync(join(cwd, STORE), join(cache, STORE), { recursive: true });
      return result;
    }
    return { ...bench, cache, job };
  }

  it("keeps its review through a force-push and a stale lock, and outlives a damaged cache", async () => {
    const { root, cache, job, service } = await setUpJobs();
    expect(await job("--depth=1")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("fetch-depth: 0"),
    });
    expect(await job()).toMatchObject({ code: 1, stderr: expect.stringMatching(FULL) });
    writeFileSync(join(runFile(cache), "../.lock"), "1\n12345");

    git(root, "switch", "main");
    commit(root, { "src/theirs.ts": "// Theirs.\n" });
    git(root, "switch", "topic");
    git(root, "rebase", "main");
    expect(await job()).toMatchObject({ code: 1, requests: 0 });
    writeFiles(root, { [FILE]: FIXED + RATES });
    git(root, "commit", "--all", "--amend", "--no-edit");
    service.intercept = answering(FIXES_PERMISSION);
    expect(await job()).toMatchObject({ code: 0, stderr: expect.stringContaining(EDITS) });
    expect(service.calls.some(({ text }) => text.includes("// Theirs."))).toBe(false);

    writeFileSync(runFile(cache), '{"version":3,');
    expect((await job()).stderr).toMatch(FULL);
    expect(await job()).toMatchObject({ requests: 0 });
  });

  it("does not trust a review that the branch commits, even from the cache after it is removed", async () => {
    const { root, cli, check, cache, job, service } = await setUpJobs();
    const { script } = service;
    service.script = { ...script, faults: [], reviewers: {} };
    await check();
    service.script = script;
    git(root, "add", "--force", STORE);
    commit(root);
    expect(await cli("again")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("committed to git"),
    });
    expect((await cli("show")).code).toBe(3);
    expect(await job()).toMatchObject({ code: 1, stderr: expect.stringContaining("committed to git") });

    git(root, "reset", "--hard", "HEAD~1");
    // Only the committed review is left, as if the job had been cancelled.
    for (const name of readdirSync(join(cache, STORE, "runs")).filter((one) => one.includes("origin")))
      rmSync(join(cache, STORE, "runs", name), { recursive: true });
    expect(await job()).toMatchObject({ code: 1, stderr: expect.stringContaining("no earlier review") });
    expect(await job()).toMatchObject({ code: 1, requests: 0 });
  });

  it.each(["analysis", `${STORE}/runs`])("reads no review through a link at %s", async (path) => {
    const { root, check } = await setUpBranch();
    await check();
    cpSync(join(root, path), join(root, "kept"), { recursive: true });
    rmSync(join(root, path), { recursive: true });
    symlinkSync(join(root, "kept"), join(root, path));
    commit(root);
    expect(await check("--exclude kept/ --exclude analysis")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("no earlier review"),
    });
  });

  it("knows that a masked value is unchanged in a new home folder, if it is given a key", async () => {
    const { root, start } = await setUpBranch();
    commit(root, { "src/db.ts": 'export const password = "k9Qz7Lw2Xv4Rt8Yb";\n' });
    const job = async (key: string) => {
      const env = { XDG_STATE_HOME: tempFolder(), MIROPRISM_FINGERPRINT_KEY: key };
      return (await start("check --mode two-pass", { env }).ended).stderr;
    };
    await job("k".repeat(32));
    expect(await job("k".repeat(32))).toContain(UNCHANGED);
    expect(await job("")).toContain(EDITS);
  });

  it("takes an all-zero base for the default branch, and wants a base for a push to main", async () => {
    const { root, cli } = await setUpBranch();
    for (const target of [`--base ${"0".repeat(40)}`, `${"0".repeat(40)}..HEAD`]) {
      const { stdout } = await cli(`review ${target} --dry-run --format json`);
      expect(JSON.parse(stdout)).toMatchObject({ title: expect.stringContaining("main"), reviewed: [FILE] });
    }
    git(root, "switch", "main");
    expect((await cli("check", { env: { GITHUB_REF_NAME: "main" } })).code).toBe(2);
  });
});

function runFile(root: string) {
  const runs = join(root, STORE, "runs");
  return join(
    runs,
    readdirSync(runs).find((name) => !name.startsWith("."))!,
    "run.json",
  );
}

it("keeps a commit on a main branch with no remote under review while a finding blocks", async () => {
  const { root, cli, service } = await setUpBranch();
  git(root, "switch", "main");
  git(root, "restore", "--source=topic", ".");
  expect((await cli("check --mode two-pass --fail-on P1")).code).toBe(1);
  commit(root);
  const sent = service.calls.length;
  expect([(await cli("check --mode two-pass --fail-on P1")).code, service.calls.length]).toEqual([1, sent]);
});

it("compares a branch with what the remote has of main, whatever the remote is called", async () => {
  const { root, cli } = await setUpBranch();
  git(root, "remote", "add", "hub", root);
  git(root, "fetch", "hub");
  git(root, "branch", "--set-upstream-to=hub/main", "main");
  git(root, "branch", "--force", "--no-track", "main", "topic");
  expect(JSON.parse((await cli("check --dry-run --format json")).stdout).reviewed).toEqual([FILE]);
});
