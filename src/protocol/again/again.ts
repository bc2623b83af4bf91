import * as z from "zod";
import { Claim } from "../run/answers";
import { ArtifactFile } from "../snapshot";

/** What Review Again works from. Each list holds ids of findings. */
export const Again = z.object({
  /** The number of the review whose findings it took over, and the highest id among them. */
  after: z.int(),
  lastId: z.int(),
  /** The files that changed since that review, with the hunks of that edit. */
  edit: z.array(ArtifactFile),
  changedElsewhere: z.array(z.string()),
  wasOpen: z.array(z.int()),
  /** The verifier must answer for the touched findings, and may for the untouched. */
  touched: z.array(z.int()),
  untouched: z.array(z.int()),
  /** Their quote is gone, which does not make them fixed. */
  lost: z.array(z.int()),
  /** Touched findings that got no answer that counts. */
  unanswered: z.array(z.int()).optional(),
  /** The faults that the reviewer of the edit raised. */
  claims: z.array(Claim).optional(),
});
export type Again = z.infer<typeof Again>;
