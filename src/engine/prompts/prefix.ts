import type { PromptPrefix } from "../../models/model";
import type { PartIndex } from "../../protocol/run/answers";
import { snapshotOfPart } from "../../protocol/run/parts";
import { wellFormed } from "../../util/unicode";
import { partIntroduction } from "./part-introduction";
import type { Run } from "../../protocol/run/run";
import type { Snapshot } from "../../protocol/snapshot";
import { editPrefix } from "./again-prompts";
import { materialOf } from "./material";
import { CLERK_SYSTEM_PROMPT, SYSTEM_PROMPT } from "./system";
import { CLERK_TOOLS, SHARED_TOOLS } from "./tool-definitions";

export const CLERK_PREFIX: PromptPrefix = {
  rules: CLERK_SYSTEM_PROMPT,
  material: undefined,
  tools: CLERK_TOOLS,
};

const built = new WeakMap<Snapshot, { criteria: string; prefixes: Map<PartIndex, PromptPrefix> }>();

/** What every reviewer and the verifier of one part start with, so that the cache holds it once. */
export function sharedPrefix(
  { snapshot, criteria, again }: Pick<Run, "snapshot" | "criteria" | "again">,
  part?: PartIndex,
): PromptPrefix {
  if (again) return editPrefix({ snapshot, criteria }, again);
  const known = built.get(snapshot);
  const prefixes = known?.criteria === criteria ? known.prefixes : new Map<PartIndex, PromptPrefix>();
  const prefix =
    prefixes.get(part) ??
    prefixOf(snapshotOfPart(snapshot, part), criteria, partIntroduction(snapshot, part));
  built.set(snapshot, { criteria, prefixes: prefixes.set(part, prefix) });
  return prefix;
}

export function prefixOf(snapshot: Snapshot, criteria: string, introduction?: string): PromptPrefix {
  return {
    rules: SYSTEM_PROMPT,
    material: wellFormed(materialOf(snapshot, criteria, introduction)),
    tools: SHARED_TOOLS,
  };
}
