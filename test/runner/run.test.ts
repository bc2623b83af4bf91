import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { refuseFile } from "../../src/runner/agent";
import { prepareAgain } from "../../src/runner/prepare";
import { cancelPaused, type FrontEnd } from "../../src/runner/run";
import { findRun } from "../../src/runner/stored";
import { answering, FIXED, FIXES_PERMISSION } from "../support/again";
import { writeFiles } from "../support/folders";
import { FILE } from "../support/script";
import { scriptedModel } from "../support/model";
import { setUpRunner } from "./front-end";

const PAUSING = { mode: "budget", reviewDigest: true } as const;
const declining = () => Promise.reject(new Error("Declined"));

it("takes the mode that was asked for, then the project file's, then the user's default", async () => {
  const { prepare, root } = await setUpRunner();
  const modeOf = async (mode?: "quick") => (await prepare({ mode, defaultMode: "extended" })).mode;
  expect(await modeOf()).toBe("extended");
  writeFiles(root, { ".miroprism.json": '{ "mode": "budget" }' });
  expect([await modeOf(), await modeOf("quick")]).toEqual(["budget", "quick"]);
});

it.each(["connect", "begin"])("sends and stores nothing when the user declines at %s", async (step) => {
  const { prepare, drive, service, root } = await setUpRunner();
  await expect(drive(await prepare(), { [step]: declining })).rejects.toThrow("Declined");
  expect([service.calls, readdirSync(root)]).toEqual([[], ["src"]]);
});

it("stops a review at its digest though its model is gone", async () => {
  const { review, drive, result } = await setUpRunner();
  const paused = await review(PAUSING);
  const run = await drive(paused, { connect: declining }, { action: "stop", struck: [] });
  expect(run).toMatchObject({ status: "finished", mode: "quick", model: paused.model, cost: paused.cost });
  expect((await result(run)).findings).toHaveLength(2);
});

it("cancels a review that waits at its digest", async () => {
  const { review, folder } = await setUpRunner();
  await cancelPaused(await review(PAUSING), folder, expect.unreachable);
  expect((await findRun(folder, "pay")).status).toBe("cancelled");
});

it("offers a higher limit to finish an incomplete review, and then asks only for the missing answer", async () => {
  const { review, drive, result, service } = await setUpRunner();
  service.intercept = ({ role }) => (role === "verifier" ? { stopReason: "refusal" } : undefined);
  const incomplete = await review();
  service.intercept = undefined;
  service.calls.length = 0;

  const begin: FrontEnd["begin"] = async ({ suggestedLimit, estimate, total }) => {
    expect(estimate.cost).toBeGreaterThan(0);
    expect(total.cost).toBeCloseTo(incomplete.cost! + estimate.cost!);
    return { signal: new AbortController().signal, maxCost: suggestedLimit };
  };
  const run = await drive(incomplete, {
    begin,
    limits: { maxCost: incomplete.cost!, concurrency: 1, retryMs: 1 },
  });
  expect([(await result(incomplete)).status, (await result(run)).status]).toEqual(["incomplete", "complete"]);
  expect(service.calls.map(({ role }) => role)).toEqual(["verifier"]);
});

it("offers a limit that is enough for a billed model with no price, when it stopped at its tokens", async () => {
  const { prepare, drive, service } = await setUpRunner();
  const model = scriptedModel(service);
  const own = {
    connect: async () => ({ ...model, endpoint: "https://example.invalid", cost: () => null }),
    limits: { maxCost: 0.001, concurrency: 1, retryMs: 1 },
  };
  const paused = await drive(await prepare(), own);
  expect(paused.halt?.cause).toBe("max-cost");

  const begin: FrontEnd["begin"] = async ({ unpriced, suggestedLimit }) => {
    expect(unpriced).toContain("1,000 tokens");
    return { signal: new AbortController().signal, maxCost: suggestedLimit };
  };
  expect((await drive(paused, { ...own, begin })).status).toBe("finished");
});

it("says in the verdict's line that the fix which Review Again saw is unsaved", async () => {
  const { review, drive, result, service, workspace, root } = await setUpRunner();
  const first = await review();
  workspace.buffers = new Map([[join(root, FILE), FIXED]]);
  service.intercept = answering(FIXES_PERMISSION);
  const second = await drive((await prepareAgain(first, workspace, refuseFile)).run!);
  expect((await result(first)).rationale).not.toMatch(/saved/);
  expect((await result(second)).rationale).toMatch(/saved/);
});
