import * as z from "zod";
import { Citation } from "../citations/citation";
import type { Snapshot } from "../snapshot";

export const CHECK_RESULTS = ["true", "false", "unknown"] as const;

/** What a reviewer would do about a document. */
export const Recommendation = z.object({
  /** Empty when the document offers no choice. */
  option: z.string(),
  reason: z.string(),
  /** The fact or measurement that would change the reviewer's mind. */
  settledBy: z.string(),
});
export type Recommendation = z.infer<typeof Recommendation>;

/** What a reviewer says of a document, besides its findings. */
export const Advice = z.object({
  answers: z.array(z.object({ question: z.string(), answer: z.string() })),
  /** The document's statements about the code. Without a checked quote, the result is "unknown". */
  checks: z.array(z.object({ statement: z.string(), result: z.enum(CHECK_RESULTS), citation: Citation })),
  options: z.array(z.object({ name: z.string(), view: z.string() })),
  recommendation: Recommendation,
});
export type Advice = z.infer<typeof Advice>;

/** Whether reviewers are asked for advice. An edit to an existing document gets an ordinary review. */
export function asksForAdvice({ prose, files }: Pick<Snapshot, "prose" | "files">): boolean {
  return prose && files.some(({ change }) => !change || change.status === "added");
}
