import { describe, expect, it } from "vitest";
import type { Run } from "../../src/protocol/run/run";
import { synthesise } from "../../src/protocol/synthesis/synthesis";
import { formatDate } from "../../src/util/wording";
import { readMetrics } from "../../src/store/metrics-file";
import { aRun, debate, findingsOf, NOON } from "../support/builders";
import { outputFolder, record } from "./store";

const DAY = formatDate(NOON);
const review = (overrides: Partial<Run> = {}) => aRun({ slug: "a", ...overrides });

describe("the archive", () => {
  it("numbers each slug's finished reviews, with a JSON file beside each", async () => {
    const folder = outputFolder();
    for (const run of [review(), review({ status: "failed" }), review({ slug: "b" }), review()])
      await record(folder, run);
    expect((await folder.list("archive/a")).sort()).toEqual(
      ["1.json", "1.md", "2.json", "2.md"].map((end) => `${DAY}-review-${end}`),
    );
    expect(await folder.read(`archive/a/${DAY}-review-2.md`)).toContain("Review 2 of");
    expect(await folder.list("archive/b")).toContain(`${DAY}-review-1.md`);
  });

  it("counts on from the highest number, past gaps and damage", async () => {
    const folder = outputFolder({
      "archive/a/2025-01-02-review-9.md": "",
      "archive/a/2025-01-01-review-10.json": "{",
      "archive/a/notes.md": "",
    });
    expect(await record(folder, review())).toMatchObject({
      run: { number: 11, previous: undefined },
      problems: [],
    });
  });

  it("tells the next review what is new, still open and no longer reported", async () => {
    const folder = outputFolder();
    await record(folder, review({ findings: findingsOf({}, { title: "Mended" }, { struck: true }) }));
    const [open, , , fresh] = findingsOf({}, {}, {}, { id: 2 });
    const { findings, previous } = synthesise(
      (await record(folder, review({ findings: [open!, fresh!] }))).run,
      [],
    );
    expect(findings.map(({ seenBefore }) => seenBefore)).toEqual([true, false]);
    expect(previous).toMatchObject({ number: 1, gone: [{ title: "Mended" }] });
  });

  it("holds a run once, though it was interrupted after archiving and resumed days later", async () => {
    const folder = outputFolder();
    const run = review({ findings: findingsOf({}), rebuttals: debate("AGREE") });
    await record(folder, run);
    const resumed = await record(folder, { ...run, updatedAt: "2026-03-20T12:00:00.000Z" }, false);
    expect(resumed.run.number).toBe(1);
    expect(await folder.list("archive/a")).toHaveLength(2);
    expect((await readMetrics(folder)).rows).toHaveLength(1);
  });
});
