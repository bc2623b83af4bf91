import * as z from "zod";

/** Whether a finding is one that was settled before, by a dismissal or a withdrawal. */
export const Comparison = z.object({
  finding: z.int(),
  dismissal: z.string(),
  /** "changed" is the same fault, in code that has changed in a way that matters. It counts again. */
  outcome: z.enum(["same", "changed", "different"]),
  /** A hash of the code that was compared. While that stays the same, so does the outcome. */
  code: z.string(),
});
export type Comparison = z.infer<typeof Comparison>;
