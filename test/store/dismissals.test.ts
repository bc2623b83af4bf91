import { describe, expect, it } from "vitest";
import { formatDate } from "../../src/util/wording";
import { addDismissal, readDismissals, removeDismissal } from "../../src/store/dismissals";
import type { Dismissal } from "../../src/protocol/citations/dismissal";
import { assess } from "../../src/protocol/synthesis/assess";
import { aFinding, aRun, citationAt, NOON } from "../support/builders";
import { writeFiles } from "../support/folders";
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
    const citation = citationAt(8, 10);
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

describe("the place of a dismissal", () => {
  const fn = (name: string, line = "  pay(order);") => [
    `function ${name}() {`,
    "  open();",
    line,
    "  close();",
    "}",
  ];
  const ONE = fn("a");
  const at = (lines: string[], line: number, path = "a.ts") => citationAt(line, line, lines, path);

  async function dismissed(
    files: Record<string, string> = { "a.ts": ONE.join("\n") },
    lines = ONE,
    line = 3,
  ) {
    const folder = outputFolder();
    writeFiles(folder.root, files);
    await addDismissal(folder, aFinding({ citation: at(lines, line) }), "Intended");
    return (await readDismissals(folder)).dismissals;
  }

  /** The lines of the findings that are dismissed in a new review. Each finding is a list of its places. */
  function covered(dismissals: Dismissal[], lines: string[], found: number[][], path = "a.ts") {
    const findings = found.map(([first = 0, ...others], index) => {
      const finding = aFinding({ id: index + 1, citation: at(lines, first, path) });
      finding.claims[0].alsoAt = others.map((line) => at(lines, line, path));
      return finding;
    });
    const snapshot = { ...aRun().snapshot, files: [{ path, text: lines.join("\n"), shown: [] }] };
    return assess(aRun({ snapshot, findings }), dismissals).flatMap(({ dismissal, locations }) =>
      dismissal ? locations.map((one) => one.lines.start) : [],
    );
  }

  it("follows its line through edits, and when its function is renamed", async () => {
    const dismissals = await dismissed();
    expect(covered(dismissals, ["// New.", ...fn("a", "  pay(order); // Why.")], [[4]])).toEqual([4]);
    expect(
      covered(dismissals, ["function a() {", "  if (ok) {", "    pay(order);", "  }", "}"], [[3]]),
    ).toEqual([3]);
    expect(covered(dismissals, fn("b"), [[3]])).toEqual([3]);
  });

  it("is not a copy of its line, whether or not the first is reported or still there", async () => {
    const dismissals = await dismissed();
    const copied = [...fn("b"), ...ONE];
    expect(covered(dismissals, copied, [[3], [8]])).toEqual([8]);
    expect(covered(dismissals, copied, [[3]])).toEqual([]);
    expect(covered(dismissals, [...fn("b"), ...fn("a", "  await charge();")], [[3]])).toEqual([]);
    expect(covered(dismissals, ONE.toSpliced(4, 0, "  pay(order);"), [[5]])).toEqual([]);
    expect(covered(dismissals, ONE, [[3]], "copy.ts")).toEqual([]);
  });

  it("covers a finding with two places only when both were dismissed", async () => {
    const copied = [...ONE, ...fn("b")];
    const [first, second] = [await dismissed(), await dismissed(undefined, copied, 8)];
    expect(covered(first, copied, [[3, 8]])).toEqual([]);
    expect(covered([...first, ...second], copied, [[3, 8]])).toEqual([3, 8]);
  });

  it("follows its file to a new name and its function to another file, but not to other code", async () => {
    const dismissals = await dismissed({});
    expect(covered(dismissals, ONE, [[3]], "renamed.ts")).toEqual([3]);
    expect(covered(await dismissed({ "a.ts": fn("b").join("\n") }), ONE, [[3]], "moved.ts")).toEqual([3]);
    expect(covered(dismissals, ["function z() {", "  pay(order);", "}"], [[2]], "other.ts")).toEqual([]);
  });

  it("is only one of two equal findings when an earlier release stored it", async () => {
    const dismissals = (await dismissed()).map((one) => ({ ...one, places: undefined }));
    expect(covered(dismissals, [...ONE, ...fn("b")], [[3], [8]])).toEqual([3]);
  });
});
