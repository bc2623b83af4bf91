import { isStanding } from "../protocol/synthesis/assess";
import type { Synthesis } from "../protocol/synthesis/synthesis";
import { compareSeverity, type Severity } from "../protocol/vocabulary";

export const EXIT = { ok: 0, findings: 1, badInput: 2, noResult: 3, interrupted: 130 } as const;

export function exitCodeOf({ status, verdict, findings }: Synthesis, failOn: Severity | undefined): number {
  if (status !== "complete" || verdict === null) return EXIT.noResult;
  const fails =
    failOn && findings.some((one) => isStanding(one) && compareSeverity(one.severity, failOn) <= 0);
  return fails ? EXIT.findings : EXIT.ok;
}
