import * as z from "zod";
import { Signature } from "./signature";

/** The user's word that a finding is not to be raised again. No model is ever told of it. */
export const Dismissal = z.object({
  id: z.string(),
  date: z.string(),
  reason: z.string(),
  signature: Signature,
});
export type Dismissal = z.infer<typeof Dismissal>;
