import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { continuation } from "../../src/protocol/run/new-run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { toJson } from "../../src/report/formats/json";
import { toMarkdown } from "../../src/report/formats/markdown";
import { readDismissals } from "../../src/store/dismissals";
import { readMetrics } from "../../src/store/metrics-file";
import { listRuns } from "../../src/store/runs";
import { answering, FIXES_PERMISSION } from "../support/again";
import { git, gitRepository, writeFiles } from "../support/folders";
import { filesIn, setUp } from "../support/review";
import { aFault, aScript, FILE, ROUNDING, SOURCE, UNAWAITED } from "../support/script";

// The fixtures are what released builds really stored. They stand for users' data: never edit or regenerate them.
const RELEASED = join(__dirname, "../fixtures/released");
const APPROVE = { decision: { action: "approve" as const, struck: [] } };

async function open(stored: string, options?: Parameters<typeof setUp>[0]) {
  const bench = await setUp(options);
  cpSync(stored, bench.folder.locate(""), { recursive: true });
  const { runs, problems } = await listRuns(bench.folder, 10);
  expect(problems).toEqual([]);
  return { ...bench, runs };
}

// A finished review, a dismissal of its second finding, and a later review that waits at its digest.
describe("what 0.1.0 stored", () => {
  const stored = join(RELEASED, "0.1.0");

  it("opens with every field of every run", async () => {
    const { runs } = await open(stored);
    const files = Object.entries(filesIn(stored)).filter(([path]) => path.endsWith("/run.json"));
    expect(runs.map(({ status }) => status)).toEqual(["paused", "finished"]);
    for (const [, text] of files) {
      const run = { ...JSON.parse(text), version: expect.any(Number) };
      expect(runs.find(({ id }) => id === run.id)).toMatchObject(run);
    }
  });

  it("resumes, keeps its dismissal, and adds to its archive and metrics", async () => {
    const { runs, resume, folder, service } = await open(stored);
    service.intercept = answering({});
    const run = await resume(runs[0]!, APPROVE);
    const { dismissals } = await readDismissals(folder);

    expect(synthesise(run, dismissals).findings.map(({ title, state }) => [title, state])).toEqual([
      ["Permission check not awaited", "standing"],
      ["One cent short", "dismissed"],
    ]);
    expect(service.calls).toHaveLength(5 + 1 + 1);
    expect(run).toMatchObject({ status: "finished", number: 2, previous: { number: 1 } });
    expect(await readMetrics(folder)).toMatchObject({ rows: [{}, {}], problems: [] });
  });
});

