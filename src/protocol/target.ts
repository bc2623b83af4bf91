import * as z from "zod";
import { LineRange } from "../util/line-range";

const changes = z.object({
  kind: z.literal("changes"),
  /** Narrows the change to these files and folders. */
  paths: z.array(z.string()).optional(),
});

/** What the user asked to have reviewed. Paths are absolute, or relative to the workspace, as they are stored. */
export const Target = z.union([
  /** Files or folders. */
  z.object({ kind: z.literal("paths"), paths: z.array(z.string()) }),
  z.object({ kind: z.literal("selection"), path: z.string(), lines: LineRange }),
  changes.extend({
    scope: z.enum(["uncommitted", "staged"]),
    /** During a merge, the tree that git merged by itself. It takes the place of HEAD. */
    mergedTree: z
      .string()
      .regex(/^[\da-f]{40,64}$/)
      .optional(),
  }),
  /** A branch's last commit, or the working tree, against the branch's merge base with `base`. */
  changes.extend({
    scope: z.enum(["branch", "branch-and-uncommitted"]),
    base: z.string(),
    /** Takes the place of HEAD in the scope "branch". It is a branch, or a commit of the one that `branch` names. */
    head: z.string().optional(),
    branch: z.string().optional(),
  }),
  /** One commit against its first parent. */
  changes.extend({ scope: z.literal("commit"), revision: z.string() }),
  /** `to` against its merge base with `from`. Once both are pinned to ids, the names keep what the user called them. */
  changes.extend({
    scope: z.literal("range"),
    from: z.string(),
    to: z.string(),
    fromName: z.string().optional(),
    toName: z.string().optional(),
  }),
]);
export type Target = z.infer<typeof Target>;
export type ChangesTarget = Extract<Target, { kind: "changes" }>;
export type BranchTarget = Extract<ChangesTarget, { base: string }>;
