import { describe, expect, it } from "vitest";
import { metricsOf } from "../../src/protocol/synthesis/metrics";
import { appendMetrics, readMetrics } from "../../src/store/metrics-file";
import { aRun, debate, findingsOf } from "../support/builders";
import { outputFolder, record } from "./store";

const HEADER =
  "date\tslug\tverdict_change_rate\tuncertain_rate\tr1_finding_count\tr2_new_finding_count\thigh_finding_count\tunresolved_disagreement_count";
const RUN = aRun({ slug: "a", findings: findingsOf({}), rebuttals: debate("AGREE", "AGREE", "UNCERTAIN") });
const ROW = metricsOf(RUN)!;
const LINE = `${ROW.date}\ta\t0.00\t0.33\t1\t0\t0\t0`;

describe("metrics.tsv", () => {
  it("gets a header, then a row for each finished run that had a Round 2", async () => {
    const folder = outputFolder();
    const others = [
      aRun({ mode: "quick" }),
      { ...RUN, id: "b", status: "failed" as const },
      { ...RUN, id: "c", replay: true },
    ];
    for (const run of [RUN, ...others]) await record(folder, run);
    expect(await folder.read("metrics.tsv")).toBe(`${HEADER}\n${LINE}\n`);
  });

  it("keeps one header and whole rows when twenty runs finish together", async () => {
    const folder = outputFolder();
    await Promise.all(Array.from({ length: 20 }, () => appendMetrics(folder, ROW)));
    expect(await folder.read("metrics.tsv")).toBe(`${HEADER}\n${`${LINE}\n`.repeat(20)}`);
  });

  it.each(["", HEADER])("mends a file that was left as %j", async (text) => {
    const folder = outputFolder({ "metrics.tsv": text });
    await appendMetrics(folder, ROW);
    expect(await folder.read("metrics.tsv")).toBe(`${HEADER}\n${LINE}\n`);
  });

  it("is read as a spreadsheet saves it, and reports lines that are no rows", async () => {
    const lines = [`\uFEFF${HEADER}`, LINE, "<<<<<<< HEAD", LINE.replace("\ta\t", "\t=cmd()\t"), ""];
    expect(await readMetrics(outputFolder({ "metrics.tsv": lines.join("\r\n") }))).toEqual({
      rows: [{ ...ROW, uncertain_rate: 0.33 }],
      problems: [expect.stringContaining("Line 3"), expect.stringContaining("Line 4")],
    });
  });
});
