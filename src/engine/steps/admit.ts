import { addObservations } from "../../protocol/rounds/observations";
import { claimsWithoutFate } from "../../protocol/synthesis/account";
import type { RunContext } from "../context";
import type { StepResult } from "./step";

/** Makes findings of the claims that came too late for the debate, so that the verifier rules on them. */
export function admit({ run, sanitiser }: RunContext): StepResult {
  const findings = addObservations(run, claimsWithoutFate(run), sanitiser, "r1");
  return [{ type: "merged", findings, log: run.log }];
}
