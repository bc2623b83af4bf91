import * as z from "zod";
import { continuation } from "../../protocol/run/new-run";
import { cancelPaused } from "../../runner/run";
import type { App } from "../app";
import { setForUser } from "../settings";
import { notify } from "../ui/notify";
import { assertOwn } from "../runs/open-run";
import { ASK, pickRun } from "../runs/pick-run";
import { runInEditor } from "./run-in-editor";
import { choicesAt } from "./read-subject";

// The commands that act on an existing run.

const DigestChoice = z.object({ stop: z.boolean().optional(), dontAskAgain: z.boolean().optional() });

/** The items that are struck in the panel stay struck, wherever the command is called from. */
export async function approveDigest(app: App, argument: unknown): Promise<void> {
  const openRun = await pickRun(app, argument, "approve");
  if (!openRun) return;
  assertOwn(openRun);
  const { stop, dontAskAgain } = DigestChoice.safeParse(argument).data ?? {};
  if (dontAskAgain) await setForUser({ reviewDigest: false });
  const struck = await app.strikes.load(openRun);
  await runInEditor(app, openRun.run, openRun.location, {
    decision: { action: stop ? "stop" : "approve", struck },
  });
}

export async function cancelRun(app: App, argument: unknown): Promise<void> {
  const openRun = await pickRun(app, argument, "cancel");
  if (!openRun) return;
  const { run, location } = openRun;
  if (app.runs.isActive(run.id)) app.runs.cancel(run.id);
  else
    app.runs.update(
      await cancelPaused(run, location.folder, (problem) => notify("warning", problem)),
      location,
    );
}

export async function resumeRun(app: App, argument: unknown): Promise<void> {
  const openRun = await pickRun(app, argument, "resume");
  if (!openRun) return;
  assertOwn(openRun);
  await runInEditor(app, openRun.run, openRun.location);
}

/** Takes a Quick review on to Round 2, or has the remaining findings of a Two-pass review verified. */
export async function continueRun(app: App, argument: unknown, action: "continue" | "verify"): Promise<void> {
  const openRun = await pickRun(app, argument, action);
  if (!openRun) return;
  assertOwn(openRun);
  await runInEditor(app, continuation(openRun.run, choicesAt(openRun.location)), openRun.location);
}

/** Opening an earlier run puts its findings back in the editor. With no argument, it lists them all. */
export async function showReport(app: App, argument: unknown = ASK): Promise<void> {
  const openRun = await pickRun(app, argument);
  if (!openRun) return;
  app.runs.show(openRun);
  app.panel.open({ kind: "run", runId: openRun.run.id });
}
