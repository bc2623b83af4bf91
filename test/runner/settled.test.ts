import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { refuseFile } from "../../src/runner/agent";
import { prepareAgain, prepareReview } from "../../src/runner/prepare";
import { DEFAULT_LIMITS } from "../../src/runner/cost";
import { dismiss, findFinding, prepareSettlement, reply, restore } from "../../src/runner/findings";
import { findRun } from "../../src/runner/stored";
import { answering, EVIDENCE, quoting } from "../support/again";
import { writeFiles } from "../support/folders";
import { aFault, aScript, FILE, SOURCE, UNAWAITED } from "../support/script";
import { type Call } from "../support/service";
import { scriptedModel } from "../support/model";
import { setUpRunner } from "./front-end";

const GUARD = "  audit.record(receipt);";
const OTHER_WORDS = {
  summary: "Money leaves for callers who hold no such right.",
  at: 11,
  finding: { severity: "P0", title: "Gateway reached without authority" },
};
const REWORDED = aFault(OTHER_WORDS);

async function settledBy(how: "dismissal" | "withdrawal") {
  const bench = await setUpRunner();
  const { service, folder, workspace, review, result } = bench;
  service.script = aScript([aFault(UNAWAITED)]);
  const first = await review();
  const say = (run: typeof first, outcome: string) => {
    service.intercept = answering({ reply: { outcome, ...quoting(GUARD, 8) } });
    const connect = async () => scriptedModel(service);
    const frontEnd = { connect, limits: DEFAULT_LIMITS, signal: new AbortController().signal, onEvent() {} };
    return reply(run, { workspace, folder }, { id: 1, text: "The audit refuses it." }, frontEnd);
  };
  if (how === "dismissal")
    await dismiss(await findFinding(first, folder, "1"), folder, "A private reason", first);
  else await say(first, "withdrawn");

  const isComparison = ({ request }: Pick<Call, "request">) => request.task.includes("submit_comparisons");
  const compares = (outcome?: string) => {
    service.calls.length = 0;
    service.intercept = (call) => {
      if (!isComparison(call)) return undefined;
      const comparisons = [1, 2].map((item) => ({ item, outcome, evidence: EVIDENCE }));
      return outcome ? { calls: [{ name: "submit_comparisons", input: { comparisons } }] } : { text: "No." };
    };
  };
  /** A full review, in which the verifier gives this outcome if it is asked. */
  async function next(outcome?: string, mode: "two-pass" | "quick" = "two-pass", path = FILE) {
    compares(outcome);
    const run = await bench.drive(
      await prepareReview(workspace, { kind: "paths", paths: [path] }, { mode }, refuseFile),
    );
    const { findings, status } = await result(run);
    return {
      run,
      status,
      states: findings.map(({ state }) => state),
      asked: service.calls.some(isComparison),
    };
  }
  return { ...bench, first, next, say, compares };
}

describe.each([
  ["dismissal", "dismissed"],
  ["withdrawal", "withdrawn"],
] as const)("a %s", (how, state) => {
  it("holds with no request while nothing differs, and by the verifier's word when the finding is reworded", async () => {
    const { next, service, folder } = await settledBy(how);
    expect(await next()).toMatchObject({ states: [state], asked: false });

    service.script = aScript([REWORDED]);
    expect(await next("different")).toMatchObject({ states: ["standing"], asked: true });
    expect(await next()).toMatchObject({ states: ["standing"], status: "complete" });
    expect(await next("same", "quick")).toMatchObject({ states: [state] });
    const { run, states } = await next("same");
    expect(states).toEqual([state]);
    expect(service.calls.map(({ text }) => text.includes(UNAWAITED.summary))).toEqual([false, false, true]);
    expect(service.calls.map(({ text }) => text).join()).not.toContain("private reason");

    await restore(run, folder, 1);
    expect(await next("same")).toMatchObject({ states: ["standing"], asked: false });
  });

  it("ends when the code has changed in a way that matters", async () => {
    const { next, root } = await settledBy(how);
    writeFiles(root, { [FILE]: SOURCE.replace("  if (allowed === false) return;", "  void allowed;") });
    expect(await next("same")).toMatchObject({ states: [state], asked: true });
    expect(await next("changed")).toMatchObject({ states: ["standing"] });
  });

  it("is looked at again after a change further off, and follows a file that moved", async () => {
    const { next, root, service } = await settledBy(how);
    writeFiles(root, { [FILE]: SOURCE.replace("gateway.send", "gateway.force") });
    expect(await next("changed")).toMatchObject({ states: ["standing"], asked: true });

    writeFiles(root, { "src/moved.ts": SOURCE });
    rmSync(join(root, FILE));
    service.script = aScript([aFault({ ...OTHER_WORDS, cited: { file: "src/moved.ts" } })]);
    expect(await next("same", "two-pass", "src/moved.ts")).toMatchObject({ states: [state] });
  });

  it("never covers a copy of its line, or two findings, whatever the verifier says", async () => {
    const { next, root, service } = await settledBy(how);
    const other = aFault({ summary: "A receipt is kept for an order that may never be charged.", at: 6 });
    service.script = aScript([REWORDED, other]);
    expect((await next("same")).states).toEqual([state, "standing"]);

    writeFiles(root, {
      [FILE]: `${SOURCE}\nexport function refund(user: User) {\n  const allowed = mayPay(user);\n}\n`,
    });
    service.script = aScript([aFault({ ...UNAWAITED, cited: { line_start: 15, line_end: 15 } })]);
    expect(await next("same")).toMatchObject({ states: ["standing"], asked: false });
  });
});

it("a withdrawal does not outlive its grounds unasked, nor the verifier's change of mind", async () => {
  const { next, root, say } = await settledBy("withdrawal");
  writeFiles(root, { [FILE]: SOURCE.replace(`${GUARD}\n`, "") });
  expect(await next()).toMatchObject({ states: ["standing"], asked: true });

  writeFiles(root, { [FILE]: SOURCE });
  await say((await next()).run, "stands");
  expect(await next("same")).toMatchObject({ states: ["standing"], asked: false });
});

it("a withdrawal lapses when Review Again finds its grounds gone", async () => {
  const { first, root, workspace, folder, drive, result, service } = await settledBy("withdrawal");
  writeFiles(root, { [FILE]: SOURCE.replace(`${GUARD}\n`, "") });
  const { run } = await prepareAgain(await findRun(folder, first.slug), workspace, refuseFile);
  service.intercept = (call) =>
    call.request.task.includes("submit_comparisons") ? { text: "No." } : answering({})(call);
  expect((await result(await drive(run!))).verdict).toBe("NEEDS WORK");
});

it("compares a finished review, once, with a dismissal that was made on another", async () => {
  const { next, service, folder, first, drive, result, compares } = await settledBy("dismissal");
  await restore(first, folder, 1);
  service.script = aScript([REWORDED]);
  const { run } = await next();
  expect(await prepareSettlement(run, folder)).toBeUndefined();

  await dismiss(await findFinding(first, folder, "1"), folder, "A private reason", first);
  compares("same");
  const settled = await drive((await prepareSettlement(run, folder))!);
  expect([(await result(settled)).verdict, service.calls.length]).toEqual(["APPROVE", 1]);
  expect(await prepareSettlement(settled, folder)).toBeUndefined();
});
