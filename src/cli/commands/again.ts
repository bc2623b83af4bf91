import { Option } from "commander";
import { InputError } from "../../util/input-error";
import { NOTHING_CHANGED, planAgain, type AgainPlan } from "../../runner/plan-again";
import { findLastFinished } from "../../store/runs";
import { runLive } from "./review";
import { locationOfRun } from "../open-location";
import type { RunningOptions } from "../options";
import { printResult } from "../output";
import { withConfirmation } from "../resolve-target";
import { confirm, printStatus } from "../terminal";

export const againOptions = (): Option[] => [
  new Option("--full", "review everything again, not only the edits"),
  new Option("--yes", "do not ask before sending an ignored or secret file again"),
];

export async function again(
  slug: string,
  options: RunningOptions & { full?: boolean; yes?: boolean },
): Promise<number> {
  const location = await locationOfRun(options, slug);
  const earlier = await findLastFinished(location.folder, slug);
  if (earlier.status !== "finished") {
    throw new InputError(`This review has not finished. Run: miroprism resume ${earlier.slug}`);
  }
  const plan = await withConfirmation(options.yes, (confirmed) =>
    planAgain(earlier, location.workspace, { confirmed }),
  );
  if (options.full ?? (await wantsFullReview(plan, earlier.slug))) {
    return runLive(plan.fullReview(), location, options);
  }
  if (plan.run) return runLive(plan.run, location, options);
  printStatus(NOTHING_CHANGED);
  return printResult(earlier, location, options);
}

async function wantsFullReview({ fullReviewReason: reason }: AgainPlan, slug: string): Promise<boolean> {
  if (!reason) return false;
  if (await confirm(`${reason} Run a full review instead?`)) return true;
  printStatus(`${reason} For a full review, run: miroprism again ${slug} --full`);
  return false;
}
