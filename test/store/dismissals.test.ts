import { describe, expect, it } from "vitest";
import { formatDate } from "../../src/util/wording";
import { addDismissal, readDismissals, removeDismissal } from "../../src/store/dismissals";
import { aFinding, aRun, citationAt, NOON } from "../support/builders";
import { outputFolder, record } from "./store";

const FINDING = aFinding();

describe("a dismissal", () => {
  it("is kept until it is undone, apart from any made at the same time", async () => {
    const folder = outputFolder();
    const [first, second] = await Promise.all([
      addDismissal(folder, FINDING, "One"),
      addDismissal(folder, FINDING, "Two"),
    ]);
    expect((await readDismissals(folder)).dismissals).toHaveLength(2);
    await removeDismissal(folder, first);
    expect(await readDismissals(folder)).toEqual({ dismissals: [second], problems: [] });
  });

  it("holds in a later review, where the lines and the words differ, and is listed there", async () => {
    const folder = outputFolder();
    await addDismissal(folder, FINDING, "Support may refund more.");
    const citation = citationAt(1, 1, ["const total10 = add(10);"]);
    await record(folder, aRun({ slug: "a", findings: [aFinding({ title: "No cap on refunds", citation })] }));
    const report = await folder.read(`archive/a/${formatDate(NOON)}-review-1.md`);
    expect(report).toContain("**Verdict: APPROVE.**");
    expect(report).toMatch(/No cap on refunds.*Dismissed on .*Support may refund more/);
    expect(await folder.read("runs/a/run.json")).not.toContain("Support may refund more");
  });

  it("that is damaged or newer is reported, and hides no other", async () => {
    const folder = outputFolder({
      "dismissals/a.json": "{",
      "dismissals/b.json": '{"version":2}',
      "dismissals/README.md": "",
    });
    const sound = await addDismissal(folder, FINDING, "Intended");
    expect(await readDismissals(folder)).toEqual({
      dismissals: [sound],
      problems: [
        expect.stringContaining("a.json is damaged"),
        expect.stringContaining("b.json was written by a newer"),
      ],
    });
  });
});
