import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { RunEvent } from "../../src/protocol/run/events";
import type { Run } from "../../src/protocol/run/run";
import { writeFiles } from "../support/folders";
import { gistOf, resultOf, setUp } from "../support/review";
import { aFault, aScript, FILE, ROUNDING, UNAWAITED } from "../support/script";

/** Raises a new finding in Round 2, so that Extended mode goes through every step. */
const script = aScript([
  aFault(UNAWAITED),
  aFault(ROUNDING),
  aFault({ summary: "Receipts pile up in memory for as long as the process lives.", at: 6, promptedBy: 0 }),
]);

describe("a cancelled run", () => {
  it("can be resumed after every answer and every step, repeats no task, and gives the same report", async () => {
    const { plan, drive, resume, review, service, written } = await setUp({ script });
    const conditions = {
      limits: { concurrency: 1 },
      cancelAt: ({ type }: RunEvent) => ["reviewed", "rebutted", "step"].includes(type),
    };
    const steps = new Set<string>();
    let run = await drive(await plan({ mode: "extended" }), conditions);
    while (run.status === "cancelled") {
      steps.add(run.step);
      expect(resultOf(run).verdict).toBeNull();
      expect(written()).toHaveProperty([`runs/${run.slug}/.lock`]);
      run = await resume(run, conditions);
    }
    expect([...steps]).toEqual([
      "r1",
      "merge",
      "approval",
      "r2",
      "merge-r2",
      "r3",
      "merge-r3",
      "verify",
      "settle",
    ]);
    expect(written()).not.toHaveProperty([`runs/${run.slug}/.lock`]);
    expect(written()["metrics.tsv"]?.trim().split("\n")).toHaveLength(2);

    const tasks = service.calls.splice(0).map(({ stage, role }) => `${stage} ${role}`);
    expect(gistOf(run)).toEqual(gistOf(await review({ mode: "extended", limits: conditions.limits })));
    expect(tasks).toEqual(service.calls.map(({ stage, role }) => `${stage} ${role}`));
  });

  it("says that the file has changed since, and finishes on the snapshot", async () => {
    const { review, resume, root, service } = await setUp();
    const cancelled = await review({ cancelAt: ({ type }) => type === "merged" });
    writeFiles(root, { [FILE]: "export const rewritten = true;\n" });
    service.intercept = ({ request }) =>
      request.turn === 0 ? { calls: [{ name: "read_file", input: { path: FILE } }] } : undefined;
    const { status, warnings, findings } = resultOf(await resume(cancelled));

    expect(status).toBe("complete");
    expect(warnings).toEqual([expect.stringContaining(`${FILE} changed after the review began`)]);
    expect(findings[0]).toMatchObject({ tier: "STANDARD: VERIFIED", citation: { lines: { start: 2 } } });
    for (const { text } of service.calls) expect(text).not.toContain("rewritten");
  });

  it("is taken up where the disk has it, when the caller's copy is older", async () => {
    const { review, resume, drive, service } = await setUp();
    const cancelled = await review({ cancelAt: ({ type }) => type === "merged" });
    const finished = await resume(cancelled);
    const sent = service.calls.length;
    expect(await drive(cancelled)).toEqual(finished);
    expect(service.calls).toHaveLength(sent);
  });

  it("can be resumed after a newer review has taken its slug", async () => {
    const { review, drive } = await setUp();
    const cancelled = await review({ cancelAt: ({ type }) => type === "merged" });
    const newer = await review({ mode: "quick" });
    expect(await drive(cancelled)).toMatchObject({ slug: newer.slug, status: "finished", number: 2 });
  });
});

describe("a run that died between its archive and its last save", () => {
  it.each(["before", "after"])(
    "is archived and counted once, if that was %s its row of metrics",
    async (when) => {
      const { review, resume, folder, written } = await setUp();
      const run = await review();
      const before = Object.keys(written());
      const path = folder.locate(`runs/${run.slug}/run.json`);
      const stored = JSON.parse(readFileSync(path, "utf8")) as Run;
      writeFileSync(path, JSON.stringify({ ...stored, status: "running", number: undefined }));
      if (when === "before") writeFileSync(folder.locate("metrics.tsv"), "");

      expect(await resume(run)).toMatchObject({ status: "finished", number: 1 });
      expect(Object.keys(written())).toEqual(before);
      expect(written()["metrics.tsv"]?.trim().split("\n")).toHaveLength(2);
    },
  );
});

describe("a digest that another process has approved", () => {
  it.each(["stop", "approve"] as const)(
    "takes no stale decision to %s, and can still be resumed",
    async (action) => {
      const { review, drive, resume, service } = await setUp();
      const paused = await review({ reviewDigest: true });
      await resume(paused, {
        decision: { action: "approve", struck: [] },
        cancelAt: (_, run) => run.step === "r2",
      });
      const sent = service.calls.length;

      await expect(drive(paused, { decision: { action, struck: [1] } })).rejects.toThrow(
        /already approved or stopped/,
      );
      expect(service.calls).toHaveLength(sent);
      expect((await resume(paused)).status).toBe("finished");
    },
  );
});

describe("a disk that cannot be written", () => {
  it("still gives the result, through the approval pause too", async () => {
    const { review, drive, root } = await setUp();
    writeFiles(root, { analysis: "A file in the folder's place." });
    const run = await drive(await review({ reviewDigest: true }), {
      decision: { action: "approve", struck: [] },
    });
    expect(resultOf(run)).toMatchObject({
      verdict: "NEEDS WORK",
      warnings: [expect.stringContaining("could not be saved")],
    });
  });

  it("keeps what it can when only the archive fails, and frees the slug", async () => {
    const { review, root, folder } = await setUp();
    writeFiles(root, { [join(folder.name, "archive")]: "A file in the folder's place." });
    const run = await review();
    expect(resultOf(run).warnings).toEqual([expect.stringContaining("could not be saved")]);
    expect(JSON.parse((await folder.read(`runs/${run.slug}/run.json`)) ?? "")).toEqual(run);
    expect(existsSync(folder.locate(`runs/${run.slug}/.lock`))).toBe(false);
  });
});
