import type { PromptPrefix } from "../../models/model";
import { MODES } from "../../protocol/modes";
import { SUBMIT_RESPONSES } from "../../protocol/rounds/submissions";
import { submitToolsFor } from "../../protocol/rounds/document-submissions";
import { asksForAdvice } from "../../protocol/run/advice";
import type { PartIndex } from "../../protocol/run/answers";
import { snapshotOfPart } from "../../protocol/run/parts";
import { wellFormed } from "../../util/unicode";
import { partIntroduction } from "./part-introduction";
import type { Run } from "../../protocol/run/run";
import type { Snapshot } from "../../protocol/snapshot";
import { editPrefix } from "./again-prompts";
import { DOCUMENT_RULES } from "./document-prompts";
import { materialOf } from "./material";
import { CLERK_SYSTEM_PROMPT, SYSTEM_PROMPT } from "./system";
import { CLERK_TOOLS, SHARED_TOOLS, tool } from "./tool-definitions";

export const CLERK_PREFIX: PromptPrefix = {
  rules: CLERK_SYSTEM_PROMPT,
  material: undefined,
  tools: CLERK_TOOLS,
};

const built = new WeakMap<Snapshot, { key: string; prefixes: Map<PartIndex, PromptPrefix> }>();

/** What every reviewer and the verifier of one part start with, so that the cache holds it once. */
export function sharedPrefix(
  { snapshot, criteria, mode, again }: Pick<Run, "snapshot" | "criteria" | "mode" | "again">,
  part?: PartIndex,
): PromptPrefix {
  if (again) return editPrefix({ snapshot, criteria }, again);
  const known = built.get(snapshot);
  const key = `${mode} ${criteria}`;
  const prefixes = known?.key === key ? known.prefixes : new Map<PartIndex, PromptPrefix>();
  const prefix =
    prefixes.get(part) ??
    prefixOf(snapshotOfPart(snapshot, part), { criteria, mode }, partIntroduction(snapshot, part), snapshot);
  built.set(snapshot, { key, prefixes: prefixes.set(part, prefix) });
  return prefix;
}

/** `snapshot` is what is shown of the `whole` one. */
export function prefixOf(
  snapshot: Snapshot,
  { criteria, mode }: Pick<Run, "criteria" | "mode">,
  introduction?: string,
  whole = snapshot,
): PromptPrefix {
  const material = wellFormed(materialOf(snapshot, criteria, introduction));
  const used = MODES[mode].reliesOnVerifier
    ? SHARED_TOOLS.filter(({ name }) => name !== SUBMIT_RESPONSES.tool)
    : SHARED_TOOLS;
  if (!asksForAdvice(whole)) return { rules: SYSTEM_PROMPT, material, tools: used };
  const own = Object.values(submitToolsFor(whole));
  const tools = used.map((shared) => {
    const schema = own.find((one) => one.tool === shared.name)?.schema;
    return schema ? tool(shared.name, shared.description, schema) : shared;
  });
  return { rules: `${SYSTEM_PROMPT}\n\n${DOCUMENT_RULES}`, material, tools };
}
