import { expect, it } from "vitest";
import { listLatest } from "../../src/store/listing";
import { aDismissal, aFinding, aRun } from "../support/builders";
import { outputFolder, record } from "./store";

it("lists a finished run from its cached row, which never outlives a dismissal, a later run or damage", async () => {
  const folder = outputFolder();
  const listed = async (...dismissals: Parameters<typeof listLatest>[1]) =>
    (await listLatest(folder, dismissals)).reviews;
  const { run } = await record(folder, aRun({ findings: [aFinding()] }));
  expect(await folder.list(`runs/${run.slug}`)).toContain(".summary.json");
  expect(await listed()).toMatchObject([{ slug: run.slug, verdict: "NEEDS WORK", standing: 1 }]);
  expect(await listed(aDismissal(aFinding()))).toMatchObject([{ verdict: "APPROVE", standing: 0 }]);
  expect(await listed()).toMatchObject([{ verdict: "NEEDS WORK" }]);

  await record(folder, aRun({ status: "failed" }));
  expect(await listed()).toMatchObject([{ status: "failed", verdict: null }]);

  await record(folder, aRun());
  await folder.write(`runs/${run.slug}/run.json`, "{");
  expect(await listLatest(folder, [])).toEqual({
    reviews: [],
    problems: [expect.stringContaining("damaged")],
  });
});
