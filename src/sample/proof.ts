import { readFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import { Proof } from "../protocol/run/proof";
import type { Finding, Run } from "../protocol/run/run";
import { amendRun } from "../store/amend";
import type { OutputFolder } from "../store/folder";

/** A proof that ran in the sandbox, for the sample's finding with this title. */
const RecordedProof = z.object({ note: z.string(), title: z.string(), proof: Proof });

/** Gives a finished replay its recorded proof, so that the sample shows one and runs nothing. */
export async function withRecordedProof(bundled: string, run: Run, folder: OutputFolder): Promise<Run> {
  const { title, proof } = RecordedProof.parse(
    JSON.parse(await readFile(join(bundled, "proof.json"), "utf8")),
  );
  const isProved = ({ claims }: Finding): boolean => claims[0].title === title;
  if (!run.replay || run.status !== "finished" || !run.findings.some(isProved)) return run;
  const findings = run.findings.map((one) =>
    isProved(one) ? { ...one, proof: { ...proof, replay: true } } : one,
  );
  // The sample is shown even if it could not be saved.
  return amendRun(folder, run, (stored) => Promise.resolve({ ...stored, findings })).catch(() => ({
    ...run,
    findings,
  }));
}
