import * as vscode from "vscode";
import * as z from "zod";
import { MODES } from "../../protocol/modes";
import { formatDate } from "../../util/wording";
import type { App } from "../app";
import { statusOf } from "./run-status";
import { escapeLabel } from "../ui/escape-label";
import { notify } from "../ui/notify";
import type { OpenRun } from "./open-run";
import { actionsOn, type RunAction } from "./run-actions";
import { UNKNOWN_ROW } from "../tree/tree";

const Named = z.object({ runId: z.string() });

const NONE: Record<RunAction | "finished", string> = {
  approve: "No digest is waiting for approval.",
  cancel: "No review is running.",
  resume: "There is no stopped review to resume.",
  continue: "There is no finished Quick review to continue.",
  verify: "No Two-pass review has findings left to verify.",
  again: "There is no finished review to run again. The sample cannot be reviewed again.",
  finished: "There is no finished review.",
};

/**
 * The review that a command acts on: the one that its argument names, or else the current one, or else the one
 * that the user selects. `action` limits the choice to reviews that allow it.
 */
export async function pickRun(
  { runs }: App,
  argument: unknown,
  action?: RunAction | "finished",
): Promise<OpenRun | undefined> {
  const fits = ({ run }: OpenRun): boolean =>
    action === "finished" ? run.status === action : !action || actionsOn(run, runs).includes(action);
  const runId = Named.safeParse(argument).data?.runId;
  const candidates = runs
    .all()
    .filter((openRun) => fits(openRun) && (runId ?? openRun.run.id) === openRun.run.id);
  if (candidates.length === 0) {
    notify("info", action ? NONE[action] : "There are no reviews yet.");
    return undefined;
  }
  if (argument !== UNKNOWN_ROW) {
    const current = runs.current();
    if (candidates.length === 1) return candidates[0];
    if (current && fits(current) && runs.activeCount <= 1) return current;
  }
  const items = candidates.map((openRun) => {
    const { snapshot, mode, startedAt } = openRun.run;
    const description = `${statusOf(openRun).text} · ${MODES[mode].name} · ${formatDate(startedAt)}`;
    return { label: escapeLabel(snapshot.title), description, openRun };
  });
  return (await vscode.window.showQuickPick(items, { placeHolder: "Select a review" }))?.openRun;
}
