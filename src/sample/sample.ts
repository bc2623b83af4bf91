import { cp, readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Model } from "../models/model";
import { InputError } from "../util/input-error";
import { newRun } from "../protocol/run/new-run";
import type { Run } from "../protocol/run/run";
import { splitLines } from "../protocol/snapshot";
import { DEFAULT_OUTPUT_FOLDER } from "../store/folder";
import { takeSnapshot } from "../workspace/snapshot/take-snapshot";
import { replayModel } from "./replay";
import { Script } from "./script";

export const SAMPLE_FILE = "src/refunds.ts";

/** Each has the file that is reviewed. `source` and `script` are paths in media/sample. */
export const SAMPLES = {
  code: { file: SAMPLE_FILE, source: `shop/${SAMPLE_FILE}`, script: "script.json" },
  document: {
    file: "docs/refund-payouts.md",
    source: "document/refund-payouts.md",
    script: "document/script.json",
  },
};
export type SampleId = keyof typeof SAMPLES;

/** Copies the sample to `root`, and gives a new run on it. `bundled` is the folder media/sample. */
export async function newSampleRun(
  bundled: string,
  root: string,
  reviewDigest: boolean,
  sample: SampleId = "code",
): Promise<Run> {
  const { file, source } = SAMPLES[sample];
  await cp(join(bundled, "shop"), root, { recursive: true });
  await cp(join(bundled, source), join(root, file));
  const workspace = { root, exclude: [], outputFolder: DEFAULT_OUTPUT_FOLDER };
  // The copy may lie in a folder that some repository above it ignores.
  const snapshot = await takeSnapshot(
    workspace,
    { kind: "paths", paths: [join(root, file)] },
    { confirmed: true },
  );
  return {
    ...newRun(snapshot, { mode: "standard", criteria: "", reviewDigest, verify: true }),
    replay: true,
  };
}

/** The scripted stand-in for a model. It serves a replay of the bundled sample, and nothing else. */
export async function sampleModel(bundled: string, run: Run, delayMs: number): Promise<Model> {
  const [file, ...others] = run.snapshot.files;
  const { source, script } = run.snapshot.prose ? SAMPLES.document : SAMPLES.code;
  const original = splitLines(await readFile(join(bundled, source), "utf8")).join("\n");
  if (!run.replay || others.length > 0 || splitLines(file?.text ?? "").join("\n") !== original) {
    throw new InputError("A replay works on the bundled sample only. Start a new review of this file.");
  }
  return replayModel(Script.parse(JSON.parse(await readFile(join(bundled, script), "utf8"))), delayMs);
}
