import type { Decision } from "../../src/protocol/run/events";
import type { Run } from "../../src/protocol/run/run";
import { refuseFile } from "../../src/runner/agent";
import { DEFAULT_LIMITS } from "../../src/runner/cost";
import { prepareReview, type ReviewChoices } from "../../src/runner/prepare";
import { runWithFrontEnd, type FrontEnd } from "../../src/runner/run";
import { resultOf } from "../../src/runner/stored";
import { OutputFolder } from "../../src/store/folder";
import type { Workspace } from "../../src/workspace/workspace";
import { tempFolder } from "../support/folders";
import { scriptedModel } from "../support/model";
import { FILE, SOURCE } from "../support/script";
import { scriptedService } from "../support/service";

/** A project, a scripted model, and a front end that asks nothing. */
export async function setUpRunner(root = tempFolder({ [FILE]: SOURCE })) {
  const service = scriptedService();
  const folder = new OutputFolder(root);
  const workspace: Workspace = { root, exclude: [], outputFolder: folder.name };
  const frontEnd: FrontEnd = {
    limits: { ...DEFAULT_LIMITS, retryMs: 1 },
    connect: async () => scriptedModel(service),
    begin: async () => ({ signal: new AbortController().signal }),
    log: () => undefined,
  };
  const prepare = (choices: ReviewChoices = {}) =>
    prepareReview(workspace, { kind: "paths", paths: [FILE] }, { mode: "two-pass", ...choices }, refuseFile);
  const drive = async (run: Run, own: Partial<FrontEnd> = {}, decision?: Decision) =>
    (await runWithFrontEnd(run, { workspace, folder }, { ...frontEnd, ...own }, decision)).run;
  return {
    ...{ root, service, folder, workspace, prepare, drive },
    review: async (choices?: ReviewChoices) => drive(await prepare(choices)),
    result: async (run: Run) => (await resultOf(run, folder)).synthesis,
  };
}
