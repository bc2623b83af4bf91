import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { answering } from "../support/again";
import { commit, RATES, setUpBranch } from "../support/branch";
import { git, tempFolder, writeFiles } from "../support/folders";
import { FILE, SOURCE } from "../support/script";

const FIRST = "src/first.ts";

it("reviews only what a merge itself changed, and leaves the merged base out of Review Again", async () => {
  const { root, cli, service } = await setUpBranch();
  git(root, "branch", "develop", "main");
  commit(root, { [FIRST]: "export const first = 2;\n" });
  await cli("review develop..topic --mode two-pass");
  git(root, "switch", "develop");
  commit(root, { [FIRST]: "export const first = 3;\n", "lib/theirs.ts": "// Theirs.\n" });
  git(root, "switch", "topic");
  expect(() => git(root, "merge", "develop")).toThrow();
  writeFiles(root, { [FIRST]: "export const first = 5;\n" });
  git(root, "add", FIRST);

  const preview = async (args: string) => JSON.parse((await cli(`${args} --dry-run --format json`)).stdout);
  for (const flag of ["--staged", "--changes"]) {
    expect(await preview(`review ${flag}`)).toMatchObject({
      ...{ reviewed: [FIRST], not_reviewed: [] },
      notes: [expect.stringContaining("part of a merge")],
    });
  }
  expect((await preview("check --base develop")).reviewed).toEqual([FIRST, FILE]);

  commit(root);
  service.intercept = answering({});
  expect(JSON.parse((await cli("again --format json")).stdout).run.reviewed).toEqual([FIRST, FILE]);
  expect(service.calls.at(-1)!.text).toContain("first = 5");
  expect(service.calls.some(({ text }) => text.includes("// Theirs."))).toBe(false);
});

it("takes no commit on main for somebody else's in a clone that has no reflog of it", async () => {
  const { root, cli, service } = await setUpBranch();
  git(root, "switch", "main");
  writeFiles(root, { [FILE]: SOURCE + RATES });
  await cli("review --changes --mode two-pass");
  commit(root, { "src/later.ts": "// Later.\n" });
  const cwd = tempFolder();
  git(cwd, "-c", "core.logAllRefUpdates=false", "clone", "--template=", root, ".");
  cpSync(join(root, "analysis"), join(cwd, "analysis"), { recursive: true });
  service.intercept = answering({});
  await cli("again", { cwd });
  expect(service.calls.some(({ text }) => text.includes("// Later."))).toBe(true);
});

it("names a commit by its subject, under the slug that it had without one", async () => {
  const { root, cli } = await setUpBranch();
  const id = git(root, "rev-parse", "--short=7", "HEAD");
  const { run } = JSON.parse((await cli("review --commit HEAD --mode two-pass --format json")).stdout);
  expect(run).toMatchObject({
    title: `Commit ${id}: Edit`,
    slug: expect.stringMatching(`^commit-${id}-\\w{8}$`),
  });
});
