import { expect, it } from "vitest";
import { createAnchor } from "../../src/protocol/citations/anchor";
import { newFile, type Edit } from "../../src/protocol/fixes/edit";
import { Checker, type Candidate } from "../../src/prove/check/checker";
import { gitRepository, tempFolder, writeFiles } from "../support/folders";
import { describeInSandbox, reviewed } from "./support";

// The code is in bash, which starts far sooner than Node.
const RIGHT = "add() { echo $(($1 + $2)); }";
const WRONG = "add() { echo $(($1 - $2)); }";
const TEST = '. ./add.sh; [ "$(add 2 3)" = 5 ] || { echo "got $(add 2 3), not 5"; exit 1; }';

const edit = (file: string, old: string, ...lines: string[]): Edit => ({
  ...{ file, lines },
  anchor: createAnchor([old], { start: 1, end: 1 }),
});

const GOOD: Candidate = {
  test: [newFile("test/add.sh", [TEST])],
  setup: "",
  command: "bash test/add.sh",
  failure: "got -1, not 5",
  fix: [edit("add.sh", WRONG, RIGHT)],
  cited: ["add.sh"],
};

async function setUp({ before, testCommand }: { before?: string; testCommand?: string } = {}) {
  const others = { "other.sh": "LIMIT=1\n", "test/expected": "5\n" };
  const root = (before ? gitRepository : tempFolder)({ ...others, "add.sh": `${before}\n` });
  writeFiles(root, { "add.sh": `${WRONG}\n` });
  const open = await reviewed(
    root,
    before ? { kind: "changes", scope: "uncommitted" } : { kind: "paths", paths: ["add.sh"] },
  );
  const checker = new Checker(await open(), testCommand, new AbortController().signal);
  return (changes: Partial<Candidate> = {}) => checker.check({ ...GOOD, ...changes });
}

describeInSandbox("the checks of a proof", () => {
  it("accept a test that fails as the code is, and passes with the fix and before the change", async () => {
    const check = await setUp({ before: RIGHT, testCommand: "bash -n add.sh" });
    expect(await check()).toEqual({
      reproduction: expect.objectContaining({
        ...{ output: "got -1, not 5", base: "passes", testedFix: GOOD.fix },
        suite: { command: "bash -n add.sh", result: "passes" },
      }),
    });
  });

  it("refuse every failure that does not show the fault", async () => {
    const check = await setUp();
    const failure = "the fault";
    const orFail = (command: string) => ({ failure, command: `${command} || { echo ${failure}; exit 1; }` });
    const cases: [Partial<Candidate>, string][] = [
      [{ command: "true" }, "the command passed"],
      [{ command: "if then" }, "without the text"],
      [{ command: "no-such-tool" }, "without the text"],
      [{ failure: "1" }, "too short"],
      [{ setup: "echo got -1, not 5; false" }, "the setup exited with 1"],
      [orFail("false"), "With the fix, the command exited with 1"],
      [{ fix: [] }, "no fix"],
      [{ failure: "starting", command: "echo starting; bash test/add.sh" }, "also printed"],
      [orFail("grep -qF '$1 + $2' add.sh"), "reads the code's text"],
      [orFail("! grep -qF '$1 - $2' add.sh"), "reads the code's text"],
      [orFail("! (. ./add.sh; add 2 3) | grep -qx -- -1"), "cannot run at all"],
      [{ setup: "echo LIMIT=2 > other.sh" }, "changed other.sh"],
      [{ test: [edit("other.sh", "LIMIT=1", "LIMIT=2")] }, "The test edits other.sh"],
      [{ fix: [newFile("test/add.sh", ["true"])] }, "both edit"],
      [
        {
          ...orFail('. ./add.sh; [ "$(add 2 3)" = "$(cat test/expected)" ]'),
          fix: [edit("test/expected", "5", "-1")],
        },
        "no fix of the code",
      ],
      [
        {
          command: ". ./add.sh; plus",
          failure: "not found",
          fix: [edit("add.sh", WRONG, WRONG, "plus() { :; }")],
        },
        "for want of plus",
      ],
    ];
    for (const [changes, problem] of cases) {
      const { output, ...result } = await check(changes);
      expect(result, output).toEqual({ problem: expect.stringContaining(problem) });
    }
  }, 60_000);

  it("do not call a fix tested that leaves the fault, or breaks the test command", async () => {
    const check = await setUp({ before: RIGHT, testCommand: '. ./other.sh; [ "$LIMIT" = 1 ]' });
    const idle = await check({ fix: [edit("add.sh", WRONG, WRONG.replace("-", "*"))] });
    expect(idle.reproduction).toMatchObject({ base: "passes" });
    const harmful = await check({ fix: [...GOOD.fix, edit("other.sh", "LIMIT=1", "LIMIT=2")] });
    expect(harmful.reproduction?.suite?.result).toBe("breaks");
    expect([idle, harmful].map(({ reproduction }) => reproduction?.testedFix)).toEqual([
      undefined,
      undefined,
    ]);
  }, 60_000);

  it("say when the base cannot run the test, and when the test command fails anyway", async () => {
    const check = await setUp({ before: "true", testCommand: "false" });
    expect((await check()).reproduction).toMatchObject({
      base: "cannot-run",
      suite: { result: "inconclusive" },
    });
  });
});
