import * as z from "zod";
import { LineRange } from "../util/line-range";

const changes = z.object({ kind: z.literal("changes") });

/** What the user asked to have reviewed. Paths are absolute, or relative to the workspace, as they are stored. */
export const Target = z.union([
  /** Files or folders. */
  z.object({ kind: z.literal("paths"), paths: z.array(z.string()) }),
  z.object({ kind: z.literal("selection"), path: z.string(), lines: LineRange }),
  changes.extend({ scope: z.enum(["uncommitted", "staged"]) }),
  /** HEAD, or the working tree, against HEAD's merge base with `base`. */
  changes.extend({ scope: z.enum(["branch", "branch-and-uncommitted"]), base: z.string() }),
  /** One commit against its first parent. */
  changes.extend({ scope: z.literal("commit"), revision: z.string() }),
  /** `to` against its merge base with `from`. Once both are pinned to ids, `fromName` keeps what the user called `from`. */
  changes.extend({
    scope: z.literal("range"),
    from: z.string(),
    to: z.string(),
    fromName: z.string().optional(),
  }),
]);
export type Target = z.infer<typeof Target>;
export type ChangesTarget = Extract<Target, { kind: "changes" }>;
