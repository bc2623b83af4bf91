import type { Again } from "./again";
import { isOpen, type AssessedFinding } from "../synthesis/assess";

/** What Review Again found. Remarks are left out. */
export interface AgainSummary {
  /** The number of the review that it follows. */
  after: number;
  fixed: AssessedFinding[];
  stillOpen: AssessedFinding[];
  added: AssessedFinding[];
}

export function summariseAgain({ after, wasOpen }: Again, all: readonly AssessedFinding[]): AgainSummary {
  const findings = all.filter(({ remark }) => !remark).sort((a, b) => a.id - b.id);
  const open = findings.filter(isOpen);
  return {
    after,
    fixed: findings.filter(({ id, state }) => state === "fixed" && wasOpen.includes(id)),
    stillOpen: open.filter(({ id }) => wasOpen.includes(id)),
    added: open.filter(({ id }) => !wasOpen.includes(id)),
  };
}

export function againSentence({ after, fixed, stillOpen, added }: AgainSummary): string {
  return `Since review ${after}: ${fixed.length} fixed, ${stillOpen.length} still open, ${added.length} new.`;
}