// Each folder has one review: the JSON and TSV files of its output folder, and what the command printed.
describe("what 599f3bd stored", () => {
  const reviewsIn = (kind: string) => readdirSync(join(RELEASED, "599f3bd", kind));
  const otherFaults = [
    {
      summary: "The owner is told of a receipt before the gateway has accepted the charge.",
      at: 7,
      finding: { severity: "P1" },
    },
    {
      summary: "The module-level list of receipts is a second record beside the audit log.",
      at: 6,
      finding: { severity: "P3" },
    },
  ];

  async function openReview(path: string) {
    const fixture = join(RELEASED, "599f3bd", path);
    const script = aScript([UNAWAITED, ROUNDING, ...otherFaults].map(aFault));
    // The repository has the same branch and files as the original, but other commit ids.
    const root = path.includes("branch") ? repositoryWithBranch() : undefined;
    const bench = await open(join(fixture, "stored"), { script, root });
    const printed = JSON.parse(readFileSync(join(fixture, "printed.json"), "utf8"));
    return { ...bench, run: bench.runs[0]!, printed };
  }

  function repositoryWithBranch() {
    const root = gitRepository({ [FILE]: "export {};\n" });
    git(root, "switch", "--create", "payments");
    writeFiles(root, { [FILE]: SOURCE });
    git(root, "commit", "--all", "--message=Take payments");
    return root;
  }

  const titlesOf = (findings: { id: number; title: string }[]) =>
    Object.fromEntries(findings.map(({ id, title }) => [id, title]));

  it.each(reviewsIn("finished"))("finished, %s: gives every JSON field that it gave then", async (name) => {
    const { run, folder, printed } = await openReview(`finished/${name}`);
    const { dismissals, problems } = await readDismissals(folder);
    expect(JSON.parse(toJson(synthesise(run, dismissals)))).toMatchObject(printed);
    expect([...problems, ...(await readMetrics(folder)).problems]).toEqual([]);
  });

  it.each(reviewsIn("finished"))("finished, %s: has its verdict and findings in Markdown", async (name) => {
    const { run, folder } = await openReview(`finished/${name}`);
    const report = toMarkdown(synthesise(run, (await readDismissals(folder)).dismissals));
    const printed = readFileSync(join(RELEASED, "599f3bd/finished", name, "printed.md"), "utf8");
    const results = printed.match(/^(?:\*\*Verdict: |### \d+\. \[.*\] P\d: ).*/gm)!;
    expect(report.split("\n")).toEqual(expect.arrayContaining(results));
  });

  it.each(reviewsIn("paused"))("paused, %s: resumes, repeats no task, and finishes", async (name) => {
    const { run, resume, service, printed } = await openReview(`paused/${name}`);
    const done = run.tasks.filter(({ status }) => status === "done");
    const result = synthesise(await resume(run, name === "at-digest" ? APPROVE : {}), []);

    expect(result).toMatchObject({ id: printed.run.id, status: "complete", verdict: "NEEDS WORK" });
    expect(titlesOf(result.findings)).toEqual(titlesOf(printed.findings));
    expect(result.findings[0]).toMatchObject({ severity: "P0", tier: "STANDARD: VERIFIED" });
    expect(service.callsIn("verifier")).toHaveLength(1);
    expect(
      service.calls.filter(({ stage, role }) =>
        done.some((task) => task.step === stage && task.role === role),
      ),
    ).toEqual([]);
  });

  it("a Quick review continues to Round 2", async () => {
    const { run, drive, service, printed } = await openReview("finished/quick");
    const result = synthesise(await drive(continuation(run, { reviewDigest: false, verify: true })), []);

    expect(result).toMatchObject({ status: "complete", verdict: "NEEDS WORK" });
    expect(titlesOf(result.findings)).toEqual(titlesOf(printed.findings));
    expect(new Set(service.calls.map(({ stage }) => stage))).toEqual(new Set(["r2", "verifier"]));
  });
});

describe("what 02678ae stored", () => {
  async function openReview(path: string) {
    const fixture = join(RELEASED, "02678ae", path);
    const bench = await open(join(fixture, "stored"));
    const printed = JSON.parse(readFileSync(join(fixture, "printed.json"), "utf8"));
    return { ...bench, run: bench.runs[0]!, printed };
  }

  it.each(readdirSync(join(RELEASED, "02678ae/finished")))("finished, %s: keeps its result", async (name) => {
    const { run, folder, printed } = await openReview(`finished/${name}`);
    const result = JSON.parse(toJson(synthesise(run, (await readDismissals(folder)).dismissals)));
    // The advice on an incomplete review now names Resume.
    const advised = printed.run.status === "incomplete" && {
      rationale: expect.any(String),
      warnings: [expect.stringContaining("incomplete"), ...printed.run.warnings.slice(1)],
    };
    expect(result).toMatchObject({ ...printed, run: { ...printed.run, ...advised } });
  });

  it.each([
    ["two-pass-unverified", "APPROVE WITH CONDITIONS"],
    ["quick", "NEEDS WORK"],
  ])("%s can be continued", async (name, verdict) => {
    const { run, drive } = await openReview(`finished/${name}`);
    const next = await drive(continuation(run, { reviewDigest: false, verify: true }));
    expect(synthesise(next, [])).toMatchObject({ status: "complete", verdict, number: 2, verified: true });
  });

  it.each([
    ["finished/no-verifier", ["verifier"]],
    ["finished/no-reviewer", ["security", "verifier"]],
  ])("%s is completed with only the missing answers", async (name, roles) => {
    const { run, resume, service } = await openReview(name);
    const result = synthesise(await resume(run), []);
    expect(result).toMatchObject({ status: "complete", verdict: "NEEDS WORK", number: 1 });
    expect(service.calls.map(({ role }) => role)).toEqual(roles);
  });

  it("a review that waits at its digest goes on", async () => {
    const { run, resume } = await openReview("paused/at-digest");
    expect(synthesise(await resume(run, APPROVE), [])).toMatchObject({
      status: "complete",
      verdict: "NEEDS WORK",
    });
  });

  it("a Review Again that was cancelled goes on", async () => {
    const { run, resume, service } = await openReview("paused/in-again");
    service.intercept = answering(FIXES_PERMISSION);
    expect(synthesise(await resume(run), [])).toMatchObject({
      verdict: "APPROVE WITH CONDITIONS",
      again: { fixed: [{}] },
    });
  });
});
