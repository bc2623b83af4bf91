import * as vscode from "vscode";
import * as z from "zod";
import { MODES } from "../protocol/modes";
import { formatDate } from "../protocol/wording";
import type { App } from "./app";
import { glanceAt } from "./look";
import { inert, tell } from "./notify";
import type { Review } from "./reviews";
import { actionsOn, type RunAction } from "./run-actions";
import { LOST_ROW } from "./tree/tree";

const Named = z.object({ runId: z.string() });

const NONE: Record<RunAction, string> = {
  approve: "No digest is waiting for approval.",
  cancel: "No review is under way.",
  resume: "There is no stopped review to resume.",
  continue: "There is no finished Quick review to continue.",
};

/**
 * The review that a command is to act on: the one that its argument names, else the current one, else the
 * user's choice. With an `action`, it is one on which that can be done.
 */
export async function pickReview(
  { reviews }: App,
  argument: unknown,
  action?: RunAction,
): Promise<Review | undefined> {
  const fits = ({ run }: Review): boolean => !action || actionsOn(run, reviews).includes(action);
  const runId = Named.safeParse(argument).data?.runId;
  const candidates = reviews
    .all()
    .filter((review) => fits(review) && (runId ?? review.run.id) === review.run.id);
  if (candidates.length === 0) {
    tell("info", action ? NONE[action] : "There is no review yet.");
    return undefined;
  }
  if (argument !== LOST_ROW) {
    const current = reviews.current();
    if (candidates.length === 1) return candidates[0];
    if (current && fits(current) && reviews.active.size <= 1) return current;
  }
  const items = candidates.map((review) => {
    const { snapshot, mode, startedAt } = review.run;
    const description = `${glanceAt(review).text} · ${MODES[mode].name} · ${formatDate(startedAt)}`;
    return { label: inert(snapshot.title), description, review };
  });
  return (await vscode.window.showQuickPick(items, { placeHolder: "Which review?" }))?.review;
}
