import { cpSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../scripts/paths";
import { fitToModels } from "../../src/engine/fit-to-models";
import { addedLines, removedLines } from "../../src/protocol/again/edit";
import type { Run } from "../../src/protocol/run/run";
import type { Target } from "../../src/protocol/target";
import { findLastFinished } from "../../src/store/runs";
import { AWAITED, FIXED, FIXES_PERMISSION, quoting, setUpAgain } from "../support/again";
import { git, gitRepository, tempFolder, writeFiles } from "../support/folders";
import { resultOf } from "../support/review";
import { FILE, SOURCE } from "../support/script";

const TAIL = Array.from({ length: 60 }, (_, index) => `export const rate${index} = ${index};\n`).join("");
const BRANCH = { kind: "changes", scope: "branch", base: "main" } satisfies Target;
const UNCOMMITTED: Target = { kind: "changes", scope: "uncommitted" };
const THEIRS = { [FILE]: `${TAIL}// Upstream.\n`, "src/theirs.ts": "// Theirs.\n" };
const written = (run: Run | undefined) => run?.again?.edit.flatMap(addedLines);
const edited = (run: Run | undefined) =>
  run?.again?.edit.map(({ path, change }) => `${change?.status} ${path}`);

function commit(root: string, files: Record<string, string> = {}) {
  writeFiles(root, files);
  git(root, "add", "--all");
  git(root, "commit", "--message=Edit");
}

async function onBranch() {
  const root = gitRepository({ [FILE]: TAIL, "src/other.ts": "export const other = 1;\n" });
  git(root, "switch", "--create", "topic");
  writeFiles(root, { [FILE]: SOURCE + TAIL });
  return setUpAgain({ root });
}

describe("the target of Review Again", () => {
  it.each<[string, Target]>([
    ["branch", BRANCH],
    ["staged", { kind: "changes", scope: "staged" }],
    ["commit", { kind: "changes", scope: "commit", revision: "HEAD" }],
  ])("has all uncommitted and untracked work: %s", async (name, target) => {
    const { root, review, planFor, again } = await onBranch();
    if (name === "staged") git(root, "add", "--all");
    else commit(root);
    const first = await review({ target });
    expect((await planFor(first)).run).toBeUndefined();

    writeFiles(root, {
      [FILE]: FIXED + TAIL,
      "lib/unused.ts": "export {};\n",
      "src/other.ts": "// Edited.\n",
    });
    const second = await again(first, FIXES_PERMISSION);
    expect(edited(second)).toEqual(["added lib/unused.ts", "modified src/other.ts", `modified ${FILE}`]);
    expect(resultOf(second)).toMatchObject({
      slug: first.slug,
      verdict: "APPROVE WITH CONDITIONS",
      warnings: [],
    });
    expect((await planFor(second)).run).toBeUndefined();
  });

  it("leaves out the commits that followed an older commit", async () => {
    const { root, review, planFor } = await onBranch();
    commit(root);
    commit(root, { "src/other.ts": "// Later.\n", [FILE]: `${SOURCE + TAIL}// Later.\n` });
    const first = await review({ target: { kind: "changes", scope: "commit", revision: "HEAD~1" } });
    expect(written((await planFor(first)).run)).toEqual([]);

    commit(root, { [FILE]: `${FIXED + TAIL}// Later.\n`, "src/new.ts": "export {};\n" });
    expect(written((await planFor(first)).run)).toEqual(["export {};", AWAITED]);
  });

  it("keeps its start when the base's name moves on", async () => {
    const { root, review, planFor } = await onBranch();
    commit(root);
    const first = await review({ target: { ...BRANCH, base: "HEAD~1" } });
    commit(root, { "src/one.ts": "export {};\n" });
    commit(root, { "src/two.ts": "export {};\n" });
    expect(edited((await planFor(first)).run)).toEqual(["added src/one.ts", "added src/two.ts"]);
  });

  it("follows work into a repository's first commit", async () => {
    const { root, review, planFor } = await setUpAgain();
    git(root, "init", "--template=");
    const first = await review({ target: UNCOMMITTED });
    commit(root);
    expect((await planFor(first)).run).toBeUndefined();
    commit(root, { "src/new.ts": "export {};\n" });
    expect(edited((await planFor(first)).run)).toEqual(["added src/new.ts"]);
  });

  it.each<[string, Target]>([
    ["a branch", { ...BRANCH, base: "release" }],
    ["a range", { kind: "changes", scope: "range", from: "release", to: "topic" }],
  ])("leaves out a base that was merged in, and has the conflict's resolution: %s", async (_, target) => {
    const { root, review, planFor } = await onBranch();
    git(root, "branch", "release");
    commit(root, { "src/other.ts": "export const other = 2;\n" });
    const first = await review({ target });
    git(root, "switch", "release");
    commit(root, { ...THEIRS, "src/other.ts": "export const other = 3;\n" });
    git(root, "switch", "topic");
    expect(() => git(root, "merge", "release")).toThrow();
    commit(root, { "src/other.ts": "export const other = 5;\n" });
    expect(written((await planFor(first)).run)).toEqual(["export const other = 5;"]);
  });

  it("shows the other side's work that a merge has dropped", async () => {
    const { root, review, planFor } = await onBranch();
    commit(root);
    const first = await review({ target: BRANCH });
    git(root, "switch", "main");
    commit(root, THEIRS);
    git(root, "switch", "topic");
    git(root, "merge", "--strategy=ours", "main");
    expect((await planFor(first)).run?.again?.edit.flatMap(removedLines)).toEqual([
      "// Upstream.",
      "// Theirs.",
    ]);
  });

  it.each(["--rebase", "--no-rebase"])("leaves out commits that are pulled into main: %s", async (how) => {
    const origin = gitRepository({ [FILE]: TAIL });
    git(origin, "config", "receive.denyCurrentBranch", "updateInstead");
    const root = tempFolder();
    git(root, "clone", "--template=", origin, ".");
    const { review, planFor } = await setUpAgain({ root });
    writeFiles(root, { [FILE]: SOURCE + TAIL });
    const first = await review({ target: UNCOMMITTED });
    commit(root, { "src/mine.ts": "// Mine.\n" });
    commit(origin, THEIRS);
    git(root, "pull", how);
    expect(written((await planFor(first)).run)).toEqual(["// Mine."]);

    git(root, "push");
    commit(origin, { "src/more.ts": "// More.\n", [FILE]: SOURCE + THEIRS[FILE].replace("= 30", "= 0") });
    git(root, "pull", how);
    expect(written((await planFor(first)).run)).toEqual(["// Mine."]);
  });

  it("is incomplete until every part of a very large edit has been read", async () => {
    const { root, review, again, planFor } = await onBranch();
    const first = await review({ target: UNCOMMITTED });
    const bulk = (name: string) => TAIL.replaceAll("rate", name.repeat(20)).repeat(30);
    writeFiles(root, { "src/one.ts": bulk("first"), "src/two.ts": bulk("other") });
    expect((await planFor(first)).fullReviewReason).toContain("Much of the work");
    const second = await again(first);
    expect(edited(second)).toEqual(["added src/one.ts"]);
    expect(resultOf(second).gaps).toMatchObject([{ kind: "unread-file", path: "src/two.ts" }]);
    const third = await again(second);
    expect([edited(third), resultOf(third).gaps]).toEqual([["added src/two.ts"], []]);
  });

  it("follows a file of the change that was moved without git, and then committed", async () => {
    const { root, review, again, planFor, service } = await onBranch();
    commit(root);
    const first = await review({ target: BRANCH });
    renameSync(join(root, FILE), join(root, "charge.ts"));
    const second = await again(first);
    expect(service.calls).toEqual([]);
    expect(resultOf(second).findings.map(({ citation }) => citation.file)).toEqual([
      "charge.ts",
      "charge.ts",
    ]);
    expect((await planFor(second)).run).toBeUndefined();
    commit(root);
    expect((await planFor(second)).run).toBeUndefined();
  });

  it("follows uncommitted changes into a commit", async () => {
    const { root, review, planFor } = await onBranch();
    const first = await review({ target: { kind: "changes", scope: "uncommitted" } });
    commit(root);
    expect((await planFor(first)).run).toBeUndefined();
    commit(root, { "src/new.ts": "export {};\n" });
    expect(edited((await planFor(first)).run)).toEqual(["added src/new.ts"]);
  });

  it("sends nothing for a rebase, and takes nothing from another branch that is checked out", async () => {
    const { root, review, again, planFor, service } = await onBranch();
    commit(root);
    const first = await review({ target: BRANCH });
    git(root, "switch", "main");
    commit(root, { [FILE]: `${TAIL}// Upstream.\n`, "src/other.ts": "// Upstream.\n" });
    expect((await planFor(first)).run).toBeUndefined();
    git(root, "switch", "topic");
    git(root, "rebase", "main");
    const second = await again(first);
    expect(service.calls).toEqual([]);
    expect(resultOf(second).rationale).toContain("0 fixed, 2 still open, 0 new");
  });

  it("takes no upstream work for the author's when a reviewed commit is rebased or amended", async () => {
    const { root, review, planFor } = await onBranch();
    commit(root);
    git(root, "branch", "pushed");
    const first = await review({ target: { kind: "changes", scope: "commit", revision: "HEAD" } });
    git(root, "switch", "main");
    commit(root, { [FILE]: `${TAIL}// Upstream.\n`, "src/other.ts": "// Upstream.\n" });
    await expect(planFor(first)).rejects.toThrow("is on pushed, which is not checked out");
    git(root, "switch", "topic");
    git(root, "rebase", "main");
    expect(edited((await planFor(first)).run)).toEqual([]);
    writeFiles(root, { [FILE]: `${FIXED}${TAIL}// Upstream.\n` });
    git(root, "commit", "--all", "--amend", "--no-edit");
    expect((await planFor(first)).run?.again?.edit).toMatchObject([{ change: { hunks: [{ at: 2 }] } }]);
  });

  it("does not take a stashed change for a fixed one", async () => {
    const { root, review, planFor } = await onBranch();
    const first = await review({ target: { kind: "changes", scope: "uncommitted" } });
    git(root, "stash");
    await expect(planFor(first)).rejects.toThrow("If it is stashed");
  });

  it.each<[string, Target]>([
    ["a file", { kind: "paths", paths: [FILE] }],
    ["one of two files", { kind: "paths", paths: [FILE, "src/other.ts"] }],
    ["out of its folder", { kind: "paths", paths: ["src"] }],
    ["a selection", { kind: "selection", path: FILE, lines: { start: 2, end: 10 } }],
  ])("follows a move that git knows of: %s", async (name, target) => {
    const { root, review, again, planFor, service } = await onBranch();
    commit(root);
    const first = await review({ target });
    renameSync(join(root, FILE), join(root, "charge.ts"));
    if (name !== "a file") commit(root);
    const second = await again(first);
    expect(service.calls).toEqual([]);
    expect(resultOf(second).findings.map(({ state, citation }) => `${state} ${citation.file}`)).toEqual(
      Array(2).fill("standing charge.ts"),
    );
    expect((await planFor(second)).run).toBeUndefined();
  });

  it("follows a renamed file, and asks about a deleted one", async () => {
    const { root, review, again, service } = await setUpAgain({
      root: tempFolder({ [FILE]: SOURCE, "src/keep.ts": "export {};\n" }),
    });
    const first = await review({ target: { kind: "paths", paths: ["src"] } });
    renameSync(join(root, FILE), join(root, "src/charge.ts"));
    const second = await again(first);
    expect(service.calls).toEqual([]);
    expect(resultOf(second).findings.map(({ citation }) => citation.file)).toEqual([
      "src/charge.ts",
      "src/charge.ts",
    ]);

    rmSync(join(root, "src/charge.ts"));
    const rechecks = { "never awaited": { status: "fixed", ...quoting("mayPay(user)", 1, "src/charge.ts") } };
    const third = await again(second, { rechecks });
    expect(resultOf(third).rationale).toContain("1 fixed, 1 still open");

    writeFiles(root, { "src/charge.ts": SOURCE });
    expect(resultOf(await again(third))).toMatchObject({ verdict: "NEEDS WORK" });
  });

  it("takes one edit in a review that was split into parts as one part", async () => {
    const bulk = (name: string) => TAIL.replaceAll("rate", `${name}WithQuiteALongName`).repeat(12);
    const root = tempFolder({ [FILE]: SOURCE, "src/a/one.ts": bulk("one"), "src/b/two.ts": bulk("two") });
    const { plan, drive, again, service, workspace } = await setUpAgain({ root });
    const whole = await plan({ target: { kind: "paths", paths: ["src"] } });
    const first = await drive(await fitToModels(whole, workspace, { contextTokens: 32_000 }));
    expect(first.snapshot.parts!.length).toBeGreaterThan(1);

    writeFiles(root, { [FILE]: FIXED });
    const second = await again(first, FIXES_PERMISSION);
    expect(service.calls).toHaveLength(2);
    expect(resultOf(second)).toMatchObject({ status: "complete", verdict: "APPROVE WITH CONDITIONS" });
  });

  it("says so when its only file is gone", async () => {
    const { root, review, planFor } = await setUpAgain();
    const first = await review();
    rmSync(join(root, FILE));
    await expect(planFor(first)).rejects.toThrow(`${FILE} was deleted or renamed`);
  });

  it("follows a selection whose lines moved", async () => {
    const { root, review, again, planFor } = await setUpAgain();
    const first = await review({ target: { kind: "selection", path: FILE, lines: { start: 2, end: 10 } } });
    writeFiles(root, { [FILE]: `// One.\n${FIXED}` });
    const second = await again(first, FIXES_PERMISSION);
    expect(second).toMatchObject({ slug: first.slug, snapshot: { selection: { start: 3, end: 11 } } });
    writeFiles(root, { [FILE]: "// One.\n" });
    await expect(planFor(second)).rejects.toThrow("Select the code again");
  });

  it("notices a fix in a file that the reviewed file depends on", async () => {
    const helper = "export async function mayPay(user) {\n  return user.isPayer;\n}\n";
    const root = tempFolder({
      [FILE]: `${SOURCE}import { mayPay } from "./rights";\n`,
      "src/rights.ts": helper,
    });
    const { review, again, service, planFor } = await setUpAgain({ root });
    const first = await review();
    writeFiles(root, { "src/rights.ts": helper.replace("async ", "") });
    const fix = { status: "fixed", ...quoting("export function mayPay", 1, "src/rights.ts") };
    const second = await again(first, { rechecks: { "never awaited": fix } });
    expect(service.calls).toHaveLength(1);
    expect(resultOf(second).verdict).toBe("APPROVE WITH CONDITIONS");
    expect((await planFor(second)).run).toBeUndefined();
  });

  it.each(["0.1.0", "599f3bd/finished/standard-disputed/stored", "599f3bd/finished/quick/stored"])(
    "can be a review that an earlier release stored: %s",
    async (name) => {
      const { root, folder, planFor, again } = await setUpAgain({ root: tempFolder() });
      cpSync(join(ROOT, "test/fixtures/released", name), folder.locate(""), { recursive: true });
      const slug = readdirSync(folder.locate("runs")).find((one) => !one.startsWith("."))!;
      const first = await findLastFinished(folder, slug);
      const { path, text } = first.snapshot.files[0]!;
      writeFiles(root, { [path]: text });
      expect((await planFor(first)).run).toBeUndefined();

      writeFiles(root, { [path]: text.replace("  const allowed = mayPay(user);", AWAITED) });
      const second = resultOf(await again(first, FIXES_PERMISSION));
      const tiers = ({ findings }: typeof second) =>
        findings.map(({ id, tier, severity }) => [id, tier, severity]);
      expect(tiers(second)).toEqual(tiers(resultOf(first)));
      expect(second.status).toBe("complete");
      expect(second.findings.some(({ state }) => state === "fixed")).toBe(true);
    },
  );

  it.each(["branch", "staged"])("can be a change that an earlier release stored: %s", async (name) => {
    const root = gitRepository({ [FILE]: "export {};\n" });
    git(root, "switch", "--create", "payments");
    commit(root, { [FILE]: SOURCE });
    const { folder, planFor, again } = await setUpAgain({ root });
    const stored = join(ROOT, "test/fixtures/released/599f3bd/finished", name, "stored");
    cpSync(stored, folder.locate(""), { recursive: true });
    const first = await findLastFinished(folder, "");
    expect((await planFor(first)).run).toBeUndefined();

    commit(root, { [FILE]: SOURCE.replace("floor", "round") });
    const second = await again(first, {
      rechecks: { Flooring: { status: "fixed", ...quoting("Math.round", 10) } },
    });
    expect(edited(second)).toEqual([`modified ${FILE}`]);
    expect(resultOf(second)).toMatchObject({ status: "complete", again: { fixed: [{ severity: "P2" }] } });
  });
});
