import { onTestFinished, describe } from "vitest";
import type { Target } from "../../src/protocol/target";
import { openSandbox } from "../../src/prove/open-sandbox";
import { assertSandboxInstalled } from "../../src/prove/sandbox/confine";
import { messageOf } from "../../src/util/input-error";
import { takeSnapshot } from "../../src/workspace/snapshot/take-snapshot";
import type { Workspace } from "../../src/workspace/workspace";
import { FILE } from "../support/script";

const TEST = `const source = require("fs").readFileSync("${FILE}", "utf8").replace(/^export |: \\w+(?=[,)])/g, "");
const mayPay = () => true, receipts = [], notify = () => {}, audit = { record() {} };
const gateway = { send: (_, cents) => require("assert").equal(cents, 29) };
eval(source + ";pay({}, {}, 0.29)");`;

/** A model's proof of the fault ROUNDING. */
export const PROOF = {
  test: [{ file: "test/cents.js", line: 0, old: "", new: TEST }],
  ...{ setup: "", command: "node test/cents.js", failure: "28 == 29", tried: "It pays 0.29." },
  fix: "Round the amount.",
  edits: [{ file: FILE, line: 10, old: "Math.floor", new: "Math.round" }],
};

/** `describe`, for tests that need the real sandbox. Where that is missing, they are skipped with the reason. */
export function describeInSandbox(name: string, tests: () => void) {
  try {
    assertSandboxInstalled();
  } catch (error) {
    console.warn(`Skipping "${name}". ${messageOf(error)}`);
    return describe.skip(name, tests);
  }
  return describe(name, tests);
}

/** Takes a snapshot now, and gives a function that opens its sandbox until the test ends. */
export async function reviewed(root: string, target: Target, options: Partial<Workspace> = {}) {
  const workspace = { root, exclude: [], outputFolder: "analysis/miroprism", ...options };
  const snapshot = await takeSnapshot(workspace, target);
  return async () => {
    const sandbox = await openSandbox({ ...workspace, buffers: new Map() }, snapshot);
    onTestFinished(() => sandbox.close());
    return sandbox;
  };
}

/** The sandbox of a review of a.js. */
export async function sandboxOf(root: string, options: Partial<Workspace> = {}) {
  return (await reviewed(root, { kind: "paths", paths: ["a.js"] }, options))();
}
