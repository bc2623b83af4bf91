import { describe, expect, it } from "vitest";
import type { Run } from "../../src/protocol/run/run";
import { findRun, listRuns, readRun } from "../../src/store/runs";
import {
  aRuling,
  aRun,
  aSnapshot,
  aTask,
  aVerification,
  debate,
  findingsOf,
  GLOBAL,
  MISQUOTED,
} from "../support/builders";
import { deadPid, LIVE_LOCK, outputFolder, record } from "./store";

const stored = (overrides: Partial<Run> = {}) => JSON.stringify(aRun(overrides));

describe("a saved run", () => {
  it("keeps a large snapshot in one file of its own, which serves earlier runs too", async () => {
    const folder = outputFolder();
    const snapshot = aSnapshot({ intent: "x".repeat(300_000) });
    const [{ run: first }, { run: second }] = [
      await record(folder, aRun({ snapshot })),
      await record(folder, aRun({ snapshot })),
    ];
    expect(await folder.sizeOf(`runs/${first.slug}/run.json`)).toBeLessThan(5_000);
    expect(await folder.list(`runs/${first.slug}/snapshots`)).toHaveLength(1);
    expect((await listRuns(folder, 2)).runs).toEqual([second, first]);

    await folder.remove(`runs/${first.slug}/snapshots`);
    await expect(findRun(folder, first.slug)).rejects.toThrow("snapshots/ is missing");
  });

  it("comes back as it was, from a folder that git ignores", async () => {
    const folder = outputFolder();
    const findings = findingsOf({}, { citation: GLOBAL }, { citation: MISQUOTED });
    const { run, problems } = await record(
      folder,
      aRun({ findings, rebuttals: debate("AGREE"), verification: aVerification(aRuling("confirmed")) }),
    );
    expect(problems).toEqual([]);
    expect(await readRun(folder, run.slug)).toEqual(run);
    expect((await folder.list(`runs/${run.slug}`)).sort()).toEqual([
      ".summary.json",
      "R1-digest-log.md",
      "r1-digest.md",
      "r1-outputs",
      "r2-outputs",
      "run.json",
    ]);
    expect(await folder.read("runs/.gitignore")).toBe("*\n");
  });

  it("is interrupted when no live process runs it", async () => {
    const json = stored({ status: "running", tasks: [aTask({ status: "writing" })] });
    const heldBy = (pid: string) =>
      findRun(outputFolder({ "runs/a/run.json": json, "runs/a/.lock": pid }), "a");
    expect(await heldBy(LIVE_LOCK)).toMatchObject({ status: "running" });
    expect(await heldBy(deadPid())).toMatchObject({
      status: "paused",
      halt: { cause: "interrupted" },
      tasks: [{ status: "waiting" }],
    });
  });

  it("is found by its slug, or a beginning that no other has", async () => {
    const folder = outputFolder({
      "runs/pay-1/run.json": stored(),
      "runs/pay-1-2/run.json": stored(),
      "runs/tax-1/run.json": stored(),
    });
    expect((await findRun(folder, "pay-1")).slug).toBe("pay-1");
    expect((await findRun(folder, "t")).slug).toBe("tax-1");
    await expect(findRun(folder, "pay")).rejects.toThrow("pay-1, pay-1-2");
    await expect(findRun(folder, "../runs/tax-1")).rejects.toThrow("There is no run");
  });

  it.each([
    ["cut short", stored().slice(0, 200), "is damaged: it is not valid JSON"],
    ["of another shape", "[]", "is damaged"],
    ["newer", '{"version":99}', "was written by a newer MiroPRISM"],
    ["given an id that is a path", stored({ id: "../../x" }), 'is damaged: "id"'],
    [
      "given a file outside",
      stored().replace('"path":"src', '"path":"../src'),
      'is damaged: "snapshot.files.0.path"',
    ],
  ])("is reported when %s, and the others still open", async (_, text, problem) => {
    const folder = outputFolder({ "runs/bad/run.json": text, "runs/good/run.json": `\uFEFF${stored()}` });
    expect(await listRuns(folder, 10)).toMatchObject({
      runs: [{ slug: "good" }],
      problems: [expect.stringContaining(`runs/bad/run.json ${problem}`)],
    });
  });
});

describe("a run that the caller has already", () => {
  const held = aRun({ status: "finished" });
  const listed = async (onDisk: Run, known: Run) =>
    (await listRuns(outputFolder({ "runs/a/run.json": JSON.stringify(onDisk) }), 1, () => known)).runs[0];

  it("is used as it is when both are finished", async () => {
    expect((await listed(held, held))?.snapshot).toBe(held.snapshot);
  });

  it("gives way to the stored one when either is not", async () => {
    const failed = { ...held, status: "failed" } as const;
    expect((await listed(held, failed))?.status).toBe("finished");
    expect((await listed(failed, held))?.status).toBe("failed");
  });
});

describe("taking a slug again", () => {
  const failed = aRun({
    id: "1-a",
    slug: "a",
    status: "failed",
    findings: findingsOf({}),
    rebuttals: debate("AGREE"),
  });

  it("moves the earlier run aside, where it is still listed", async () => {
    const folder = outputFolder();
    await record(folder, failed);
    await record(folder, aRun({ id: "2-b", slug: "a" }));
    expect(await folder.list("runs/a")).not.toContain("r2-outputs");
    expect(await folder.read("runs/a/earlier/1-a/r2-outputs/security.md")).toContain("AGREE");
    expect((await listRuns(folder, 10)).runs.map(({ id }) => id)).toEqual(["2-b", "1-a"]);
    expect((await listRuns(folder, 1)).runs.map(({ id }) => id)).toEqual(["2-b"]);
  });

  it("brings an earlier run back to resume it", async () => {
    const folder = outputFolder();
    await record(folder, failed);
    await record(folder, aRun({ id: "2-b", slug: "a" }));
    await record(folder, failed, false);
    expect((await findRun(folder, "a")).id).toBe("1-a");
    expect(await folder.list("runs/a/earlier")).toEqual(["2-b"]);
  });

  it("resumes from the disk when another process took the run further", async () => {
    const folder = outputFolder();
    await record(folder, { ...failed, step: "verify", updatedAt: "2026-03-15T12:00:00.000Z" });
    expect((await record(folder, { ...failed, step: "r2" }, false)).run.step).toBe("verify");
  });

  it("destroys nothing that it cannot read", async () => {
    const folder = outputFolder({ "runs/a/run.json": "{", "runs/a/notes.txt": "mine" });
    await record(folder, aRun({ slug: "a" }));
    const [aside] = await folder.list("runs/a/earlier");
    expect(await folder.read(`runs/a/earlier/${aside}/run.json`)).toBe("{");
    expect(await folder.read(`runs/a/earlier/${aside}/notes.txt`)).toBe("mine");
  });
});
