import * as z from "zod";
import { STEPS } from "../modes";
import { ROLES } from "../roles";
import { PartIndex } from "./answers";

/** Something that a review lacks. While it has one, it cannot approve. */
export const Gap = z.object({
  kind: z.enum([
    /** A file could not be sent. */
    "unread-file",
    /** Lines under review were in no request. */
    "unsent-lines",
    /** The server did not give the model the whole request. */
    "cut-prompt",
    /** A task failed or timed out. */
    "no-answer",
    /** Some of an answer could not be used. */
    "lost-answer",
    /** A claim is in no finding. */
    "lost-claim",
    /** A reviewer says that an acceptance criterion fails, and nothing that blocks was raised. */
    "failed-criterion",
    /** Most reviewers block, and none raised a fault. */
    "unexplained-verdict",
    "mostly-uncertain",
    /** Stored as a sentence, in format version 2. */
    "other",
  ]),
  step: z.enum(STEPS).optional(),
  role: z.enum(ROLES).optional(),
  part: PartIndex,
  path: z.string().optional(),
  /** The cause, or what was lost. It is shown to people, and never compared. */
  detail: z.string(),
  /** The number of the earlier review that it comes from. Only a full review makes up for such a gap. */
  review: z.int().optional(),
});
export type Gap = z.infer<typeof Gap>;

type TaskId = Pick<Gap, "step" | "role" | "part">;

export function isSameTask(a: TaskId, b: TaskId): boolean {
  return a.step === b.step && a.role === b.role && a.part === b.part;
}

export function isSameGap(a: Gap, b: Gap): boolean {
  return isSameTask(a, b) && a.kind === b.kind && a.path === b.path && a.review === b.review;
}
