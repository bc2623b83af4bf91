import type { Model } from "../models/model";
import { smallestWindow, type WithSeats } from "../models/seats";
import type { Run } from "../protocol/run/run";
import { readersOf } from "../protocol/run/seat-models";
import { estimateTokens } from "../protocol/usage";
import { splitIntoParts } from "../workspace/material/split";
import type { Workspace } from "../workspace/workspace";
import { HEADROOM_TOKENS, tokensOf } from "./estimate";
import { MAX_LIST_CHARACTERS } from "./prompts/part-introduction";
import { sharedPrefix } from "./prompts/prefix";

/** A larger window could take more, but a reviewer's attention and output limit do not grow with it. */
const MAX_PREFIX_TOKENS = 100_000;
/** The share of a window that is kept free for the task, the digest and reading. */
const FREE_SHARE = 0.3;
/** With less room for code than this, a review would be all overhead, so it is refused instead. */
const MIN_PART_TOKENS = 1_500;

/** Splits a new run into parts if it is too large for one request to the smallest of its models. */
export async function fitToModels(
  run: Run,
  workspace: Workspace,
  models: WithSeats<Pick<Model, "contextTokens">>,
): Promise<Run> {
  const { snapshot } = run;
  if (run.step !== "r1" || run.tasks.length > 0 || snapshot.parts) return run;
  const window = smallestWindow(models, readersOf(run)) ?? Infinity;
  const limit = Math.min(MAX_PREFIX_TOKENS, window * (1 - FREE_SHARE), window - HEADROOM_TOKENS);
  if (tokensOf(sharedPrefix(run)) <= limit) return run;

  const withoutCode = tokensOf(sharedPrefix({ ...run, snapshot: { ...snapshot, files: [], related: [] } }));
  const budget = limit - withoutCode - estimateTokens(MAX_LIST_CHARACTERS);
  if (budget < MIN_PART_TOKENS) return run;
  return { ...run, snapshot: { ...snapshot, parts: await splitIntoParts(workspace, snapshot, budget) } };
}
