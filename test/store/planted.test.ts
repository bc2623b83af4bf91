import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { formatDate } from "../../src/util/wording";
import { readDismissals } from "../../src/store/dismissals";
import { OutputFolder } from "../../src/store/folder";
import { listRuns } from "../../src/store/runs";
import { aRun, debate, findingsOf, NOON } from "../support/builders";
import { tempFolder } from "../support/folders";
import { outputFolder, record } from "./store";

const RUN = aRun({ slug: "a", findings: findingsOf({}), rebuttals: debate("AGREE") });
const NOT_SAVED = expect.stringContaining("could not be saved");

/** A link at `path` to something in another folder, which holds one file. */
function plant(folder: OutputFolder, path: string, target: string, text = "untouched"): () => string[][] {
  const outside = tempFolder({ "file.txt": text });
  mkdirSync(dirname(folder.locate(path)), { recursive: true });
  symlinkSync(join(outside, target), folder.locate(path));
  return () => readdirSync(outside).map((name) => [name, readFileSync(join(outside, name), "utf8")]);
}

describe("a planted link", () => {
  it.each([
    ["..", "."],
    [".", "."],
    ["runs", "."],
    ["runs/a", "."],
    ["runs/.gitignore", "file.txt"],
    ["runs/a/.lock", "file.txt"],
    ["archive", "."],
    ["archive/a", "."],
    ["metrics.tsv", "file.txt"],
    ["metrics.tsv", "new.txt"],
  ])("at %s to %s is reported and not followed", async (path, target) => {
    const folder = outputFolder();
    const outside = plant(folder, path, target);
    expect((await record(folder, RUN)).problems).toEqual([NOT_SAVED]);
    expect(outside()).toEqual([["file.txt", "untouched"]]);
  });

  it.each([
    ["runs/a/run.json", "file.txt"],
    ["runs/a/r1-outputs", "."],
    [`archive/a/${formatDate(NOON)}-review-1.md`, "file.txt"],
  ])("at %s is passed over, and the run is saved", async (path, target) => {
    const folder = outputFolder();
    const outside = plant(folder, path, target);
    expect((await record(folder, RUN)).problems).toEqual([]);
    expect(outside()).toEqual([["file.txt", "untouched"]]);
  });

  it("does not receive an earlier run's files", async () => {
    const folder = outputFolder({ "runs/a/notes.txt": "mine" });
    const outside = plant(folder, "runs/a/earlier", ".");
    expect((await record(folder, RUN)).problems).toEqual([NOT_SAVED]);
    expect(outside()).toEqual([["file.txt", "untouched"]]);
  });

  it("is not read through", async () => {
    const folder = outputFolder();
    plant(folder, "runs/a/run.json", "file.txt", JSON.stringify(RUN));
    plant(folder, "dismissals", ".");
    const problems = [expect.stringContaining("never followed")];
    expect(await listRuns(folder, 5)).toEqual({ runs: [], problems });
    expect(await readDismissals(folder)).toEqual({ dismissals: [], problems });
  });
});

describe("the output folder", () => {
  it.each(["runs", "runs/a", "runs/a/.lock/x", "archive", "metrics.tsv/x"])(
    "with a file in the way at %s still lets the run end",
    async (path) => {
      expect(await record(outputFolder({ [path]: "" }), RUN)).toMatchObject({
        run: { status: "finished" },
        problems: [NOT_SAVED],
      });
    },
  );

  it.each(["", "..", "a/../../b", "/tmp/x", "C:\\x", "a\\..\\..", ".git/hooks", "sub/.GIT"])(
    "cannot be %j",
    (name) => {
      expect(() => new OutputFolder(tempFolder(), name)).toThrow("not a folder inside the workspace");
    },
  );
});
