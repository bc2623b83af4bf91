import { spawnSync } from "node:child_process";
import { applyEvent } from "../../src/protocol/run/events";
import type { Run } from "../../src/protocol/run/run";
import { DEFAULT_OUTPUT_FOLDER, OutputFolder } from "../../src/store/folder";
import { startTimeOf } from "../../src/store/process-start";
import { Recorder } from "../../src/store/recorder";
import { tempFolder } from "../support/folders";

/** The process that started this one lives for as long as the test does. */
export const LIVE_PID = String(process.ppid);
export const LIVE_LOCK = `${LIVE_PID}\n${await startTimeOf(process.ppid)}`;

export function deadPid(): string {
  return String(spawnSync(process.execPath, ["--version"]).pid);
}

/** A new output folder that holds these files. */
export function outputFolder(files: Record<string, string> = {}): OutputFolder {
  const entries = Object.entries(files).map(([path, text]) => [`${DEFAULT_OUTPUT_FOLDER}/${path}`, text]);
  return new OutputFolder(tempFolder(Object.fromEntries(entries)));
}

/** Saves a run from start to end, and archives it if it has finished. */
export async function record(
  folder: OutputFolder,
  given: Run,
  isNew = true,
): Promise<{ run: Run; problems: string[] }> {
  const problems: string[] = [];
  const recorder = new Recorder(folder, (problem) => problems.push(problem));
  let run = await recorder.open(given, isNew);
  if (run.status === "finished") {
    const slot = await recorder.slot({ ...run, number: undefined });
    run = applyEvent(run, { type: "finished", number: slot.number, previous: slot.previous }, run.updatedAt);
    await recorder.archive(run, slot);
  }
  recorder.save(run);
  await recorder.close(run);
  return { run, problems };
}
