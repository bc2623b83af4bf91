import { readFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import { Proof } from "../protocol/run/proof";
import { applyEvent } from "../protocol/run/events";
import type { Run } from "../protocol/run/run";
import { amendRun } from "../store/amend";
import type { OutputFolder } from "../store/folder";

/** A proof that ran in the sandbox, for the sample's finding with this title. */
const RecordedProof = z.object({ note: z.string(), title: z.string(), proof: Proof });

/** Gives a finished replay its recorded proof, so that the sample shows one and runs nothing. */
export async function withRecordedProof(bundled: string, run: Run, folder: OutputFolder): Promise<Run> {
  const { title, proof } = RecordedProof.parse(
    JSON.parse(await readFile(join(bundled, "proof.json"), "utf8")),
  );
  const finding = run.findings.find(({ claims }) => claims[0].title === title);
  if (!run.replay || run.status !== "finished" || !finding) return run;
  const event = { type: "replied", finding: { ...finding, proof: { ...proof, replay: true } } } as const;
  const proved = applyEvent(run, event, new Date().toISOString());
  // The sample is shown even if it could not be saved.
  return amendRun(folder, run, () => Promise.resolve(proved)).catch(() => proved);
}
