import { join } from "node:path";
import { expect, it } from "vitest";
import { refuseFile } from "../../src/runner/agent";
import { planCheck } from "../../src/runner/check";
import { FIXED } from "../support/again";
import { gitRepository, writeFiles } from "../support/folders";
import { FILE, SOURCE } from "../support/script";
import { setUpRunner } from "./front-end";

it("stops calling the reviewed text unsaved once it is saved", async () => {
  const { root, workspace, folder, drive, result } = await setUpRunner(gitRepository({ [FILE]: SOURCE }));
  const target = { kind: "changes", scope: "branch-and-uncommitted", base: "main" } as const;
  const plan = () => planCheck({ workspace, folder }, target, { mode: "two-pass" }, refuseFile);
  const verdict = async () => {
    const { action, run } = await plan();
    expect(action).toBe("none");
    return (await result(run)).rationale;
  };
  workspace.buffers = new Map([[join(root, FILE), FIXED]]);
  await drive((await plan()).run);
  expect(await verdict()).toContain("unsaved");

  writeFiles(root, { [FILE]: FIXED });
  workspace.buffers = new Map();
  expect(await verdict()).not.toContain("unsaved");
});
