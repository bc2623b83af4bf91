import * as z from "zod";
import { MODE_IDS, MODES } from "../protocol/modes";

// All that an agent may choose. The server, the key, the model, the cost limit and consent to send a secret file
// are the user's, so no tool has an argument for them, and an unknown argument is refused.

const text = z.string().trim().min(1);
const slug = text.describe("The review's slug, as an earlier result gave it. Any unique prefix works.");

export const Review = z
  .strictObject({
    paths: z.array(text).optional().describe("Files or folders, relative to the workspace."),
    changes: z
      .enum(["uncommitted", "staged"])
      .optional()
      .describe("Review these changes. With base, uncommitted adds them to the branch's."),
    base: text.optional().describe("Review the current branch since it left this ref, such as main."),
    commit: text.optional().describe("Review one commit, or a range such as A..B."),
    mode: z
      .enum(MODE_IDS)
      .optional()
      .describe(MODE_IDS.map((id) => `${id}: ${MODES[id].description}.`).join(" ")),
    criteria: z.string().optional().describe("Requirements to review against."),
    intent: z.string().optional().describe("What the change is meant to do."),
  })
  .describe(
    "Reviews files or a git change, and returns the verdict and the findings. Give paths, or changes, base or commit. It takes minutes and costs money. After fixing findings, call review_again instead.",
  );

export const ReviewAgain = z
  .strictObject({
    slug,
    full: z.boolean().optional().describe("Review the whole target again, at the full price."),
  })
  .describe(
    "Checks which findings of a review your edits have fixed, and looks for new faults in those edits. Uncommitted edits count. It costs nothing when nothing has changed.",
  );

export const Resume = z
  .strictObject({ slug })
  .describe(
    "Finishes a review that was cancelled, timed out or failed. Completed work is not paid for again.",
  );

export const ReadFindings = z
  .strictObject({
    slug: slug.optional(),
    format: z.enum(["markdown", "json"]).optional().describe("json has every finding with all its evidence."),
  })
  .describe("Returns the findings of a stored review. Without a slug, lists the stored reviews. It is free.");
