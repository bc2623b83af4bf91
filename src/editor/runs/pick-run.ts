import * as vscode from "vscode";
import * as z from "zod";
import type { App } from "../app";
import { escapeLabel } from "../ui/escape-label";
import { notify } from "../ui/notify";
import type { OpenRun } from "./open-run";
import { actionsOn, type RunAction } from "./run-actions";
import { factsOf, statusOf } from "./run-status";

/** The argument that makes a command ask what to act on, whatever is on screen. */
export const ASK = Symbol("ask");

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
 * The review that a command acts on: the one that its argument names, or else the one on screen, or else the only
 * one that allows `action`. In any doubt the user is asked, since most commands cost money.
 */
export async function pickRun(
  app: App,
  argument: unknown,
  action?: RunAction | "finished",
): Promise<OpenRun | undefined> {
  const { runs } = app;
  const runId = Named.safeParse(argument).data?.runId;
  const all = runs.all().filter(({ run }) => run.id === (runId ?? run.id));
  const candidates = all.filter(({ run }) =>
    action === "finished" ? run.status === action : !action || actionsOn(run, runs).includes(action),
  );
  if (candidates.length === 0) {
    notify("info", action ? NONE[action] : "There are no reviews yet.");
    return undefined;
  }
  const [meant, rival] = runId !== undefined || argument === ASK ? all : (onScreen(app) ?? candidates);
  if (meant && !rival && candidates.includes(meant)) return meant;

  const items = candidates.map((openRun) => ({
    label: escapeLabel(openRun.run.snapshot.title),
    description: statusOf(openRun).text,
    detail: escapeLabel(factsOf(openRun.run)),
    openRun,
  }));
  const options = { placeHolder: "Select a review", matchOnDescription: true, matchOnDetail: true };
  return (await vscode.window.showQuickPick(items, options))?.openRun;
}

/** The review in the panel, or else those with findings in the active editor. */
function onScreen({ runs, panel, tracker }: App): OpenRun[] | undefined {
  const file = vscode.window.activeTextEditor?.document.uri.toString();
  const inFile = tracker.all.filter(({ location }) => location.uri.toString() === file);
  const inPanel = runs.all().filter(({ run }) => panel.isShowing(run.id));
  const inEditor = runs.all().filter(({ run }) => inFile.some(({ openRun }) => openRun.run.id === run.id));
  return [inPanel, inEditor].find(({ length }) => length > 0);
}
