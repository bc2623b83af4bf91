import * as z from "zod";
import { applyEvent } from "../../protocol/run/events";
import { continuation } from "../../protocol/run/new-run";
import { Recorder } from "../../store/recorder";
import type { App } from "../app";
import { tell } from "../notify";
import { pickReview } from "../pick";
import { conduct } from "./conduct";
import { planFor } from "./start";

// The commands that act on a run that exists.

const Stop = z.object({ stop: z.literal(true) });

/** Takes the items that are struck in the panel with it, wherever it is called from. */
export async function approveDigest(app: App, argument: unknown): Promise<void> {
  const review = await pickReview(app, argument, "approve");
  if (!review) return;
  const action = Stop.safeParse(argument).success ? "stop" : "approve";
  await conduct(app, review.run, review.home, {
    decision: { action, struck: app.reviews.struckIn(review.run.id) },
  });
}

export async function cancelRun(app: App, argument: unknown): Promise<void> {
  const review = await pickReview(app, argument, "cancel");
  if (!review) return;
  const controller = app.reviews.active.get(review.run.id);
  if (controller) {
    controller.abort();
    return;
  }
  // At the approval pause nothing is at work, and only the stored state has to change.
  const recorder = new Recorder(review.home.folder, (problem) => tell("warning", problem));
  const paused = await recorder.open(review.run, false);
  const cancel = { type: "halted", status: "cancelled" } as const;
  const run = paused.status === "finished" ? paused : applyEvent(paused, cancel, new Date().toISOString());
  recorder.save(run);
  await recorder.close(run);
  app.reviews.update(run, review.home);
}

export async function resumeRun(app: App, argument: unknown): Promise<void> {
  const review = await pickReview(app, argument, "resume");
  if (review) await conduct(app, review.run, review.home);
}

export async function continueToRound2(app: App, argument: unknown): Promise<void> {
  const review = await pickReview(app, argument, "continue");
  if (review) await conduct(app, continuation(review.run, planFor(review.home)), review.home);
}

/** Opening an earlier run puts its findings back in the editor. */
export async function showReport(app: App, argument: unknown): Promise<void> {
  const review = await pickReview(app, argument);
  if (!review) return;
  app.reviews.show(review);
  app.panel.open({ kind: "run", runId: review.run.id });
}
