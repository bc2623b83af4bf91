import * as z from "zod";
import { MODE_IDS, MODES } from "../protocol/modes";
import type { Kind } from "../protocol/run/kinds";

const Earlier = z.looseObject({
  version: z.literal([1, 2]),
  status: z.unknown(),
  mode: z.enum(MODE_IDS),
  legacyRanking: z.boolean().optional(),
  continued: z.boolean().optional(),
  again: z.unknown().optional(),
  gaps: z.array(z.string()).optional(),
});

/**
 * Brings the JSON of a stored run up to the current format, in memory. The rules of the verdict have changed with
 * each version, so a finished run is marked to keep its results. An unfinished one goes on under the current rules.
 */
export function migrateRun(json: unknown): unknown {
  const earlier = Earlier.safeParse(json).data;
  if (!earlier) return json;
  const { version, legacyRanking, continued, gaps, ...run } = earlier;
  const continuation: Kind = MODES[run.mode].reliesOnVerifier ? "verification" : "continuation";
  return {
    ...run,
    version: 3,
    kind: continued ? continuation : run.again ? "again" : "full",
    finishedIn: run.status === "finished" ? (legacyRanking ? 1 : version) : undefined,
    gaps: gaps?.map((detail) => ({ kind: "other", detail })),
  };
}
