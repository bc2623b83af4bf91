import type { Setup } from "../../models/model";
import type { Run } from "../../protocol/run/run";
import type { Snapshot } from "../../protocol/snapshot";
import { materialOf } from "./material";
import { CLERK_RULES, RULES } from "./rules";
import { CLERK_TOOLS, SHARED_TOOLS } from "./tools";

export const CLERK_SETUP: Setup = { rules: CLERK_RULES, material: undefined, tools: CLERK_TOOLS };

const built = new WeakMap<Snapshot, { criteria: string; setup: Setup }>();

/** The prefix of every reviewer in every round, and of the verifier, so that the cache holds it once. */
export function sharedSetup({ snapshot, criteria }: Pick<Run, "snapshot" | "criteria">): Setup {
  const known = built.get(snapshot);
  if (known?.criteria === criteria) return known.setup;
  const setup = { rules: RULES, material: materialOf(snapshot, criteria), tools: SHARED_TOOLS };
  built.set(snapshot, { criteria, setup });
  return setup;
}
