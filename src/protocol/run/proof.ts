import * as z from "zod";
import { Edit, hasMask } from "../fixes/edit";

/** A command that code has seen fail on the reviewed code, and pass with a fix or before the change. */
const Reproduction = z.object({
  /** The files that it adds, or the tests that it extends. */
  test: z.array(Edit),
  /** Builds what the command needs. Empty if nothing has to be built. */
  setup: z.string(),
  command: z.string(),
  /** The text that shows the fault, and the masked output around it. */
  failure: z.string(),
  output: z.string(),
  /** Undefined when the review is not of a change. */
  base: z.enum(["passes", "fails", "cannot-run"]).optional(),
  /** The fix with which it passes, and which breaks no test command. */
  testedFix: z.array(Edit).optional(),
  /** The user's test command with the fix. It is inconclusive if it does not pass without the fix either. */
  suite: z.object({ command: z.string(), result: z.enum(["passes", "breaks", "inconclusive"]) }).optional(),
});
export type Reproduction = z.infer<typeof Reproduction>;

/** What came of proving a finding. It never changes the finding's tier, severity or state. */
export const Proof = z.object({
  at: z.string(),
  /** What the model says that it tried. */
  tried: z.string(),
  /** Why code did not accept the reproduction or the fix. */
  problem: z.string().optional(),
  reproduction: Reproduction.optional(),
  /** Review Again found that a file of the finding, its fix or its test has changed since. */
  stale: z.boolean().optional(),
  /** It was recorded for the sample, and did not run on this machine. */
  replay: z.boolean().optional(),
});
export type Proof = z.infer<typeof Proof>;

interface Proved {
  edits: Edit[];
  proof?: Proof | undefined;
}

/** The reproduction, while it holds for the code as it was last reviewed. */
export function reproductionOf({ proof }: Pick<Proved, "proof">): Reproduction | undefined {
  return proof?.stale ? undefined : proof?.reproduction;
}

/** Whether the fix that is on offer is the one that was tested. A reply can have replaced it. */
export function isFixTested(finding: Proved): boolean {
  const keyOf = (edits: readonly Edit[]): string =>
    JSON.stringify(edits.map(({ file, anchor, lines }) => [file, anchor.line, anchor.lines, lines]));
  const tested = reproductionOf(finding)?.testedFix;
  return tested !== undefined && keyOf(tested) === keyOf(finding.edits);
}

/** The edits that add the reproduction's test. Empty unless it passes with the fix that is on offer. */
export function testOf(finding: Proved): Edit[] {
  const test = (isFixTested(finding) && reproductionOf(finding)?.test) || [];
  return test.some(hasMask) ? [] : test;
}
